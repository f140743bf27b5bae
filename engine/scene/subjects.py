"""The people that a recipe works on: those found, with the user's corrections."""

from dataclasses import dataclass

import numpy as np

from engine.core.cache import StageCache
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.photo.photo import Photo
from engine.recipe import Recipe
from engine.scene.crops import Cropper
from engine.scene.heads import Head
from engine.scene.parser import PATCH, Segmentation, segment
from engine.scene.part_map import PartMap
from engine.scene.people import DetectedPeople, ParsedHead, find_people, person_in

_CLOSER_PATCHES = 256
_CONTEXT = 0.3  # of a drawn shape's size; skin by itself looks like many things
_WORTH_A_LOOK = 1.5  # times as sharp


@dataclass(frozen=True, eq=False)
class Subjects:
    heads: tuple[Head, ...]  # from left to right
    everyone: tuple[Head, ...]  # with those left out, whose bodies are still their own
    segmentations: tuple[Segmentation, ...]
    part_map: PartMap
    has_bodies: bool

    def segmentations_at(self, box: Box) -> tuple[Segmentation, ...]:
        return tuple(
            segmentation for segmentation in self.segmentations if segmentation.box.overlaps(box)
        )


class SubjectFinder:
    """Looks at a photo once, and again only where a user points."""

    def __init__(self, photo: Photo) -> None:
        self._photo, self._frame = photo, Box.of(photo.pixels)
        self._cache = StageCache()

    def subjects(self, recipe: Recipe, progress: Progress) -> Subjects:
        inputs = recipe.corrections.added, recipe.corrections.dismissed, recipe.reach
        return self._cache.get("subjects", inputs, lambda: self._subjects(recipe, progress))

    def segment_closer(self, box: Box, taken: tuple[Segmentation, ...]) -> tuple[Segmentation, ...]:
        """Return a segmentation of a drawn shape's box, unless one of those `taken` will do."""
        wider = box.grown(_CONTEXT * box.area**0.5) & self._frame
        pixel = max((wider.area / _CLOSER_PATCHES) ** 0.5 / PATCH, 1)
        if any(each.box.holds(box) and each.pixel < _WORTH_A_LOOK * pixel for each in taken):
            return ()
        return (segment(Cropper(self._photo), wider, wider.area / (pixel * PATCH) ** 2),)

    def _subjects(self, recipe: Recipe, progress: Progress) -> Subjects:
        people = self._cache.get(
            "people", None, lambda: find_people(Cropper(self._photo), progress)
        )
        dismissed = np.array(recipe.corrections.dismissed, np.float32).reshape(-1, 2)
        whole_person = recipe.reach == "person"
        wanted = [
            each.head
            for each in people.seen
            if (whole_person or each.head.number is not None)
            and not any(map(each.head.covers, dismissed))
        ]
        boxes = (Box.around(corners) & self._frame for corners in recipe.corrections.added)
        added: list[ParsedHead] = []
        for seen in (self._added(box, people) for box in boxes if box.area):
            if not any(head.covers(seen.head.centre) for head in wanted):
                wanted.append(seen.head)
                added.append(seen)
        left_out = [
            each.head
            for each in people.seen
            if not any(head.covers(each.head.centre) for head in wanted)
        ]
        heads = tuple(sorted(wanted, key=lambda head: float(head.centre[0])))
        segmentations = tuple(
            dict.fromkeys([people.wide, *(each.segmentation for each in people.seen + added)])
        )
        return Subjects(
            heads,
            (*heads, *left_out),
            segmentations,
            PartMap.of(self._photo, segmentations),
            whole_person,
        )

    def _added(self, box: Box, people: DetectedPeople) -> ParsedHead:
        return self._cache.get(box, None, lambda: person_in(Cropper(self._photo), box, people.wide))

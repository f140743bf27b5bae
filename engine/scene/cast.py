"""The people that a recipe works on: those found, with the user's corrections."""

from dataclasses import dataclass

import numpy as np

from engine.core.cache import StageCache
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.photo.photo import Photo
from engine.recipe import Recipe
from engine.scene.cutting import Cutter
from engine.scene.heads import Head
from engine.scene.parser import PATCH, Glance, take_glance
from engine.scene.people import People, Seen, find_people, person_in
from engine.scene.sketch import Sketch

_CLOSER_PATCHES = 256
_CONTEXT = 0.3  # of a drawn shape's size; skin by itself looks like many things
_WORTH_A_LOOK = 1.5  # times as sharp


@dataclass(frozen=True, eq=False)
class Cast:
    heads: tuple[Head, ...]  # from left to right
    everyone: tuple[Head, ...]  # with those left out, whose bodies are still their own
    glances: tuple[Glance, ...]
    sketch: Sketch
    has_bodies: bool

    def glances_at(self, box: Box) -> tuple[Glance, ...]:
        return tuple(glance for glance in self.glances if glance.box.overlaps(box))


class Casting:
    """Looks at a photo once, and again only where a user points."""

    def __init__(self, photo: Photo) -> None:
        self._photo, self._frame = photo, Box.of(photo.pixels)
        self._cache = StageCache()

    def cast(self, recipe: Recipe, progress: Progress) -> Cast:
        inputs = recipe.corrections.added, recipe.corrections.dismissed, recipe.reach
        return self._cache.get("cast", inputs, lambda: self._cast(recipe, progress))

    def closer_look(self, box: Box, taken: tuple[Glance, ...]) -> tuple[Glance, ...]:
        """Return a glance at a drawn shape's box, unless one of those `taken` will do."""
        wider = box.grown(_CONTEXT * box.area**0.5) & self._frame
        pixel = max((wider.area / _CLOSER_PATCHES) ** 0.5 / PATCH, 1)
        if any(each.box.holds(box) and each.pixel < _WORTH_A_LOOK * pixel for each in taken):
            return ()
        return (take_glance(Cutter(self._photo), wider, wider.area / (pixel * PATCH) ** 2),)

    def _cast(self, recipe: Recipe, progress: Progress) -> Cast:
        people = self._cache.get("people", None, lambda: find_people(Cutter(self._photo), progress))
        dismissed = np.array(recipe.corrections.dismissed, np.float32).reshape(-1, 2)
        whole_person = recipe.reach == "person"
        wanted = [
            each.head
            for each in people.seen
            if (whole_person or each.head.number is not None)
            and not any(map(each.head.covers, dismissed))
        ]
        boxes = (Box.around(corners) & self._frame for corners in recipe.corrections.added)
        added: list[Seen] = []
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
        glances = tuple(
            dict.fromkeys([people.wide, *(each.glance for each in people.seen + added)])
        )
        return Cast(
            heads, (*heads, *left_out), glances, Sketch.of(self._photo, glances), whole_person
        )

    def _added(self, box: Box, people: People) -> Seen:
        return self._cache.get(box, None, lambda: person_in(Cutter(self._photo), box, people.wide))

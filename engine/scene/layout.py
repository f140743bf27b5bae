"""Divide a photo into sites: one for each face, and others for the skin elsewhere."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import or_

import numpy as np

from engine.core.arrays import Mask
from engine.core.cache import Same, StageCache
from engine.core.geometry import Box, merge_overlapping
from engine.core.progress import Progress, part, silent
from engine.core.raster import distance_to
from engine.photo.photo import Photo
from engine.recipe import Recipe, Region, SkinStroke
from engine.scene.body_zones import nearest_head, propose_body_zones
from engine.scene.heads import Head
from engine.scene.mesh import Face
from engine.scene.parser import Parsing, Segmentation
from engine.scene.part_map import PartMap
from engine.scene.scale import guess_eye_distance
from engine.scene.shapes import Shape, shapes_off_faces
from engine.scene.site import Roi, Site
from engine.scene.skin import corrected_skin, drawn_skin, face_skin, face_territory
from engine.scene.subjects import SubjectFinder, Subjects
from engine.scene.zones import propose_zones

# In eye distances.
_FACE_MARGIN = 0.1  # room for a jaw to sag into
_SOURCE_MARGIN = 0.25  # round a drawn shape, to find clean skin in
_BODY_MARGIN = 0.05  # a proposed region has room of its own

_WHOLE_PIXELS = 1.2e6  # of the analysis of a whole photo
_COARSEST_BODY = 64  # analysis pixels in an eye distance; above that, half as many as a face has

_FINDING_PEOPLE = 0.8  # share of the time


def face_roi(photo: Photo, face: Face | Head) -> Roi:
    box = face.box.grown(_FACE_MARGIN * face.eye_distance).aligned() & Box.of(photo.pixels)
    return Roi(photo, box, face.eye_distance)


@dataclass(frozen=True)
class _Group:
    """Shapes of one person that lie close enough to share a site."""

    box: Box
    eye_distance: float
    head: Head | None
    shapes: tuple[Shape, ...]


class Layout:
    """The sites of one photo. Off the faces, only `limit`, a mask of the photo, can be skin."""

    def __init__(self, photo: Photo, limit: Mask | None = None) -> None:
        self._photo, self._limit, self._frame = photo, limit, Box.of(photo.pixels)
        self._finder = SubjectFinder(photo)
        self._cache = StageCache()
        self._faces, self._elsewhere, self._whole = _SiteCache(), _SiteCache(), _SiteCache()

    def heads(self, recipe: Recipe, progress: Progress) -> list[Head]:
        """Return the heads from left to right."""
        return list(self._finder.subjects(recipe, progress).heads)

    def part_map(self, recipe: Recipe, progress: Progress) -> PartMap:
        return self._finder.subjects(recipe, progress).part_map

    def proposed(self, recipe: Recipe, progress: Progress) -> tuple[Region, ...]:
        """Return the zones of every person, numbered from 0; none if there is no face."""
        sites = self._face_sites(recipe, progress)
        subjects = self._finder.subjects(recipe, progress)
        return self._cache.get(
            "proposed", (subjects, sites), lambda: self._propose(subjects, sites)
        )

    def sites(self, recipe: Recipe, progress: Progress) -> list[Site]:
        """Return a site for each face, then those for regions elsewhere."""
        faces = self._face_sites(recipe, progress)
        inputs = Same(recipe.regions), recipe.eye_distance, recipe.corrections
        elsewhere = partial(self._sites_elsewhere, recipe, faces, progress)
        return [*faces, *self._cache.get("elsewhere", (faces, inputs), elsewhere)]

    def whole_site(self, recipe: Recipe) -> Site:
        """Return a site for the work that is on nobody, such as the backdrop's."""
        subjects = self._finder.subjects(recipe, silent)

        def make() -> Site:
            scale = max((head.eye_distance for head in subjects.everyone), default=_COARSEST_BODY)
            unit = scale * (_WHOLE_PIXELS / self._frame.area) ** 0.5
            roi = Roi(self._photo, self._frame, scale, most_unit=unit)
            nothing = np.zeros(roi.shape, np.bool_)
            return Site.on(roi, nothing, nothing, subjects.part_map.parts, outlines=frozenset())

        return self._whole.keep({subjects: make})[0]

    def notices(self, recipe: Recipe, progress: Progress) -> list[str]:
        """Return what a user should know of how the recipe's places fit this photo."""
        sites, heads = self.sites(recipe, progress), self.heads(recipe, progress)
        notices = [
            f"The region “{region.name}” covers no skin, so nothing in it changes."
            for region in recipe.active_regions("include")
            if region.face is None and not any(_has_skin_in(site, region) for site in sites)
        ]
        if not all(any(head.place.owns(own) for head in heads) for own in recipe.faces):
            notices.append("Some sliders were set for a face that is not found now.")
        is_group = len(self._finder.subjects(recipe, progress).everyone) > 1
        if is_group and any(own.place is None for own in recipe.faces):
            notices.append(
                "These edits are from an earlier Retouch, which counted faces from the left. "
                "Check that each person has their own sliders."
            )
        return notices

    def release(self) -> None:
        self._faces.keep({})
        self._elsewhere.keep({})
        self._whole.keep({})

    def _propose(self, subjects: Subjects, sites: Sequence[Site]) -> tuple[Region, ...]:
        zones = [(s.face_index, *zone, True) for s in sites for zone in propose_zones(s)]
        if subjects.has_bodies and sites:
            part_map = subjects.part_map
            zones += [
                (subjects.heads.index(head), name, outline, False)
                for head, name, outline in propose_body_zones(part_map, subjects.everyone, sites)
            ]
        return tuple(
            Region(
                number,
                tuple((round(x, 1), round(y, 1)) for x, y in outline.tolist()),
                name,
                face=face,
                lines=lines,
            )
            for number, (face, name, outline, lines) in enumerate(zones)
        )

    def _face_sites(self, recipe: Recipe, progress: Progress) -> tuple[Site, ...]:
        subjects = self._finder.subjects(recipe, part(progress, 0, _FINDING_PEOPLE))

        def lay_out() -> tuple[Site, ...]:
            makers: dict[Hashable, Callable[[], Site]] = {}
            for index, head in enumerate(subjects.heads):
                roi = face_roi(self._photo, head)
                others = tuple(
                    h for h in subjects.heads if h is not head and h.box.overlaps(roi.box)
                )
                inputs = (
                    head,
                    index,
                    others,
                    subjects.segmentations_at(roi.box),
                    _brush(recipe, roi.box),
                )
                makers[inputs] = partial(_face_site, roi, *inputs)
            return self._faces.keep(makers, part(progress, _FINDING_PEOPLE, 1))

        return self._cache.get("faces", (subjects, recipe.corrections.skin), lay_out)

    def _sites_elsewhere(
        self, recipe: Recipe, faces: Sequence[Site], progress: Progress
    ) -> tuple[Site, ...]:
        subjects = self._finder.subjects(recipe, progress)
        groups = self._grouped(shapes_off_faces(recipe, faces, self._frame), recipe, subjects)

        makers: dict[Hashable, Callable[[], Site]] = {}
        for group in groups:
            rivals = tuple(other for other in groups if other.box.overlaps(group.box))
            near = tuple(site for site in faces if site.box.overlaps(group.box))
            own = next((site for site in faces if site.head is group.head), None)
            inputs = group, subjects, rivals, near, own, _brush(recipe, group.box)
            makers[inputs] = partial(self._site_elsewhere, *inputs)
        return self._elsewhere.keep(makers, part(progress, 1, 1))

    def _grouped(self, shapes: Sequence[Shape], recipe: Recipe, subjects: Subjects) -> list[_Group]:
        by_owner: dict[Head | None, dict[Shape, float]] = defaultdict(dict)
        for shape in shapes:
            middle = np.array(shape.points, np.float32).mean(0)
            head = (
                subjects.heads[int(nearest_head(middle, subjects.heads))]
                if subjects.heads
                else None
            )
            scale = head.eye_distance if head else guess_eye_distance(shape.box.area, self._frame)
            by_owner[head if subjects.has_bodies else None][shape] = recipe.eye_distance or scale
        groups = []
        for head, scales in by_owner.items():
            boxes = (
                shape.box.grown(scale * (_BODY_MARGIN if shape.is_body else _SOURCE_MARGIN))
                for shape, scale in scales.items()
            )
            for box in merge_overlapping(box.aligned() & self._frame for box in boxes):
                members = tuple(shape for shape in scales if shape.box.overlaps(box))
                groups.append(_Group(box, max(scales[shape] for shape in members), head, members))
        return groups

    def _site_elsewhere(
        self,
        group: _Group,
        subjects: Subjects,
        rivals: Sequence[_Group],
        faces: Sequence[Site],
        own_face: Site | None,
        brush: Sequence[SkinStroke],
    ) -> Site:
        roi = Roi(self._photo, group.box, group.eye_distance)
        segmentations = subjects.segmentations_at(group.box)
        if is_body := all(shape.is_body for shape in group.shapes):
            roi = replace(roi, most_unit=max(roi.unit / 2, _COARSEST_BODY))
        else:
            segmentations += self._finder.segment_closer(group.box, segmentations)
        parts, limit = Parsing(segmentations), self._limit
        allowed = np.ones(roi.shape, np.bool_) if limit is None else roi.mask_of(limit)
        if subjects.everyone:
            skin = face_skin(roi, None, parts, like=own_face if is_body else None)
        else:
            skin = drawn_skin(roi, _covered(roi, group) & allowed, parts)

        territory = _own_side(roi, group, rivals)
        for site in faces:
            territory &= ~roi.taken_from(site, site.territory)
        index = subjects.heads.index(group.head) if group.head else None
        outlines = frozenset(shape.points for shape in group.shapes)
        skin = corrected_skin(roi, skin, brush) & allowed
        return Site.on(
            roi, territory, skin, parts, group.head, index, outlines=outlines, face_site=own_face
        )


class _SiteCache:
    """Sites by their inputs, so that a change to one leaves the work on the others standing."""

    def __init__(self) -> None:
        self._sites: dict[Hashable, Site] = {}

    def keep(
        self, makers: dict[Hashable, Callable[[], Site]], progress: Progress | None = None
    ) -> tuple[Site, ...]:
        """Return these sites, making those that are new, and let go of all others."""
        for inputs in self._sites.keys() - makers.keys():
            self._sites.pop(inputs).cache.clear()
        for number, (inputs, make) in enumerate(makers.items()):
            if inputs not in self._sites:
                if progress:
                    progress(number / len(makers), "Finding skin")
                self._sites[inputs] = make()
        return tuple(self._sites[inputs] for inputs in makers)


def _face_site(
    roi: Roi,
    head: Head,
    index: int,
    others: Sequence[Head],
    segmentations: Sequence[Segmentation],
    brush: Sequence[SkinStroke],
) -> Site:
    parts = Parsing(segmentations)
    skin = corrected_skin(roi, face_skin(roi, head.mesh, parts), brush)
    return Site.on(roi, face_territory(roi, head, others, parts), skin, parts, head, index)


def _has_skin_in(site: Site, region: Region) -> bool:
    return region.box.overlaps(site.box) and bool(site.skin[site.inside(region.points)].any())


def _brush(recipe: Recipe, box: Box) -> tuple[SkinStroke, ...]:
    return tuple(stroke for stroke in recipe.corrections.skin if stroke.box.overlaps(box))


def _covered(roi: Roi, group: _Group) -> Mask:
    return reduce(or_, (roi.inside(shape.points) for shape in group.shapes))


def _own_side(roi: Roi, group: _Group, rivals: Sequence[_Group]) -> Mask:
    """Return what is nearer to a group's shapes than to its rivals'. The earlier wins a tie."""
    own = np.ones(roi.shape, np.bool_)
    if len(rivals) > 1:
        distances = [distance_to(_covered(roi, rival)) for rival in rivals]
        own = np.argmin(distances, axis=0) == rivals.index(group)
    return own

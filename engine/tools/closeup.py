"""A close view of an eye or the mouth, where a vein or the edge of a tooth is still sharp."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask, Points
from engine.core.geometry import Box
from engine.core.raster import distance_to, erode
from engine.scene.parts import Part
from engine.scene.site import EYE_DISTANCE_MM, Site
from engine.scene.tone import TO_OPPONENT
from engine.tools.coverage import feature_coverage, feature_site, seen_from
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, weighted_effect

_CLOSER = 1.6  # than the analysis scale, where the photo has the pixels
_MARGIN = 0.08  # eye distances
_LASHES, _MESH_ERROR = 0.4, 1.5  # mm

_PARSED_AS_TEETH = 0.3  # share
_TEETH_REACH = 2.5  # times `_MESH_ERROR`
_FINITE = -1e4, 1e4  # px; the distance to an empty mask has no bound


@dataclass(frozen=True, eq=False)
class Closeup:
    site: Site
    roi: Site
    outline: Points  # of the opening, in the photo

    @property
    def mm(self) -> float:
        """Pixels in a millimetre."""
        return self.site.eye_distance * self.roi.zoom / EYE_DISTANCE_MM

    @cached_property
    def colours(self) -> Floats:
        """Darkness, redness and yellowness."""
        return cv2.transform(self.roi.density, TO_OPPONENT)

    @cached_property
    def _past_outline(self) -> Floats:
        return distance_to(self.roi.inside(self.outline)) / self.mm

    @cached_property
    def between_lids(self) -> Floats:
        """The mesh may be a lid's width off, and the parser takes in the lashes."""
        parsed = erode(self.share("eye") > 0.5, _LASHES * self.mm)
        return self._depth_in(parsed & (self._past_outline < _MESH_ERROR))

    @cached_property
    def between_lips(self) -> Floats:
        """The mesh often stops short of the lower teeth."""
        parsed = (self.share("teeth") > _PARSED_AS_TEETH) & (
            self._past_outline < _TEETH_REACH * _MESH_ERROR
        )
        return self._depth_in(parsed | (self._past_outline == 0))

    def _depth_in(self, opening: Mask) -> Floats:
        """Return millimetres inside an opening; negative outside it."""
        return (distance_to(~opening) - distance_to(opening)).clip(*_FINITE) / self.mm

    def mm_from(self, place: Points) -> Floats:
        rows, columns = np.indices(self.roi.shape, np.float32)
        return np.hypot(columns - place[0], rows - place[1]) / np.float32(self.mm)

    def share(self, *parts: Part) -> Floats:
        return seen_from(self.roi, self.site, self.site.share(*parts))


def closeup_of(site: Site, ring: list[int]) -> Closeup | None:
    """Return the view of the opening that a ring of mesh points outlines, if the photo shows it."""

    def compute() -> Closeup | None:
        if site.face is None:
            return None
        outline = site.face.points[ring]
        box = Box.around(outline).grown(_MARGIN * site.eye_distance)
        view = feature_site(site, box, closer=min(_CLOSER, max(1 / site.zoom, 1)))
        return Closeup(site, view, outline) if view else None

    return site.cache.get(("closeup", ring[0]), None, compute)


def feature_effects(
    task: Task, ring: list[int], weight: float, change_of: Callable[[Closeup], Density | None]
) -> Iterator[Effect]:
    """Yield the weighed change of one opening."""
    if not (weight and (closeup := closeup_of(task.site, ring))):
        return

    def compute() -> RoiMap | None:
        change = change_of(closeup)
        return None if change is None else RoiMap(closeup.roi, change)

    change = task.site.cache.get((change_of, closeup), None, compute)
    yield from weighted_effect(change, weight, feature_coverage(task, closeup.roi))

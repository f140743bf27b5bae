"""A close view of an eye or the mouth, where a vein or the edge of a tooth is still sharp."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2

from engine.core.arrays import Density, Floats, Points
from engine.core.geometry import Box
from engine.core.raster import distance_to
from engine.scene.parts import Part
from engine.scene.site import Site
from engine.tools.complexion import EYE_DISTANCE_MM, TO_OPPONENT
from engine.tools.coverage import feature_coverage, feature_site, seen_from
from engine.tools.task import Effect, Task
from engine.tools.wash import Sheet, wash

_CLOSER = 1.6  # than the analysis scale, where the photo has the pixels
_MARGIN = 0.06  # eye distances


@dataclass(frozen=True, eq=False)
class Closeup:
    site: Site
    canvas: Site
    outline: Points  # of the opening, in the photo

    @property
    def mm(self) -> float:
        """Pixels in a millimetre."""
        return self.site.eye_distance * self.canvas.zoom / EYE_DISTANCE_MM

    @cached_property
    def colours(self) -> Floats:
        """Darkness, redness and yellowness."""
        return cv2.transform(self.canvas.density, TO_OPPONENT)

    @cached_property
    def depth(self) -> Floats:
        """Millimetres inside the outline; negative outside it."""
        inside = self.canvas.inside(self.outline)
        return (distance_to(~inside) - distance_to(inside)).clip(-1e4, 1e4) / self.mm

    def share(self, *parts: Part) -> Floats:
        return seen_from(self.canvas, self.site, self.site.share(*parts))


def closeup_of(site: Site, ring: list[int]) -> Closeup | None:
    """Return the view of the opening that a ring of mesh points outlines, if the photo shows it."""

    def compute() -> Closeup | None:
        if site.face is None:
            return None
        outline = site.face.points[ring]
        box = Box.around(outline).grown(_MARGIN * site.eye_distance)
        view = feature_site(site, box, closer=min(_CLOSER, max(1 / site.zoom, 1)))
        return view and Closeup(site, view, outline)

    return site.cache.get(("closeup", *ring), None, compute)


def feature_effects(
    task: Task, ring: list[int], weight: float, change_of: Callable[[Closeup], Density | None]
) -> Iterator[Effect]:
    """Yield the weighed change of one opening."""
    if not (weight and (closeup := closeup_of(task.site, ring))):
        return

    def compute() -> Sheet | None:
        change = change_of(closeup)
        return None if change is None else Sheet(closeup.canvas, change)

    change = task.site.cache.get((change_of, closeup), None, compute)
    yield from wash(change, weight, feature_coverage(task, closeup.canvas))

"""The polygons and strokes of a recipe that need a site of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2

from engine.core.arrays import Mask
from engine.core.geometry import Box
from engine.recipe import Point, Recipe
from engine.scene.site import Roi, Site

_SPILL = 0.2  # eye distances that a polygon may reach past a face and still be on it
_ALL_ON_IT = 0.9

_STROKE_SURROUND = 0.1  # eye distances of skin round a stroke, to repair it from


@dataclass(frozen=True)
class Shape:
    """A polygon, or with a radius a stroke."""

    points: tuple[Point, ...]
    radius: float = 0.0
    is_body: bool = False  # proposed for a neck or a body
    is_zone: bool = False  # proposed for a face

    @cached_property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius)

    @property
    def area(self) -> int:
        """Of the skin that the user had in mind. A stroke says nothing of that."""
        return 0 if self.radius else self.box.area

    def mask(self, roi: Roi) -> Mask:
        if self.radius:
            return roi.brushed(self.points, self.radius + _STROKE_SURROUND * roi.eye_distance)
        return roi.inside(self.points)

    def lies_on(self, face: Site) -> bool:
        if self.is_body or face.head is None or not self.box.overlaps(face.box):
            return False
        least_depth = self.radius or -_SPILL * face.eye_distance
        depths = (cv2.pointPolygonTest(face.head.outline, at, True) for at in self.points)
        if min(depths) < least_depth:
            return False
        if self.is_zone:
            return True
        under = face.territory[self.mask(face)]  # which a hand in front is no part of
        return bool(under.sum() >= _ALL_ON_IT * under.size)


def shapes_off_faces(
    recipe: Recipe, faces: Sequence[Site], frame: Box
) -> tuple[list[Shape], list[Shape]]:
    """Return the polygons, and the heal strokes, that are not wholly on one face."""
    polygons = [
        Shape(each.points, is_body=not each.lines, is_zone=each.face is not None)
        for each in recipe.active_regions("include")
    ]
    strokes = [Shape(each.points, each.radius) for each in recipe.strokes if each.mode == "heal"]

    def off_faces(shapes: list[Shape]) -> list[Shape]:
        return [s for s in shapes if s.box.overlaps(frame) and not any(map(s.lies_on, faces))]

    return off_faces(polygons), off_faces(strokes)

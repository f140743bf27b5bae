"""The polygons of a recipe that need a site of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2

from engine.core.geometry import Box
from engine.recipe import Point, Recipe
from engine.scene.site import Site

_SPILL = 0.2  # eye distances that a polygon may reach past a face and still be on it
_ALL_ON_IT = 0.9


@dataclass(frozen=True)
class Shape:
    """A polygon, and what it was proposed for."""

    points: tuple[Point, ...]
    is_body: bool = False  # proposed for a neck or a body
    is_zone: bool = False  # proposed for a face

    @cached_property
    def box(self) -> Box:
        return Box.around(self.points)

    def lies_on(self, face: Site) -> bool:
        if self.is_body or face.head is None or not self.box.overlaps(face.box):
            return False
        depths = (cv2.pointPolygonTest(face.head.outline, at, True) for at in self.points)
        if min(depths) < -_SPILL * face.eye_distance:
            return False
        if self.is_zone:
            return True
        under = face.territory[face.inside(self.points)]  # which a hand in front is no part of
        return bool(under.sum() >= _ALL_ON_IT * under.size)


def shapes_off_faces(recipe: Recipe, faces: Sequence[Site], frame: Box) -> list[Shape]:
    """Return the polygons that are not wholly on one face."""
    shapes = [
        Shape(each.points, is_body=not each.lines, is_zone=each.face is not None)
        for each in recipe.active_regions("include")
    ]
    return [s for s in shapes if s.box.overlaps(frame) and not any(map(s.lies_on, faces))]

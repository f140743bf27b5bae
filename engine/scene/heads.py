"""A person's head in a photo, whether or not the mesh fits it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Points
from engine.core.geometry import Box
from engine.recipe import Person
from engine.scene.mesh import Face

_REACH = 1.0  # eye distances from its middle within which a place is on a face


@dataclass(frozen=True, eq=False)
class Head:
    centre: Points  # of the face, in the photo
    eye_distance: float  # pixels in 63 mm
    roll: float  # radians, clockwise
    mesh: Face | None = None  # None on a profile, or a face that is cut or mostly hidden
    number: int | None = None  # from the left, among the faces that version 1 counted

    @classmethod
    def of(cls, mesh: Face) -> "Head":
        return cls(mesh.points.mean(0), mesh.eye_distance, mesh.roll, mesh)

    @cached_property
    def box(self) -> Box:
        if self.mesh:
            return self.mesh.box
        return Box.around(self.centre).grown(1.7 * self.eye_distance)

    @cached_property
    def person(self) -> Person:
        x, y = (round(value, 1) for value in self.centre.tolist())
        return Person((x, y), _REACH * self.eye_distance, self.number)

    def covers(self, point: Points) -> bool:
        return bool(np.linalg.norm(point - self.centre) < _REACH * self.eye_distance)

"""A person's head in a photo, whether or not the mesh fits it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.geometry import Box
from engine.recipe import FacePlace
from engine.scene.mesh import Face

_REACH = 1.0  # eye distances from its middle within which a place is on a face
_TORSO = 7.0  # eye distances from the face to the waist


@dataclass(frozen=True, eq=False)
class Head:
    centre: Points  # of the face, in the photo
    eye_distance: float  # pixels in 63 mm
    roll: float  # radians, clockwise
    outline: Points  # convex, round all of the face's skin
    mesh: Face | None = None  # None on a profile, or a face that is cut or mostly hidden
    number: int | None = None  # from the left, among the faces that version 1 counted
    features: Floats | None = None  # (384,) the parser's description of the face

    @classmethod
    def of(cls, mesh: Face) -> "Head":
        return cls(mesh.points.mean(0), mesh.eye_distance, mesh.roll, mesh.outline, mesh)

    @cached_property
    def box(self) -> Box:
        return Box.around(self.outline)

    @cached_property
    def place(self) -> FacePlace:
        x, y = (round(value, 1) for value in self.centre.tolist())
        return FacePlace((x, y), _REACH * self.eye_distance, self.number)

    @cached_property
    def down(self) -> Points:
        """The way to the body. A tilted head does not tilt it, but a turned photo does."""
        angle = round(self.roll / (np.pi / 2)) * np.pi / 2
        return np.array([-np.sin(angle), np.cos(angle)], np.float32)

    def covers(self, point: Points) -> bool:
        return bool(np.linalg.norm(point - self.centre) < _REACH * self.eye_distance)

    def distance_from_body(self, points: Points) -> Floats:
        """Return how far points lie from the line through head and torso, in pixels."""
        offsets = points - self.centre
        along = np.clip(offsets @ self.down, 0, _TORSO * self.eye_distance)
        return np.linalg.norm(offsets - along[..., None] * self.down, axis=-1)

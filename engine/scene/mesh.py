"""A found face, and the parts of MediaPipe's 468-point mesh. Left and right are the viewer's."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats, Points
from engine.core.geometry import Box

# fmt: off
OVAL = [
    10, 338, 297, 332, 284, 251, 389, 356, 454, 323, 361, 288, 397, 365, 379, 378, 400, 377,
    152, 148, 176, 149, 150, 136, 172, 58, 132, 93, 234, 127, 162, 21, 54, 103, 67, 109,
]
EYES = (
    [33, 7, 163, 144, 145, 153, 154, 155, 133, 173, 157, 158, 159, 160, 161, 246],
    [263, 249, 390, 373, 374, 380, 381, 382, 362, 398, 384, 385, 386, 387, 388, 466],
)
BROWS = (
    [70, 63, 105, 66, 107, 55, 65, 52, 53, 46],
    [300, 293, 334, 296, 336, 285, 295, 282, 283, 276],
)
LID_HOLLOWS = (
    [46, 53, 52, 65, 55, 189, 133, 159, 33], [276, 283, 282, 295, 285, 413, 362, 386, 263],
)
LIPS = [61, 146, 91, 181, 84, 17, 314, 405, 321, 375, 291, 409, 270, 269, 267, 0, 37, 39, 40, 185]
MOUTH = [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308, 415, 310, 311, 312, 13, 82, 81, 80, 191]
NOSE = [168, 351, 412, 437, 429, 358, 327, 326, 2, 97, 98, 129, 209, 217, 188, 122]
# From the groove of one nose wing, under the nostrils, to that of the other.
NOSE_GROOVE = [209, 49, 129, 64, 98, 97, 2, 326, 327, 294, 358, 279, 429]
# fmt: on

_FOREHEAD_RISE = 0.6  # eye distances


@dataclass(frozen=True, eq=False)
class Face:
    """The mesh of one face.

    The face frame has its origin between the eyes, x along them to the right, y down the
    face, and the eye distance as its unit.
    """

    points: Points  # (468, 2) in the photo
    depth: Floats  # (468,) in pixels; larger is farther from the camera

    @cached_property
    def eyes(self) -> Points:
        """The middle between the corners of each eye."""
        return np.array([self.points[[eye[0], eye[8]]].mean(0) for eye in EYES])

    @cached_property
    def _eye_axis(self) -> Floats:
        left, right = (self.depth[[eye[0], eye[8]]].mean() for eye in EYES)
        return np.append(self.eyes[1] - self.eyes[0], right - left).astype(np.float32)

    @cached_property
    def eye_distance(self) -> float:
        """In pixels, measured in space so that a turned head keeps its scale."""
        return float(np.linalg.norm(self._eye_axis))

    @property
    def yaw(self) -> float:
        """Degrees by which the head is turned to the side."""
        return float(np.degrees(np.arcsin(self._eye_axis[2] / self.eye_distance)))

    @property
    def roll(self) -> float:
        """Radians by which the head is tilted clockwise."""
        return float(np.arctan2(self._eye_axis[1], self._eye_axis[0]))

    @cached_property
    def _axes(self) -> Floats:
        cos, sin = np.cos(self.roll), np.sin(self.roll)
        return np.array([[cos, sin], [-sin, cos]], np.float32)

    @cached_property
    def _origin(self) -> Points:
        return self.eyes.mean(axis=0)

    def to_photo(self, in_frame: ArrayLike) -> Points:
        return np.asarray(in_frame, np.float32) @ self._axes * self.eye_distance + self._origin

    def to_frame(self, in_photo: ArrayLike) -> Points:
        offsets = np.asarray(in_photo, np.float32) - self._origin
        return offsets @ self._axes.T / np.float32(self.eye_distance)

    def covers(self, point: Points) -> bool:
        """Whether a point lies near the middle of the face."""
        return bool(np.linalg.norm(point - self.points.mean(0)) < self.eye_distance)

    def is_at(self, other: "Face") -> bool:
        return self.covers(other.points.mean(0))

    @cached_property
    def outline(self) -> Points:
        """The oval, with its top raised past any hairline: the mesh ends at mid-forehead."""
        oval = self.to_frame(self.points[OVAL])
        height = np.clip(oval[:, 1] / oval[:, 1].min(), 0, 1)
        oval[:, 1] -= _FOREHEAD_RISE * height
        # On a turned head the nose and the far cheek stand out past the oval.
        return cv2.convexHull(np.vstack([self.to_photo(oval), self.points]))[:, 0]

    @cached_property
    def box(self) -> Box:
        return Box.around(self.outline)

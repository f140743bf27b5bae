"""Where a frame lies in a photo. This loads no image library, so the window may import it.

Here the edges of pixels are whole numbers, and sizes are (width, height). A photo is turned,
mirrored, and then straightened about its middle; a crop is an upright rectangle of the result.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from engine.recipe import Crop, Frame

Size = tuple[int, int]
Matrix = NDArray[np.floating]  # (3, 3), affine
Vectors = NDArray[np.float64]  # (..., 2)

ORIENTATIONS = {
    1: Frame(),
    2: Frame(mirrored=True),
    3: Frame(turns=2),
    4: Frame(turns=2, mirrored=True),
    5: Frame(turns=1, mirrored=True),
    6: Frame(turns=1),
    7: Frame(turns=3, mirrored=True),
    8: Frame(turns=3),
}
"""What makes a picture of each EXIF orientation upright."""
_SLACK = 1e-3  # pixels by which a crop may stand out through rounding


@dataclass(frozen=True)
class Framing:
    """A frame on a photo of one size. A crop that would need padding is moved in, then shrunk."""

    frame: Frame
    source: Size

    @property
    def is_whole(self) -> bool:
        """Whether it leaves the photo as it is."""
        return self.size == self.source and np.array_equal(self.matrix, np.eye(3))

    @cached_property
    def sides(self) -> Vectors:
        """The width and height of the turned photo, of which the crop's edges are shares."""
        return np.array(self.source[:: -1 if self.frame.turns % 2 else 1], np.float64)

    @cached_property
    def straightening(self) -> Matrix:
        """From the photo to the plane in which the crop is upright."""
        linear = _rotation(self.frame.angle) @ _turning(self.frame)
        return _affine(linear, self.sides / 2 - linear @ self.source / 2)

    @cached_property
    def rectangle(self) -> tuple[Vectors, Vectors]:
        """The crop's corner and size in that plane. Unless it is straightened, in whole pixels."""
        crop = self.frame.crop or Crop()
        start, end = self.sides * (crop.left, crop.top), self.sides * (crop.right, crop.bottom)
        centre, size = self.fitted((start + end) / 2, np.maximum(end - start, 1))
        if self.frame.angle:
            size = np.maximum(np.floor(size + _SLACK), 1)
            return centre - size / 2, size
        size = np.maximum(np.rint(size), 1)
        return np.clip(np.floor(centre - size / 2 + 0.5 + _SLACK), 0, self.sides - size), size

    @cached_property
    def size(self) -> Size:
        width, height = map(int, self.rectangle[1])
        return width, height

    @cached_property
    def matrix(self) -> Matrix:
        """From the photo to the framed picture."""
        return _affine(np.eye(2), -self.rectangle[0]) @ self.straightening

    def fitted(self, centre: ArrayLike, size: ArrayLike) -> tuple[Vectors, Vectors]:
        """Return the nearest centre and size of a rectangle of this shape that the photo fills."""
        rotation, half, size = _rotation(self.frame.angle), self.sides / 2, np.array(size, float)
        reach = np.abs(rotation) @ size / 2  # along the photo's own sides
        scale = min(1.0, *(half / reach))
        room = np.maximum(half - scale * reach, 0)
        offset = np.clip(rotation.T @ (np.asarray(centre) - half), -room, room)
        return half + rotation @ offset, scale * size

    def holds(self, centre: ArrayLike, size: ArrayLike) -> bool:
        return np.allclose(self.fitted(centre, size), np.array([centre, size]), rtol=0, atol=_SLACK)

    def cropped(self, centre: ArrayLike, size: ArrayLike) -> Frame:
        """Return the frame with the crop that fits nearest to this rectangle of the plane."""
        centre, size = self.fitted(centre, size)
        edges = np.array([centre - size / 2, centre + size / 2]) / self.sides
        crop = Crop(*(round(edge, 8) + 0.0 for edge in edges.ravel().tolist()))
        return replace(self.frame, crop=None if crop == Crop() else crop)

    def straightened(self, angle: float) -> Frame:
        """Return the frame at another angle, with its crop round the same place of the photo."""
        other = Framing(replace(self.frame, angle=angle), self.source)
        if self.frame.crop is None:
            return other.frame
        corner, size = self.rectangle
        place = mapped(np.linalg.inv(self.straightening), corner + size / 2)
        return other.cropped(mapped(other.straightening, place), size)

    def with_ratio(self, ratio: float, towards: ArrayLike | None = None) -> Frame:
        """Return the largest crop of width / height within this one, near a place of the plane."""
        corner, whole = self.rectangle
        size = np.minimum(whole, (whole[1] * ratio, whole[0] / ratio))
        centre = corner + whole / 2 if towards is None else np.asarray(towards)
        return self.cropped(np.clip(centre, corner + size / 2, corner + whole - size / 2), size)


def mapped(matrix: Matrix, points: ArrayLike) -> Vectors:
    return np.asarray(np.asarray(points, np.float64) @ matrix[:2, :2].T + matrix[:2, 2])


def followed_by(frame: Frame, turn: Frame) -> Frame:
    """Return the frame whose picture is this one's, turned and mirrored as `turn` says."""
    crop = frame.crop
    if crop:
        corners = [(crop.left, crop.top), (crop.right, crop.bottom)]
        shares = np.sort((np.array(corners) - 0.5) @ _turning(turn).T + 0.5, axis=0)
        crop = Crop(*(round(share, 12) + 0.0 for share in shares.ravel().tolist()))
    angle = (-frame.angle if turn.mirrored else frame.angle) + 0.0
    return replace(_turn_of(_turning(turn) @ _turning(frame)), angle=angle, crop=crop)


def undoing(turn: Frame) -> Frame:
    """Return the quarter turns and the mirroring that take those of `turn` back."""
    return _turn_of(_turning(turn).T)


def _turn_of(linear: Matrix) -> Frame:
    return next(each for each in ORIENTATIONS.values() if np.array_equal(_turning(each), linear))


def _turning(frame: Frame) -> Matrix:
    quarters = np.linalg.matrix_power(np.array([[0.0, -1], [1, 0]]), frame.turns)
    return np.diag([-1.0 if frame.mirrored else 1, 1]) @ quarters


def _rotation(degrees: float) -> Matrix:
    """Clockwise, as y runs down."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])


def _affine(linear: Matrix, offset: Vectors) -> Matrix:
    return np.vstack([np.column_stack([linear, offset]), [0, 0, 1]])

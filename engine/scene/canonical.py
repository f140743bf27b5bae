"""The mean face, and the radial-basis warp between it and a photographed one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Floats, Points
from engine.core.resources import resource_path
from engine.scene.mesh import BROWS, EYES, LIPS, NOSE_GROOVE, OVAL, Face
from engine.scene.site import Roi

FILE = "mean_shape.npy"

_CHEEKS_AND_BROW = [50, 280, 118, 347, 206, 426, 212, 432, 214, 434, 199, 4, 195, 168, 9, 151]
CONTROL_POINTS = [
    *OVAL[::2], *EYES[0][::2], *EYES[1][::2], *BROWS[0][::2], *BROWS[1][::2], *LIPS[::2],
    *NOSE_GROOVE[::2], *_CHEEKS_AND_BROW, 13, 14,
]  # fmt: skip
_STIFFNESS = 2e-3  # forgives the mesh's jitter, and keeps closed lips from folding the warp
_AT_ONCE = 128  # points, whose table then stays in the cache
_KNOT_SPACING = 8  # pixels between the places where a warp is evaluated

# An ellipse round the head, in the face frame.
_RING_HALF_WIDTH = 2.2
_RING_MIDDLE = 0.3
_RING_HALF_HEIGHT = 2.7


@cache
def mean_shape() -> Points:
    """Return the mean mesh, in the face frame."""
    return np.load(resource_path("models", FILE))


class ThinPlate:
    """The smoothest function of the plane that takes given values at given places."""

    def __init__(self, places: Points, values: Floats) -> None:
        self._places = places.astype(np.float64)
        basis, count = self._basis(places), len(places)
        system = np.zeros((count + 3, count + 3))
        system[:count], system[count:, :count] = basis, basis[:, count:].T
        system[np.diag_indices(count)] += _STIFFNESS
        self._weights = np.linalg.lstsq(system, np.pad(values, ((0, 3), (0, 0))))[0]

    def __call__(self, points: Points) -> Floats:
        pieces = np.array_split(points, len(points) // _AT_ONCE + 1)
        return np.vstack([self._basis(each) @ self._weights for each in pieces], dtype=np.float32)

    def _basis(self, points: Points) -> NDArray[np.float64]:
        x, y = points.astype(np.float64).T
        squared = (x[:, None] - self._places[:, 0]) ** 2 + (y[:, None] - self._places[:, 1]) ** 2
        return np.column_stack([squared * np.log(squared + 1e-12) / 2, np.ones_like(x), x, y])


def smooth_map(shape: tuple[int, ...], function: Callable[[Points], Floats]) -> Floats:
    """Evaluate a smooth function of (x, y) at every pixel, by interpolating between knots."""
    step = _KNOT_SPACING
    rows, columns = ((np.arange(-1, side // step + 2) + 0.5) * step - 0.5 for side in shape[:2])
    knots = np.stack(np.meshgrid(columns, rows), axis=-1).astype(np.float32)
    values = function(knots.reshape(-1, 2)).reshape(*knots.shape[:2], -1)
    dense = cv2.resize(values, None, fx=step, fy=step, interpolation=cv2.INTER_LINEAR)
    return np.ascontiguousarray(dense[step : step + shape[0], step : step + shape[1]])


@dataclass(frozen=True)
class FaceFrame:
    """A picture of the face frame."""

    shape: tuple[int, int]
    unit: float  # pixels in an eye distance
    top: float  # of the picture, in the face frame

    @property
    def _origin(self) -> Points:
        return np.array([(self.shape[1] - 1) / 2, -self.top * self.unit], np.float32)

    def to_pixels(self, in_frame: ArrayLike) -> Points:
        return np.asarray(in_frame, np.float32) * np.float32(self.unit) + self._origin

    def places(self) -> tuple[Floats, Floats]:
        """Return x as a row and y as a column, in the face frame."""
        x, y = (
            (np.arange(side, dtype=np.float32) - origin) / np.float32(self.unit)
            for side, origin in zip(self.shape[::-1], self._origin, strict=True)
        )
        return x[None], y[:, None]

    def from_pixels(self, pixels: Points) -> Points:
        return (pixels - self._origin) / np.float32(self.unit)


SKIN_FRAME = FaceFrame(shape=(704, 512), unit=200.0, top=-1.5)
"""What libraries and the trends of age are stored in. Changing it changes their formats."""


class FaceWarp:
    """Between the analysis image of an ROI and a frame where its face has another `shape`."""

    def __init__(
        self, roi: Roi, face: Face, frame: FaceFrame = SKIN_FRAME, shape: Points | None = None
    ) -> None:
        self._roi, self._face, self._frame = roi, face, frame
        # The mesh says nothing of the upper forehead and beyond, so that only turns and scales.
        angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        ring = np.column_stack(
            [_RING_HALF_WIDTH * np.cos(angles), _RING_MIDDLE + _RING_HALF_HEIGHT * np.sin(angles)]
        )
        self._own = np.vstack([face.to_frame(face.points[CONTROL_POINTS]), ring])
        self._target = np.vstack([(mean_shape() if shape is None else shape)[CONTROL_POINTS], ring])

    @cached_property
    def _to_own(self) -> ThinPlate:
        return ThinPlate(self._target, self._own)

    def place(self, in_frame: Points) -> Points:
        """Return where points of the canonical face lie in the analysis image."""
        return self._roi.to_analysis(self._face.to_photo(self._to_own(in_frame)))

    @cached_property
    def _sources(self) -> Floats:
        return smooth_map(self._frame.shape, lambda at: self.place(self._frame.from_pixels(at)))

    @cached_property
    def canonical_places(self) -> Floats:
        """Where each pixel of the analysis image lies in the frame's picture."""
        to_target = ThinPlate(self._own, self._target)

        def locate(pixels: Points) -> Points:
            return self._frame.to_pixels(to_target(self._face.to_frame(self._roi.to_photo(pixels))))

        return smooth_map(self._roi.shape, locate)

    def to_canonical(self, values: NDArray[Any]) -> Floats:
        """A mask comes out as a share, and is 0 past the ROI."""
        if values.dtype == np.bool_:
            return cv2.remap(values.astype(np.float32), self._sources, None, cv2.INTER_LINEAR)
        return cv2.remap(values, self._sources, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)

    def from_canonical(self, values: Floats) -> Floats:
        """The result is 0 past the frame."""
        return cv2.remap(values, self.canonical_places, None, cv2.INTER_CUBIC)

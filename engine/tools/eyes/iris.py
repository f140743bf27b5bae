"""Finding the iris, which the mesh does not mark."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import blur
from engine.tools.closeup import Closeup

_RADII = np.arange(5.0, 8.6, 0.25)  # mm, as if the eyes were 63 mm apart; a child's are nearer
_LEAST_OPENING = 1.0  # mm from the middle of the eye to its lids
_ANGLES = np.radians([*range(-30, 61, 10), *range(120, 211, 10)])  # the lids hide the rest
_STEP = 0.5  # mm to either side of the iris's edge


@dataclass(frozen=True)
class Iris:
    centre: Floats  # in the close view's pixels
    radius: float


def find_iris(eye: Closeup) -> Iris | None:
    """Return the circle with the steepest rise of light across it (Daugman's operator)."""
    mm, depth = eye.mm, eye.depth
    if depth.max() < _LEAST_OPENING:
        return None
    light = blur(-eye.colours[..., 0] - 0.5 * eye.colours[..., 1].clip(0), 0.3 * mm)
    is_open = (depth > 0.3).astype(np.float32)
    stride = max(round(0.4 * mm), 1)
    rows, columns = np.nonzero(depth[::stride, ::stride] > -1.0)
    centres = np.column_stack([columns, rows]).astype(np.float32) * stride
    outward = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).astype(np.float32) * np.float32(
        mm
    )

    def on_circles(image: Floats, radius: float) -> Floats:
        places = centres[:, None] + outward * np.float32(radius)
        return cv2.remap(image, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    def rise(radius: float) -> Floats:
        step = on_circles(light, radius + _STEP) - on_circles(light, radius - _STEP)
        return (step.clip(-0.6, 0.6) * on_circles(is_open, radius + _STEP)).sum(1)

    rises = np.array([rise(radius) for radius in _RADII])
    size, place = np.unravel_index(rises.argmax(), rises.shape)
    return Iris(centres[place], float(_RADII[size] * mm))

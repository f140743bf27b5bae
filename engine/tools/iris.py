"""Finding the iris, which the mesh does not mark."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import blur, masked_blur
from engine.scene.mesh import EYES
from engine.scene.site import Site
from engine.tools.closeup import Closeup, closeup_of

_RADII = np.arange(4.75, 8.1, 0.25)  # mm, as if the eyes were 63 mm apart; a child's are nearer
_CHILDS_RADIUS = (6.5, 7.0)  # an adult's is near 5.9
_LEAST_OPENING = 1.0  # mm from the middle of the eye to its lids
_ANGLES = np.radians([*range(-30, 61, 10), *range(120, 211, 10)])  # the lids hide the rest
_DARK_DISC = 0.3
_FEWEST_ANGLES = 6
_STEP = 0.7  # mm to either side of the iris's edge


@dataclass(frozen=True)
class Iris:
    centre: Floats  # in the close view's pixels
    radius: float


def childlikeness(face: Site | None) -> float:
    """Return 1 for a small child's face, easing to 0 for a youth's or an adult's.

    An iris is nearly full-grown in a baby, whose eyes are only two thirds as far apart.
    """
    eyes = [face and closeup_of(face, ring) for ring in EYES]
    radii = [iris.radius / eye.mm if eye and (iris := find_iris(eye)) else 0 for eye in eyes]
    return float(np.interp(min(radii), _CHILDS_RADIUS, (0, 1)))


def find_iris(eye: Closeup) -> Iris | None:
    """Return None if the eye is shut."""
    return eye.site.cache.get(("iris", eye), None, lambda: _steepest_circle(eye))


def _steepest_circle(eye: Closeup) -> Iris | None:
    """Return the circle with the steepest rise of light across it (Daugman's operator)."""
    mm, depth = eye.mm, eye.depth
    if depth.max() < _LEAST_OPENING:
        return None
    # In light and not in density, where an edge would seem to lie on its dark side.
    light = blur(np.exp(-eye.canvas.density[..., 1]), 0.3 * mm)
    light /= np.quantile(light[depth > 0], 0.9)
    is_open = (depth > 0.3).astype(np.float32)
    stride = max(round(0.3 * mm), 1)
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
        seen = on_circles(is_open, radius + _STEP)
        # A mean, or a small circle would win for showing more of itself between the lids.
        return (step.clip(-0.5, 0.5) * seen).sum(1) / (seen.sum(1) + _FEWEST_ANGLES)

    # The corner of an eye has steep edges too, but no dark disc behind them.
    disc = masked_blur(light, is_open, 2.5 * mm)[rows * stride, columns * stride]
    rises = np.array([rise(radius) for radius in _RADII]) - _DARK_DISC * disc
    size, place = np.unravel_index(rises.argmax(), rises.shape)
    return Iris(centres[place], float(_RADII[size] * mm))

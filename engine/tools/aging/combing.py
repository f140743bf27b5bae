"""Noise drawn out along a field of directions: the grain of hair, and of lined skin.

A direction has no sign, so it is held as (cos 2θ, sin 2θ). Those can be averaged and resampled.
"""

from collections.abc import Iterable

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import blur, resize


def grain_of(plane: Floats, sigma: float, shape: tuple[int, int] | None = None) -> Floats:
    """Return (H, W, 2): the way that a picture's lines run, shorter where they disagree.

    Given a `shape`, that is the result's, and `sigma` is in its pixels.
    """
    across, down = cv2.Scharr(plane, -1, 1, 0), cv2.Scharr(plane, -1, 0, 1)
    tensor = cv2.merge([down**2 - across**2, -2 * across * down, across**2 + down**2])
    cosine, sine, power = cv2.split(blur(resize(tensor, shape or plane.shape), sigma))
    return cv2.merge([cosine / (power + 1e-6), sine / (power + 1e-6)])


def unit_steps(grain: Floats, turn: float = 0.0) -> Floats:
    """Return (H, W, 2): a step of one pixel along a grain, or at `turn` radians to it."""
    angle = cv2.phase(*cv2.split(grain)) / 2 + np.float32(turn)
    return cv2.merge([np.cos(angle), np.sin(angle)])


def combed(values: Floats, steps: Floats, strides: Iterable[float]) -> Floats:
    """Average each pixel with those a stride before and after it, once for each stride.

    This is line integral convolution at a logarithmic cost: strides of 1, 3 and 9 span 27 steps.
    """
    here = pixel_places(values.shape)
    for stride in strides:
        before, after = (
            cv2.remap(values, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
            for places in (cv2.scaleAdd(steps, way * stride, here) for way in (-1, 1))
        )
        values = (before + values + after) / np.float32(3)
    return values


def pixel_places(shape: tuple[int, ...]) -> Floats:
    """Return each pixel's own (x, y)."""
    return cv2.merge(np.meshgrid(*(np.arange(side, dtype=np.float32) for side in shape[1::-1])))


def clouds(shape: tuple[int, ...], size: float, random: np.random.Generator) -> Floats:
    """Return smooth noise of deviation about 1, whose blobs are `size` pixels across."""
    size = max(size, 1.0)
    knots = random.standard_normal([int(side / size) + 2 for side in shape[:2]], np.float32)
    # The cubic `cv2.resize` rounds by the number of threads.
    matrix = np.c_[np.eye(2) * size, np.full(2, (size - 1) / 2)]
    smooth = cv2.warpAffine(
        knots, matrix, shape[1::-1], None, cv2.INTER_CUBIC, cv2.BORDER_REPLICATE
    )
    return smooth * np.float32(1.15)

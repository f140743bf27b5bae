"""Skin's detail in octaves. The fit and the slider measure its contrast alike."""

from itertools import pairwise

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, masked_blur, mix, shrink

SIGMAS = 0.005 * 2.0 ** np.arange(5)
"""In eye distances, where each band ends: from pores, under 0.3 mm, to bags, at 5 mm."""

STEP = 4
"""Analysis pixels to a sample, in maps of contrast."""


def bands_of(values: Floats, skin: Mask | None, unit: float) -> list[Floats]:
    """Return the skin's detail, finest first. What lies beside the skin has no part in it."""
    sigmas = SIGMAS * unit
    levels = [
        values,
        *(blur(values, s) if skin is None else masked_blur(values, skin, s) for s in sigmas),
    ]
    return [cv2.subtract(fine, coarse) for fine, coarse in pairwise(levels)]


def power_of(band: Density | Floats) -> Floats:
    squares = cv2.multiply(band, band)
    return mix(squares, GREY) if squares.ndim == 3 else squares


def zone_power(band: Density | Floats, skin: Floats, sigma: float) -> Floats:
    """Return a band's mean power within about `sigma` pixels, for every `STEP`-th one."""
    share = shrink(skin, STEP)
    power = shrink(power_of(band) * skin, STEP) / (share + np.float32(1e-6))
    return masked_blur(power, share, sigma / STEP)

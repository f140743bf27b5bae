"""What goes into the finishing network and what comes out. Its training shares this."""

import math

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, blurred_copy, mix
from engine.detection import planes

MULTIPLE = 8
"""Of the sides of its input."""

FINEST = 2.5
"""Pixels in a millimetre. Finer than that, skin is pores."""

INPUTS = planes.INPUTS + 2

# The planes of its answer: the density that flaws add, in red, green and blue.
FLAWS = slice(0, 3)
BROWN = slice(3, 6)  # the part of that which is melanin, as freckles are
PLANES = 6

_BAND = 0.5, 1.5  # mm, as sigmas: between pores and form
_NEIGHBOURHOOD = 3.0  # mm
_BEST_SHARE = 0.25  # of the skin
_USUAL_ROUGHNESS, _LEAST_ROUGHNESS = 0.015, 0.002  # density


def network_input(density: Density, skin: Mask, mm: float, best: float) -> Floats:
    """Return (`INPUTS`, H, W). `mm` is the pixels in a millimetre; `best` is `best_roughness`."""
    given = planes.network_input(density, mm, spare=2)
    given[-2], given[-1] = skin, math.log(best / _USUAL_ROUGHNESS)
    return given


def best_roughness(density: Density, skin: Mask, mm: float) -> float:
    """Return the RMS density, between pores and form, of the person's calmest skin."""
    darkness = mix(density, GREY)
    fine, coarse = (blur(darkness, sigma * mm) for sigma in _BAND)
    power, _ = blurred_copy(np.square(fine - coarse), _NEIGHBOURHOOD * mm)
    inside = cv2.resize(skin.view(np.uint8), power.shape[::-1], interpolation=cv2.INTER_NEAREST)
    if not inside.any():
        return _USUAL_ROUGHNESS
    return math.sqrt(np.quantile(power[inside > 0], _BEST_SHARE)) + _LEAST_ROUGHNESS

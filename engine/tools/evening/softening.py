"""Softening good skin too, for the slider's upper half."""

import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import GREY, masked_blur, mix, times

_BAND = 0.75, 4.0  # mm, as sigmas: between pores and form
_NEIGHBOURHOOD = 2.0  # mm
_EDGE = 0.06  # RMS density in the band, at which half of it is taken for an edge or a shadow


def softening(density: Density, skin: Floats, mm: float) -> Density:
    """Return the change that takes the band out, where it is weak. `skin` weighs each pixel."""
    skin = skin + np.float32(1e-3)  # far from any, a mean over the skin would be 0
    fine, coarse = (masked_blur(density, skin, sigma * mm) for sigma in _BAND)
    band = fine - coarse
    power = masked_blur(np.square(mix(band, GREY)), skin, _NEIGHBOURHOOD * mm) / np.float32(
        _EDGE**2
    )
    return times(band, -1 / (1 + power * power))

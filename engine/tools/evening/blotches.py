"""Finding the weak blotches that lie between pores and form.

Retouchers keep what is finer than half a millimetre and broader than a few, and even out what lies
between, unless it is strong: then it is an edge, a crease or a cast shadow.
"""

from itertools import pairwise

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, masked_blur, mix, shrink, smoothstep, times
from engine.tools.complexion import FROM_OPPONENT, Complexion
from engine.tools.coverage import HALF

_SIGMAS = (0.3, 0.9, 2.2, 5.5)  # mm; a band lies between each and the next
_LIGHT_TAKEN = (1.0, 0.9, 0.2)  # by band; the broadest is partly form
_COLOUR_TAKEN = (1.0, 1.0, 0.9)
_WEAK_LIGHT, _WEAK_COLOUR = 1.8, 2.2  # ΔE of a band at which half of it is left alone
_NEIGHBOURHOOD = 1.3  # of a band's sigma, over which its contrast is measured
_FRECKLE_FIELD = 5.0  # mm
_FRECKLED = (0.005, 0.04)  # share of the skin under freckles, from a few to a field


def evening(skin: Complexion) -> Density:
    """Return the change that takes every weak blotch out."""
    clear, mm = skin.clear, skin.mm
    levels = [masked_blur(skin.colours, clear, sigma * mm) for sigma in _SIGMAS]
    # The eye sees less of the same contrast on darker skin: this is the slope of CIE lightness.
    visible = np.maximum(np.exp(levels[-1][..., 0] / np.float32(-3)) * np.float32(116 / 3), 14)
    blotches = np.zeros_like(skin.colours)
    for (fine, coarse), sigma, light_taken, colour_taken in zip(
        pairwise(levels), _SIGMAS[1:], _LIGHT_TAKEN, _COLOUR_TAKEN, strict=True
    ):
        band = fine - coarse
        power = masked_blur(np.square(times(band, visible)), clear, _NEIGHBOURHOOD * sigma * mm)
        of_light = mix(power, (1, 0.2, 0.2)) / np.float32(_WEAK_LIGHT**2)
        of_colour = mix(power, (0.25, 1, 1)) / np.float32(_WEAK_COLOUR**2)
        light, colour = light_taken * _weak(of_light), colour_taken * _weak(of_colour)
        blotches += band * cv2.merge([light, colour, colour])
    share = skin.inside * blur(clear, _SIGMAS[0] * mm) * skin.shaven * _unfreckled(skin)
    return cv2.transform(times(blotches, share), -FROM_OPPONENT)


def _weak(power: Floats) -> Floats:
    return 1 / (1 + power * power)


def _unfreckled(skin: Complexion) -> Floats:
    """Between the freckles that were found lie fainter ones, so the whole field is left."""
    freckles = skin.findings.of_kind("freckle").take(skin.findings.labels)
    field = blur(shrink(freckles.astype(np.float32), HALF), _FRECKLE_FIELD * skin.mm)
    return smoothstep(field, *reversed(_FRECKLED))

"""Finding the weak blotches that lie between pores and form.

Retouchers keep what is finer than half a millimetre and broader than a few, and even out what lies
between, unless it is strong: then it is an edge, a crease or a cast shadow.
"""

from itertools import pairwise

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, masked_blur, mix, shrink, times
from engine.detection.flaws import flaws_of
from engine.recipe import USUAL_SENSITIVITY
from engine.tools.complexion import EYE_DISTANCE_MM, FROM_OPPONENT, Complexion
from engine.tools.coverage import HALF
from engine.tools.healing.field import crowding
from engine.tools.healing.footprint import flush_of

_SIGMAS = (0.3, 0.9, 2.2, 5.5)  # mm; a band lies between each and the next
_GRAIN = 1.4  # photo pixels
_LIGHT_TAKEN = (1.0, 0.9, 0.45)  # by band; the broadest is partly form
_COLOUR_TAKEN = (1.0, 0.9, 0.8)
_SPECKS_TAKEN = 0.7  # of spots too faint to count as marks; the bands take the rest
_WEAK_LIGHT, _WEAK_COLOUR = 2.6, 3.0  # ΔE of a band at which half of it is left alone
_EDGE_REACH, _EDGE_WEIGHT = 1.5, 3.0  # mm, and how much more an edge counts
_NEIGHBOURHOOD = 1.3  # of a band's sigma, over which its contrast is measured


def evening(skin: Complexion) -> tuple[Density, Density]:
    """Return the changes that take out the fine blotches, and the broad ones."""
    clear, mm = skin.clear, skin.mm
    # On a small face, what would be the finest blotches is all the texture that the photo has.
    pixel = EYE_DISTANCE_MM / skin.site.eye_distance
    finest = float(np.clip(_GRAIN * pixel, *_SIGMAS[:2]))
    levels = [masked_blur(skin.colours, clear, sigma * mm) for sigma in (finest, *_SIGMAS[1:])]
    # The eye sees less of the same contrast on darker skin: this is the slope of CIE lightness.
    visible = np.maximum(np.exp(levels[-1][..., 0] / np.float32(-3)) * np.float32(116 / 3), 14)
    bands = [fine - coarse for fine, coarse in pairwise(levels)]
    powers = [np.square(times(band, visible)) for band in bands]
    # An edge shows in every band at once, and a blotch in one or two.
    edges = blur(np.sqrt(powers[1][..., 0] * powers[2][..., 0]), _EDGE_REACH * mm)
    blotches = []
    for band, power, sigma, light_taken, colour_taken in zip(
        bands, powers, _SIGMAS[1:], _LIGHT_TAKEN, _COLOUR_TAKEN, strict=True
    ):
        near = masked_blur(power, clear, _NEIGHBOURHOOD * sigma * mm)
        of_light = (mix(near, (1, 0.2, 0.2)) + _EDGE_WEIGHT * edges) / np.float32(_WEAK_LIGHT**2)
        of_colour = (mix(near, (0.25, 1, 1)) + edges) / np.float32(_WEAK_COLOUR**2)
        light, colour = light_taken * _weak(of_light), colour_taken * _weak(of_colour)
        blotches.append(cv2.transform(band * cv2.merge([light, colour, colour]), FROM_OPPONENT))
    share = (
        skin.inside
        * blur(clear, _SIGMAS[0] * mm)
        * skin.shaven
        * (1 - skin.freckled)
        * _uncrowded(skin)
        * (1 - flush_of(skin.findings))
    )
    specks = times(shrink(flaws_of(skin.site).spot_depth, HALF), clear * np.float32(_SPECKS_TAKEN))
    return times(blotches[0] + specks, -share), times(blotches[1] + blotches[2], -share)


def _weak(power: Floats) -> Floats:
    return 1 / (1 + power * power)


def _uncrowded(skin: Complexion) -> Floats | float:
    """Healing evens dense acne as a field. Done twice, it would turn the field inside out."""
    crowded = crowding(skin.findings, skin.findings.faintness <= USUAL_SENSITIVITY)
    return 1.0 if crowded is None else 1 - shrink(crowded, HALF)

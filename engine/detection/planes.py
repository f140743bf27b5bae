"""What goes into the evidence network and what comes out. Its training shares this."""

import math

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blurred_copy, enlarge
from engine.core.resampling import Placement, add_interpolated
from engine.recipe import MarkKind

STEP = 2
"""The network answers at half the analysis scale."""

MULTIPLE = 16
"""Of the sides of its input."""

SPOT_KINDS: tuple[MarkKind, ...] = ("blemish", "mole", "freckle")

# The planes of its answer. Chances are logits, and depths are the density that a flaw adds.
SPOT, CREASE, HAIR, RADIUS, CREASE_DEPTH, HAIR_DEPTH = range(6)
SPOT_DEPTH = slice(6, 9)  # in red, green and blue
KINDS = slice(9, 12)  # in the order of `SPOT_KINDS`
PERSONAL, SCAR = 12, 13  # paint, henna, ink, birthmarks and vitiligo; a scar
PLANES = 14
CHANCES = [SPOT, CREASE, HAIR, PERSONAL, SCAR]
SHADE = (0.85, 1.0, 1.05)  # red, green and blue for a `CREASE_DEPTH` of 1
USUAL_RADIUS = 4.0  # analysis pixels; `RADIUS` is the log of a spot's own over this

INPUTS = 6
_FINEST = 4.0  # px/mm
_TONE_SIGMA = 4.0  # mm
_STRONGEST = 4.0  # hair and eyes would drown the skin's faint detail
# Darkness, and the colour differences that blood and melanin move, each to about unit size.
_DETAIL = np.array([[1.2, 1.2, 1.2], [-9, 9, 0], [0, -9, 9]], np.float32)
_TONE = np.array([[0.25, 0.25, 0.25, -1.1], [-0.8, 0, 0.8, -0.6]], np.float32)


def network_input(density: Density, mm: float, spare: int = 0) -> Floats:
    """Return (`INPUTS`, H, W): three planes of detail, two of the tone under it, and the scale.

    `mm` is the pixels in a millimetre. `spare` planes more are left for the caller to fill.
    """
    given = np.empty((INPUTS + spare, *density.shape[:2]), np.float32)
    # Both are linear, so the tone is recoloured while it is small.
    small, step = blurred_copy(density, _TONE_SIGMA * mm)
    detail = cv2.transform(density, _DETAIL)
    add_interpolated(detail, cv2.transform(small, -_DETAIL), Placement.of_steps(1 / step, 1 / step))
    cv2.split(detail, list(given[:3]))
    given[:3].clip(-_STRONGEST, _STRONGEST, given[:3])
    for plane, tone in zip(given[3:5], cv2.split(cv2.transform(small, _TONE)), strict=True):
        plane[:] = enlarge(tone, step, plane.shape)
    given[5] = math.log(_FINEST / mm)
    return given

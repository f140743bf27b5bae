"""What the strand network is given, and what it answers. Its training shares this."""

import math

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import GREY, blur, mix

INPUTS, OUTPUTS = 7, 4
MULTIPLE = 8  # of the sides that it takes
COARSEST, FINEST = 1.2, 6.4  # px/mm that it was trained for

LOOSE = slice(0, 3)
"""The density that loose hairs add."""
MATTE = 3
"""The share of the pixel that any hair covers."""

_BROAD, _FINE = 10.0, 1.5  # pixels
_GAIN, _FAINT = 2.5, 0.03  # of density; and the contrast from which the fine plane is compressed
_MID_DENSITY, _MID_SCALE = 2.0, 3.0


def given(density: Density, parsed_hair: Floats, mm: float) -> Floats:
    """Return (INPUTS, H, W) for a picture, the parser's share of hair in it, and its px/mm."""
    broad, grey = blur(density, _BROAD), mix(density, GREY)
    planes = np.empty((INPUTS, *grey.shape), np.float32)
    cv2.split(cv2.addWeighted(density, _GAIN, broad, -_GAIN, 0), list(planes[:3]))
    fine = (grey - blur(grey, _FINE)) / np.float32(_FAINT)
    planes[3] = fine / cv2.sqrt(4 + np.abs(fine))
    planes[4] = mix(broad, GREY) / np.float32(_MID_DENSITY) - 1
    planes[5] = parsed_hair
    planes[6] = math.log(mm / _MID_SCALE)
    return planes

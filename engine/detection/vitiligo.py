"""Skin without its melanin, told by colour. Ragged patches look like sunlight to the network."""

import cv2
import numpy as np

from engine.core.arrays import Density, Mask
from engine.core.raster import blur, dilate, erode, resize, shrink
from engine.scene.tone import TO_OPPONENT

_STEP = 2
_PALER = 0.5  # density, under the person's usual
_YELLOW_LEFT = 0.6  # of their usual
_LEAST_RED = 0.3  # density, as in any fair skin
_LEAST_COLOUR = 0.1  # density; with less, as in black and white, there is no telling
# In millimetres.
_SMALLEST, _RAGGED_EDGE = 1.0, 2.5


def depigmented(density: Density, skin: Mask, mm: float) -> Mask:
    """Return what is far paler and has lost its yellow, but shows the red of its blood the more.

    More light leaves both colours, and a lamp's reflection takes both away.
    """
    inside, mm = skin[::_STEP, ::_STEP], mm / _STEP
    colours = cv2.transform(blur(shrink(density, _STEP), max(mm / 2, 0.5)), TO_OPPONENT)
    if not inside.any():
        return np.zeros_like(skin)
    dark, red, yellow = np.median(colours[inside][::5], axis=0)
    darkness, redness, yellowness = cv2.split(colours)
    pale = inside & (darkness < dark - _PALER) & (min(red, yellow) > _LEAST_COLOUR)
    pale &= (yellowness < _YELLOW_LEFT * yellow) & (redness > max(red, _LEAST_RED))
    patches = erode(pale, _SMALLEST * mm)
    return resize(dilate(patches, (_SMALLEST + _RAGGED_EDGE) * mm), skin.shape)

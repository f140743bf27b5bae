"""Surface reflection, told from one photo.

Skin's light is its own colour plus a reflection of the lamp's (Shafer's dichromatic model). So
shine is what is both brighter than the skin around it and paler. What is only brighter is form,
and what is only paler is pigment.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, masked_blur, mix, resize, shrink, smoothstep, times
from engine.tools.complexion import FROM_OPPONENT, Complexion
from engine.tools.coverage import HALF
from engine.tools.wash import Sheet

_SURROUND = 9.0  # mm. Broader sheen is the form of dark skin, and stays.
_SPARKLE = 0.9  # mm; finer than this, a highlight is broken up by pores
_SPARKLE_TAKEN = 0.45
_GLOW = 0.1  # density above the surround that is a healthy glow, and mostly stays
_HOT = (0.25, 0.55)  # colour lost by the shiniest fiftieth of the skin, from a glow to glare
_MOST_TAKEN = 0.8
_DEEPEST = 0.6  # density; a patch of sunlight is eased, and stays
_COLOUR_LEAD = 1.5
_MOST_COLOUR = 0.95
_PALING = 0.45  # of the paling that white light would cause: tone curves hide the rest
_COLOURLESS = 0.08  # skin with less colour than this cannot show any paling
_CLIPPED = (0.09, 0.02)  # darkness from which pores are failing, to where they are gone
_DONOR = 12.0  # mm


@dataclass(frozen=True, eq=False)
class Matt:
    """The two halves of the change that takes the shine away."""

    light: Sheet
    colour: Sheet  # darkening alone would leave a grey patch
    need: float  # 0 for a healthy glow, and 1 for glare


def matt(skin: Complexion) -> Matt:
    site, bare = skin.site, (skin.room > 0.3) * (1 - shrink(skin.marked.astype(np.float32), HALF))
    smooth = masked_blur(skin.colours, bare, _SPARKLE * skin.mm)
    around = _surround(smooth, skin)
    brighter = np.maximum(around[..., 0] - smooth[..., 0], 0)
    shine = brighter * blur(_paled(smooth, around, brighter), _SPARKLE * skin.mm)
    wanted = _MOST_TAKEN * shine * shine / (shine + np.float32(_GLOW))
    # Cut off at a brow or the hair, a strong change would leave a bright rim.
    room = smoothstep(blur(skin.room, skin.mm), 0.5, 1.5 + 6 * _DEEPEST)
    taken = _DEEPEST * np.tanh(wanted / _DEEPEST) * room * skin.shaven

    # White light pales skin fastest at the top of a highlight, so there colour returns first.
    returned = 1 - np.exp(-_COLOUR_LEAD * taken)
    returned /= np.maximum(1 - np.exp(-_COLOUR_LEAD * brighter), np.float32(1e-3))
    colour = cv2.transform(
        times(around - smooth, returned * _MOST_COLOUR), FROM_OPPONENT * (0, 1, 1)
    )

    light = resize(cv2.merge([taken] * 3), site.shape)
    # Sparkle is taken down too, or the darkened highlight would glitter.
    sparkle = site.density - resize(cv2.transform(smooth, FROM_OPPONENT), site.shape)
    glittering = smoothstep(taken, 0, 0.3) * bare * np.float32(_SPARKLE_TAKEN)
    light -= times(sparkle.clip(-0.6, 0.25), resize(glittering, site.shape))
    glare = smoothstep(smooth[..., 0], *_CLIPPED) * smoothstep(taken, 0, 0.12)
    if glare.any():
        light += times(_borrowed_pores(skin, taken), resize(glare, site.shape))
    whitened = np.minimum(brighter, mix(around - smooth, (0, 1, 1)))[bare > 0.5]
    hottest = np.quantile(whitened, 0.98) if whitened.size else 0
    need = float(np.interp(hottest, _HOT, (0, 1)))
    return Matt(Sheet(site, light), Sheet(site, colour, HALF), need)


def _surround(smooth: Floats, skin: Complexion) -> Floats:
    """Return the colours that the skin would have without its highlights."""
    step = 4
    colours, clear = shrink(times(smooth, skin.clear), step), shrink(skin.clear, step)
    colours = times(colours, 1 / np.maximum(clear, np.float32(1e-6)))
    sigma = _SURROUND * skin.mm / step
    around = masked_blur(colours, clear, sigma)
    for _ in range(3):
        darker = colours[..., 0] - around[..., 0]
        # Highlights have no say. Nor have shadows, or all lit skin beside them would be shine.
        say = smoothstep(darker, -0.3, 0.0) * smoothstep(darker, 0.6, 0.2) + np.float32(0.01)
        around = masked_blur(colours, clear * say, sigma)
    return resize(around, smooth.shape)


def _paled(smooth: Floats, around: Floats, brighter: Floats) -> Floats:
    """Return how much of the extra light the loss of colour shows to be white, from 0 to 1."""
    warmth, usual = (mix(colours, (0, 1, 1)) for colours in (smooth, around))
    if_white = usual * (1 - np.exp(-brighter))
    shown = np.clip((usual - warmth) / (_PALING * np.abs(if_white) + np.float32(0.01)), 0, 1)
    # Past neutral it is another lamp's colour, such as a blue rim light.
    shown *= smoothstep(warmth, -0.25, -0.05)
    return shown + (np.float32(0.5) - shown) * smoothstep(np.abs(usual), _COLOURLESS, 0)


def _borrowed_pores(skin: Complexion, taken: Floats) -> Density:
    """Return the pores of the best lit matt patch of this skin, mirrored over the whole site."""
    site, side = skin.site, max(round(_DONOR * skin.mm), 2)
    darkness = skin.colours[..., 0]
    usable = skin.clear * skin.inside * skin.shaven * (darkness > _CLIPPED[0])
    merit = cv2.blur(usable * (1 - taken - 0.1 * darkness), (side, side))
    row, column = (HALF * int(at) for at in np.unravel_index(merit.argmax(), merit.shape))
    patch = site.density[max(row - side, 0) : row + side, max(column - side, 0) : column + side]
    pores = (patch - blur(patch, 0.6 * skin.mm * HALF)).clip(-0.06, 0.06)
    below, beside = np.subtract(site.shape, pores.shape[:2]).tolist()
    return cv2.copyMakeBorder(pores, 0, below, 0, beside, cv2.BORDER_REFLECT)

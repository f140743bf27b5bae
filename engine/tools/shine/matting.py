"""The change that takes the shine off a site's skin, and rebuilds what glare burnt out."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, resize, shrink, smoothstep, times
from engine.scene.tone import FROM_OPPONENT, TO_OPPONENT
from engine.tools.clear_skin import ClearSkin
from engine.tools.coverage import HALF
from engine.tools.shine.highlights import Highlights
from engine.tools.weighted import RoiMap

# In density.
_GLOW = 0.1  # a highlight this faint mostly stays
_DEEPEST = 0.65  # a patch of sunlight is eased, and stays
_HOT = (0.17, 0.4)  # whitening of the shiniest fiftieth of the skin, from a glow to glare
_CLIPPED = (0.3, 0.05)  # darkness from which pores are failing, to where they are gone
_FRINGED = (1.0, 0.2)
_DEEPEST_PORE = 0.14

_LIGHT_TAKEN, _COLOUR_RETURNED, _SPARKLE_TAKEN = 0.8, 0.95, 0.45
_FRECKLES_SPARED = 0.75
_PORES_IN_GLARE = 1.5  # hard light shows them more than the matt skin does
_PEAK_KEPT = 0.55
_COLOUR_LEAD = 1.5

# In millimetres.
_TAPER = (0.5, 5.0)  # from the edge of the skin
_PEAK = 2.0
_DONOR = 12.0
_PORES = 0.6

_RIM = 0.3  # mm at the edge of the skin, which are left out
_GLITTERS_AT = 0.3  # density taken, at which sparkle is fully tamed
_PORES_AT = 0.12  # and at which glare gets all its borrowed pores
_SPARKLE_RANGE = -0.6, 0.3  # density
_SHINIEST_QUANTILE = 0.98
_DONOR_DARKNESS_COST = 0.1  # beside a cost of 1 for shine


@dataclass(frozen=True, eq=False)
class Matt:
    """The two halves of the change."""

    light: RoiMap
    colour: RoiMap  # darkening alone would leave a grey patch
    need: float  # 0 for a healthy glow, and 1 for glare


def matt(skin: ClearSkin) -> Matt:
    site = skin.site
    bare = (skin.room > _RIM) * (1 - shrink(skin.marked.astype(np.float32), HALF))
    found = Highlights(skin.colours, bare, skin.mm)
    wanted = _LIGHT_TAKEN * np.square(found.shine) / (found.shine + np.float32(_GLOW))
    # Cut off at a brow or the hair, a strong change would leave a bright rim.
    room = smoothstep(blur(skin.room, skin.mm), *_TAPER) * (skin.room > _RIM)
    taken = _DEEPEST * np.tanh(wanted / _DEEPEST) * room * skin.shaven
    # The skin between freckles is pale and bright too.
    taken *= 1 - _FRECKLES_SPARED * skin.freckled
    # Clipping cut the top off a highlight. Darkened evenly, it would be a flat patch.
    clipped = smoothstep(found.smooth[..., 0], *_CLIPPED) * bare
    taken *= 1 - _PEAK_KEPT * np.square(blur(clipped, _PEAK * skin.mm))

    # White light pales skin fastest at the top of a highlight, so there colour returns first.
    returned = _COLOUR_RETURNED * (1 - np.exp(-_COLOUR_LEAD * taken))
    returned /= np.maximum(1 - np.exp(-_COLOUR_LEAD * found.brighter), np.float32(1e-3))
    colour = cv2.transform(times(found.around - found.smooth, returned), FROM_OPPONENT * (0, 1, 1))

    light = resize(cv2.merge([taken] * 3), site.shape)
    # Sparkle is taken down too, or the darkened highlight would glitter. Near white the channels
    # clip one by one, so there all of its colour goes, which would show as fringes.
    sparkle = cv2.transform(site.density, TO_OPPONENT) - resize(found.smooth, site.shape)
    glittering = smoothstep(taken, 0, _GLITTERS_AT) * bare
    fringed = glittering * (_SPARKLE_TAKEN + smoothstep(found.smooth[..., 0], *_FRINGED))
    shares = resize(cv2.merge([glittering * _SPARKLE_TAKEN, fringed, fringed]), site.shape)
    light -= cv2.transform(sparkle.clip(*_SPARKLE_RANGE) * np.minimum(shares, 1), FROM_OPPONENT)
    glare = clipped * smoothstep(taken, 0, _PORES_AT)
    if glare.any():
        light += times(_borrowed_pores(skin, taken), resize(glare, site.shape))

    whitened = np.minimum(found.whitened, found.lit - found.smooth[..., 0])[bare > 0.5]
    need = (
        np.interp(np.quantile(whitened, _SHINIEST_QUANTILE), _HOT, (0, 1)) if whitened.size else 0
    )
    return Matt(RoiMap(site, light), RoiMap(site, colour, HALF), float(need))


def _borrowed_pores(skin: ClearSkin, taken: Floats) -> Density:
    """Return the pores of the best lit matt patch of this skin, mirrored over the whole site."""
    site, side = skin.site, max(round(_DONOR * skin.mm), 2)
    darkness = skin.colours[..., 0]
    usable = skin.clear * skin.inside * skin.shaven * (darkness > _CLIPPED[0])
    merit = cv2.blur(usable * (1 - taken - _DONOR_DARKNESS_COST * darkness), (side, side))
    row, column = (HALF * int(at) for at in np.unravel_index(merit.argmax(), merit.shape))
    patch = site.density[max(row - side, 0) : row + side, max(column - side, 0) : column + side]
    pores = patch - blur(patch, _PORES * skin.mm * HALF)
    pores = (_PORES_IN_GLARE * pores).clip(-_DEEPEST_PORE, _DEEPEST_PORE)
    below, beside = np.subtract(site.shape, pores.shape[:2]).tolist()
    return cv2.copyMakeBorder(pores, 0, below, 0, beside, cv2.BORDER_REFLECT)

"""What the years do to the colour of eyes, brows, lips and teeth."""

import cv2
import numpy as np

from engine.core.arrays import Density
from engine.core.raster import GREY, WARMTH, blur, dilate, masked_blur, mix, smoothstep, times
from engine.scene.mesh import EYES, LIPS, MOUTH, Face
from engine.scene.site import Site
from engine.tools.aging.model import ageing_model

# In eye distances.
_SOFTNESS = 0.01
_LASHES = 0.02
_SKIN_NEARBY = 0.15

_WHITE_OF_EYE = 0.15  # quantile of the eye's darkness
_WHITES_SPAN = 0.8, 0.3  # density from that; catchlights are brighter, and the iris is darker
_DARKEST_HAIR = 1.6  # density, beside the skin's
_THINNING = 0.7  # the share of the brows' fading that is not their greying


def yearly_dulling(site: Site, face: Face) -> Density:
    """Return the change of the analysis image in a year."""
    model, darkness = ageing_model(), blur(mix(site.density, GREY), 1)
    eyes = site.inside(*(face.points[ring] for ring in EYES))
    mouth, softness = site.inside(face.points[MOUTH]), _SOFTNESS * site.unit
    white = np.quantile(darkness[eyes], _WHITE_OF_EYE) if eyes.any() else 0
    tinted = (
        smoothstep(np.abs(darkness - white), *_WHITES_SPAN) * blur(eyes, 1) * site.share("eye"),
        blur(mouth, 1)
        * site.share("teeth")
        * smoothstep(mix(site.density, WARMTH), 0, 1),  # or white ones would turn blue
        blur(site.inside(face.points[LIPS]) & ~mouth, softness) * site.share("lips"),
    )
    change = cv2.transform(cv2.merge(tinted), model.tint_trends.T)

    # Brows and lashes thin, so the features stand out less.
    lashes = blur(dilate(eyes, _LASHES * site.unit) & ~eyes, softness) / 2
    hairs = lashes + blur(site.parts.rough(site, "brow"), softness)
    hairs *= 1 - site.parts.rough(site, "worn", "hair")
    skin = masked_blur(darkness, site.skin, _SKIN_NEARBY * site.unit)
    fading = (darkness - skin).clip(0, _DARKEST_HAIR) * hairs * (model.brow_trend * _THINNING)
    return times(change + cv2.merge([fading] * 3), site.territory)

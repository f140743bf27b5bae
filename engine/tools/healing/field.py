"""Dense acne and pitted scars, which leave no clean skin between them, evened as a field."""

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import blur, masked_blur, mix, resize, shrink, smoothstep, times
from engine.detection.marks import Findings

# In eye distances.
_CROWD_SIGMA = 0.09
_ROUGHNESS_SIGMA = 0.04
_FLUSH_SIGMA = 0.16
_SQUARE_CM = (10 / 63) ** 2

_CROWDED = 0.5, 1.5  # blemishes in a cm², from not at all to fully
_EVENED, _PALED = 0.75, 0.6  # the shares of roughness and of flush that go
_ROUGHEST = 0.14  # density; what is stronger is the face's shape
_REDNESS = (-0.85, 1.5, -0.65)  # blood's mark on density; shade and melanin barely move it
_BLOOD = np.array([0.35, 1, 0.9], np.float32) / 0.62  # for a redness of 1
_STEP = 4


def crowding(findings: Findings, wanted: Mask) -> Floats | None:
    """Return, from 0 to 1, how far each pixel lies in a field of blemishes. None if none does."""
    site = findings.site
    centres = (wanted & findings.of_kind("blemish")).take(findings.centres).astype(np.float32)
    count = blur(shrink(centres, _STEP), _CROWD_SIGMA * site.unit / _STEP)
    crowded = smoothstep(count * (_SQUARE_CM * site.unit**2), *_CROWDED)
    return resize(crowded, site.shape) if crowded.any() else None


def evening(tone: Density, skin: Mask, crowded: Floats, unit: float) -> Density:
    """Return the density to add to `tone`, whose single blemishes are gone, to even its fields."""
    smooth = masked_blur(tone, skin, _ROUGHNESS_SIGMA * unit)
    roughness = tone - smooth
    strength = np.sqrt(blur(mix(np.square(roughness), (1 / 3,) * 3), 0.02 * unit))
    weak = smoothstep(strength, 1.5 * _ROUGHEST, 0.5 * _ROUGHEST)
    redness = mix(smooth, _REDNESS)
    flush = np.maximum(redness - masked_blur(redness, skin, _FLUSH_SIGMA * unit), 0)
    # Only its colour goes: shade is a little red too, and must stay as dark.
    paler = (_PALED * flush)[..., None] * (_BLOOD - 0.6 * _BLOOD.mean())
    return -times(times(roughness, _EVENED * weak) + paler, crowded * skin)

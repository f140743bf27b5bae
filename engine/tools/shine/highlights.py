"""Surface reflection, told from one photo.

Skin's light is its own colour plus a reflection of the lamp's (Shafer's dichromatic model). So
shine is what is both brighter than the skin around it and paler. What is only brighter is form,
and what is only paler is pigment.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.raster import blur, masked_blur, mix, resize, shrink, smoothstep, times

_SPARKLE = 0.9  # mm; finer than this, a highlight is broken up by pores
_SURROUND = 9.0  # mm. Broader sheen is the form of dark skin, and stays.
_PALING = 0.45  # of the paling that white light would cause: tone curves hide the rest
_COLOURLESS = 0.08  # skin with less colour than this cannot show any paling
_WARMTH = (0, 1, 1)  # redness and yellowness
_COARSE = 4

_LIT_QUANTILE = 0.25
_HALF_SHADOW_WEIGHT = 0.1
_LEAST_WEIGHT = 0.01
# Density, from no weight to the full.
_NO_HALF_SHADOW = 0.6, 0.1  # over the lit skin's
_NO_HIGHLIGHT = -0.3, 0.0  # over the surround's
_NO_SHADOW = 0.6, 0.2
_NO_COLD_LAMP = -0.25, -0.05  # warmth
_COLOUR_NOISE = 0.01  # density


@dataclass(frozen=True, eq=False)
class Highlights:
    """Results are in density, at the scale of `colours`."""

    colours: Floats  # darkness, redness and yellowness
    skin: Floats  # the weight of each sample
    mm: float  # samples in a millimetre

    @cached_property
    def smooth(self) -> Floats:
        return masked_blur(self.colours, self.skin, _SPARKLE * self.mm)

    @cached_property
    def lit(self) -> float:
        """The darkness of the skin where it faces the light."""
        samples = self.smooth[::_COARSE, ::_COARSE, 0][self.skin[::_COARSE, ::_COARSE] > 0.5]
        return float(np.quantile(samples, _LIT_QUANTILE)) if samples.size else 0.0

    @cached_property
    def around(self) -> Floats:
        """The colours that the skin would have without its highlights."""
        skin, sigma = shrink(self.skin, _COARSE), _SURROUND * self.mm / _COARSE
        total = shrink(times(self.smooth, self.skin), _COARSE)
        colours = times(total, 1 / np.maximum(skin, np.float32(1e-6)))
        # In hard light the half-shadows have little say, or the whole lit side would be shine.
        skin = skin * (
            smoothstep(colours[..., 0] - self.lit, *_NO_HALF_SHADOW)
            + np.float32(_HALF_SHADOW_WEIGHT)
        )
        around = masked_blur(colours, skin, sigma)
        for _ in range(3):
            darker = colours[..., 0] - around[..., 0]
            # Highlights have no say. Nor have shadows, or all lit skin beside them would be shine.
            weight = smoothstep(darker, *_NO_HIGHLIGHT) * smoothstep(
                darker, *_NO_SHADOW
            ) + np.float32(_LEAST_WEIGHT)
            around = masked_blur(colours, skin * weight, sigma)
        return resize(around, self.smooth.shape)

    @cached_property
    def brighter(self) -> Floats:
        return np.maximum(self.around[..., 0] - self.smooth[..., 0], 0)

    @cached_property
    def whitened(self) -> Floats:
        """The lesser of the light gained and the colour lost."""
        return np.minimum(self.brighter, mix(self.around - self.smooth, _WARMTH))

    @cached_property
    def shine(self) -> Floats:
        """The part of the extra light that the loss of colour shows to be white."""
        warmth, usual = mix(self.smooth, _WARMTH), mix(self.around, _WARMTH)
        if_white = np.abs(usual) * (1 - np.exp(-self.brighter))
        shown = np.clip((usual - warmth) / (_PALING * if_white + np.float32(_COLOUR_NOISE)), 0, 1)
        # Past neutral it is another lamp's colour, such as a blue rim light.
        shown *= smoothstep(warmth, *_NO_COLD_LAMP)
        shown += (np.float32(0.5) - shown) * smoothstep(np.abs(usual), _COLOURLESS, 0)
        return self.brighter * blur(shown, _SPARKLE * self.mm)

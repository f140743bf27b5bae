"""Hair that has lost its pigment."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import GREY, blur, mix, smoothstep, times
from engine.photo.colour import TOE
from engine.tools.aging.hair import Hair
from engine.tools.aging.matting import spread_from

# Densities.
_WHITE = np.array([0.62, 0.71, 0.8], np.float32)  # beside the lamp's
_BRIGHTEST = 1.15  # a highlight, beside that
_BY_THE_SKIN = 0.5  # the shade that hair lies in where it meets the head
_MOST_PIGMENT = 2.7  # the darkness of hair beyond this is shadow, and stays
_WHISKER = 1.4  # beside the skin
_BETWEEN_STRANDS = 0.3

# White hair scatters light into its own shadows. Its contrast, over that of coloured hair:
_SHADE, _DETAIL = 0.75, 0.5
_SPREAD = 0.26  # of the onset, between strands
_ASHEN = 0.2  # how far the strands that keep their colour have faded, at the slider's end


class Whitening:
    def __init__(self, hair: Hair) -> None:
        self.hair = hair
        site, unit = hair.site, hair.site.unit
        # Near its edges, and in a beard, what lies behind shows through the hair.
        thin = np.maximum(hair.facial, smoothstep(blur(1 - hair.share, 0.08 * unit), 0.03, 0.25))
        skin = mix(spread_from(site.density, hair.bare**2, 0.08 * unit), GREY)
        behind = mix(
            spread_from(site.density, smoothstep(hair.share, 0.3, 0.05), 0.06 * unit), GREY
        )
        behind += hair.facial * (skin - behind)
        darkest = np.maximum(hair.darkness_at(0.6), hair.facial * (skin + _WHISKER))
        self._pure = hair.local + (np.maximum(darkest - mix(hair.local, GREY), 0) * thin)[..., None]

        darkness = mix(self._pure, GREY)
        shade = (_without_toe(darkness) - _without_toe(hair.darkness_at(0.3))) * _SHADE
        shade += blur(hair.bare, 0.07 * unit) * _BY_THE_SKIN
        in_the_dark = (
            blur(_without_toe(darkness), 0.04 * unit) - _MOST_PIGMENT - (hair.lamp + _WHITE).mean()
        )
        shade = np.maximum(shade, in_the_dark)
        shade += hair.facial * (skin - hair.skin.mean() - 0.1 + 0.55 * hair.brows - shade)
        behind, light = np.exp(-behind), np.exp(-darkness)
        thin *= smoothstep(light / behind, 0.75, 0.45)
        self._fields = cv2.merge([behind, 1 / np.maximum(behind - light, 1e-3), thin, shade])

    def gain(self, grid: Grid, density: Density, strands: Floats) -> Floats:
        """Return the light that white hair adds, as a share of each pixel's own."""
        hair, light = self.hair, np.exp(-density)
        behind, per_light, thin, shade = cv2.split(hair.site.sample(self._fields, grid))
        covered = ((behind - mix(light, GREY)) * per_light).clip(0, 1)
        share = hair.matte.on(grid, light) * (1 + thin * (covered * np.sqrt(covered) - 1))
        pure = hair.site.sample(self._pure, grid)
        own = pure + times(density - pure, share * share)
        darkness = mix(own, GREY)
        detail = _without_toe(darkness) - _without_toe(mix(pure, GREY))
        shade += detail * np.float32(_DETAIL) - strands * np.float32(_BETWEEN_STRANDS)
        shade = np.maximum(shade, _BRIGHTEST * np.tanh(np.minimum(shade, 0) / _BRIGHTEST))
        white = hair.lamp + _WHITE
        shade = np.minimum(shade, darkness - white.mean())  # no strand gets darker
        new = cv2.merge([shade + channel for channel in white])
        return np.maximum(times(np.exp(-new) - np.exp(-own), share) / light, -0.6)

    def onset(self, of_place: Floats, strands: Floats) -> Floats:
        return of_place - strands * np.float32(_SPREAD)

    def change(self, gain: Floats, turned: Floats, amount: float) -> Density:
        turned = turned * np.float32(1 - _ASHEN) + np.float32(_ASHEN * amount**2)
        return -np.log1p(times(gain, turned))  # the light of strands adds, however many there are


def _without_toe(darkness: Floats | float) -> Floats:
    """Density flattens out towards black, and with it the shape of black hair."""
    return -np.log(np.maximum(np.exp(-darkness) - 0.75 * TOE, 0.25 * TOE), dtype=np.float32)

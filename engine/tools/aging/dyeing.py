"""Grey hair with its colour back."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import GREY, WARMTH, blur, masked_blur, mix, smoothstep, times
from engine.tools.aging.hair import Hair

# Densities.
_BROWN = np.array([-0.42, 0.04, 0.38], np.float32)
_DARKNESS_BY_SKIN = (0.3, 1.3), (2.1, 3.1)  # beside the lamp's
_DEEPEST = 1.6
_DEEPEST_ON_SKIN = 0.95
_BROW = 0.55  # beside the skin
_BETWEEN_STRANDS = 0.13
_SHEEN = 0.25  # a strand this much paler than its neighbours is only catching the light
_STRANDS_COVERED = 0.62
_WHITE_STRAND = 0.8, 0.35  # warmth
_COLOURLESS = 1.0, 0.6  # warmth; fair and red hair are light too, but they are warmer than this


class Dyeing:
    """The colour is as dark as what is left of the hair's own, or else brown to suit the skin."""

    def __init__(self, hair: Hair) -> None:
        self.hair = hair
        unit, lamp = hair.site.unit, float(hair.lamp.mean())
        suits = float(np.interp(hair.skin.mean() - lamp, *_DARKNESS_BY_SKIN))
        dye = max(suits, hair.darkness_at(0.7) - lamp)
        self._hue = hair.lamp - lamp + _BROWN * np.float32(np.interp(dye, (2.2, 3.3), (1, 0.45)))
        # White hair scatters light into its own shadows, and dark hair has far more contrast.
        self._contrast = np.float32(np.interp(hair.darkness_at(0.3) - lamp, (0, 1), (0.8, 0.05)))

        darkness, broad = mix(hair.local, GREY), mix(hair.around(0.25), GREY)
        level = 0.7 * broad + 0.3 * hair.darkness_at(0.5) - 0.25 * (darkness - broad)
        deepest = _DEEPEST + hair.facial * (_DEEPEST_ON_SKIN - _DEEPEST)
        depth = (lamp + dye - level).clip(0, deepest)
        grey = smoothstep(blur(mix(hair.local - hair.lamp, WARMTH), 0.08 * unit), *_COLOURLESS)
        # A dyed hairline that is as dense as the rest looks like a wig.
        tapering = np.maximum(smoothstep(blur(hair.bare, 0.05 * unit), 0.8, 0.1), hair.beard)
        taking = np.maximum(grey, hair.beard) * tapering * (1 - hair.brows)
        self._fields = cv2.merge([darkness, depth, taking, hair.beard])
        inside = smoothstep(blur(hair.share, 0.03 * unit), 0.5, 0.9) * (1 - hair.brows)
        among = np.maximum(darkness, np.minimum(broad, lamp + dye)) * inside
        self._among_and_brows = cv2.merge([among, self._pale_brows()])

    def _pale_brows(self) -> Floats:
        """Return the darkness that brows lack. White ones are too like the skin to be matted."""
        hair, site = self.hair, self.hair.site
        darkness, brows = mix(site.density, GREY), blur(hair.share * hair.brows, 0.012 * site.unit)
        own, skin = (masked_blur(darkness, where, 0.15 * site.unit) for where in (brows, hair.bare))
        return (_BROW - (own - skin)).clip(0, 0.7 * _BROW) * brows

    def gain(self, grid: Grid, density: Density, strands: Floats) -> Density:
        """Return the density that the dye adds."""
        hair = self.hair
        local, depth, taking, beard = cv2.split(hair.site.sample(self._fields, grid))
        among, brows = cv2.split(hair.site.sample(self._among_and_brows, grid))
        darkness = mix(density, GREY)
        detail = (darkness - local).clip(-0.5, 0.5) * self._contrast - _BETWEEN_STRANDS * strands
        warmth = mix(density - hair.lamp, WARMTH)
        # Between the whiskers of a beard there is skin, which is warmer than they are.
        of_skin = max(float((hair.skin - hair.lamp) @ WARMTH), 0.1)
        taking *= 1 - beard * smoothstep(warmth, 0.2 * of_skin, 0.9 * of_skin)
        all_over = np.maximum(depth + np.minimum(depth, 1) * detail, 0)
        # Single white hairs, and streaks of them, go as dark as the hair that they lie in.
        paler = np.maximum(among - darkness - _SHEEN, 0) * smoothstep(warmth, *_WHITE_STRAND)
        added = np.maximum(all_over * taking, np.minimum(paler * _STRANDS_COVERED, _DEEPEST))
        tinting = np.maximum(np.minimum(1.5 * depth, 1) * taking, np.minimum(0.5 * added, 1))
        hue = cv2.merge([darkness + channel for channel in self._hue]) - density
        dyed = cv2.merge([added] * 3) + times(hue.clip(-0.4, 0.4), tinting)
        share = hair.matte.on(grid, np.exp(-density))
        brows *= 1 - 0.3 * strands
        return times(dyed, share) + cv2.merge([brows * (1 + each / 3) for each in _BROWN])

    def onset(self, of_place: Floats, strands: Floats) -> Floats:
        """The last place to turn grey is the first to get its colour back."""
        return 0.85 - 0.8 * of_place + 0.1 * strands

    def change(self, gain: Density, turned: Floats, amount: float) -> Density:
        return times(gain, turned)

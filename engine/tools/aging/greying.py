"""The Grey hair slider. It recolours the photo's own strands, by their own light and shade."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.raster import GREY, WARMTH, blur, mix, smoothstep, times
from engine.scene.heads import Head
from engine.tools.aging.hair import LOCK, Hair, spread_from

# Where on the slider each place is half turned.
_TEMPLES, _CROWN, _BEARD, _BROWS = 0.5, 0.68, 0.55, 1.05
_TEMPLE, _TEMPLE_REACH = (1.1, -0.55), 1.0  # from the middle of the face, in eye distances
_TURNING = 0.45  # to each side of that
_AMONG = 0.25, 0.85  # the share of hair round a strand, from loose to one of many
_HAIRLINE = 0.6  # later, so that some strands still show against the skin
_PALER_SOONER = 0.15  # for each deviation by which a strand is paler than its lock

# Densities.
_WHITE = np.array([0.62, 0.68, 0.74], np.float32)  # beside the lamp's
_BRIGHTEST = 0.95  # a highlight, beside that
_MOST_PIGMENT = 2.9  # the darkness of hair beyond this is shadow, and stays
_STRANDS = 0.32  # their RMS contrast in white hair
_NOISE = 0.2  # what has less contrast than this is not raised to that in full
_BY_THE_SKIN = 1.3  # the shade that hair lies in where it meets the head
_BROW_SHADE = 0.6
_WHISKER = 1.2  # beside the skin
_SHADE = 0.85  # white hair scatters light into its own shadows: its contrast over dark hair's

_BROWN = np.array([-0.38, 0.04, 0.34], np.float32)
_DYE_BY_SKIN = (0.3, 1.3), (2.4, 3.3)  # both beside the lamp's
_DEEPEST_DYE = 1.7
_WHITE_HAIR = 1.5, 0.3  # darkness beside the lamp's, from grey to white
_SHEEN = 0.4  # hair this much paler than the rest is only catching the light
_COLOURLESS = 0.95, 0.55  # warmth; fair and red hair are light too, but warmer than this


class Whitening:
    def __init__(self, hair: Hair, head: Head) -> None:
        self.hair, site = hair, hair.site
        offsets = (site.places(site.shape) - head.centre) / np.float32(site.eye_distance)
        x, y = cv2.split(
            cv2.transform(offsets, cv2.getRotationMatrix2D((0, 0), np.degrees(head.roll), 1))
        )
        from_temple = np.hypot(np.abs(x) - _TEMPLE[0], y - _TEMPLE[1])
        onset = _CROWN + (_TEMPLES - _CROWN) * smoothstep(from_temple, _TEMPLE_REACH, 0)
        onset += hair.beard * (_BEARD - onset) + hair.brows * (_BROWS - onset)

        by_the_skin = blur(site.parts.rough(site, "face", "ear", "body"), 2 * LOCK * site.unit)
        self._among = np.maximum(
            smoothstep(blur(hair.share, LOCK * site.unit), *_AMONG), hair.facial
        )
        by_the_skin *= self._among  # loose ends stand clear of the head
        onset += by_the_skin * (1 - hair.facial) * _HAIRLINE

        # Skin shows through a beard, so its whiskers are darker than its mean.
        darkness, behind = mix(hair.local, GREY), mix(hair.behind, GREY)
        self.local = (
            hair.local + (np.maximum(behind + _WHISKER - darkness, 0) * hair.facial)[..., None]
        )
        shade = (darkness - hair.darkness_at(0.3)) * _SHADE + by_the_skin * _BY_THE_SKIN
        shade = np.maximum(shade, darkness - _MOST_PIGMENT - (hair.lamp + _WHITE).mean())
        shade += (
            hair.facial * (1 - hair.solid / 2) * (behind - hair.skin.mean() - shade)
        )  # in its light
        shade += hair.brows * _BROW_SHADE
        power = spread_from(
            np.square(mix(site.density, GREY) - darkness), hair.solid, 2 * LOCK * site.unit
        )
        self._soft = blur(site.density, 1)
        self._fields = cv2.merge([onset, shade, np.sqrt(power + _NOISE**2), hair.solid])

    def turned(self, grid: Grid, density: Density) -> tuple[Floats, Floats]:
        """Return the light that is gained, as a share of each pixel's own, and its onset."""
        hair, site, light = self.hair, self.hair.site, np.exp(-density)
        onset, shade, contrast, solid = cv2.split(site.sample(self._fields, grid))
        local = site.sample(self.local, grid)
        soft, among = site.sample(self._soft, grid), site.sample(self._among, grid)
        # At an edge, a patch that is paler than the hair is what lies behind it, and no lock.
        own = mix(local + times(density - local, solid), GREY)
        strands = mix(density - soft + times(soft - local, solid), GREY) * among / contrast
        shade += _STRANDS * strands
        shade = np.maximum(shade, _BRIGHTEST * np.tanh(shade / _BRIGHTEST))
        white = hair.lamp + _WHITE
        shade = np.minimum(shade, own - white.mean())  # no strand gets darker
        # The pixel's own hue goes. Taking off that of the hair nearby could leave it blue.
        lit = mix(light, GREY) + np.exp(-shade - white.mean()) - np.exp(-own)
        gained = lit[..., None] * np.exp(white.mean() - white) - light
        # Judged pixel by pixel, the gaps between strands would fill in and leave a flat band.
        judged = soft + times(
            density - soft, np.where(mix(density - soft, GREY) > 0, 2 * (1 - among), 2 / 3)
        )
        cover = hair.cover(grid, np.exp(-judged), np.exp(-local))
        gain = times(gained, cover) / light
        return gain, onset + _PALER_SOONER * np.tanh(strands)


class Dyeing:
    """The colour is as dark as what is left of the hair's own, or else a brown to suit the skin."""

    def __init__(self, hair: Hair, head: Head) -> None:
        self.hair, site, lamp = hair, hair.site, float(hair.lamp.mean())
        suits = lamp + float(np.interp(hair.skin.mean() - lamp, *_DYE_BY_SKIN))
        dye = max(suits, hair.darkness_at(0.5))
        broad = spread_from(site.density, hair.share**2, 8 * LOCK * site.unit)
        grey = smoothstep(mix(broad - hair.lamp, WARMTH), *_COLOURLESS)
        level = (mix(broad, GREY) + hair.darkness_at(0.5)) / 2
        depth = (dye - level).clip(0, _DEEPEST_DYE) * np.maximum(grey, hair.facial)
        # A dyed hairline that is as dense as the rest looks like a wig.
        by_the_skin = blur(site.parts.rough(site, "face", "ear", "body"), LOCK * site.unit)
        depth *= smoothstep(dye - level, 0, 2 * _SHEEN) * (1 - by_the_skin * (1 - hair.facial) / 2)
        on_skin = np.maximum(hair.facial, np.minimum(2 * by_the_skin, 1))
        thinning = np.minimum(blur(hair.share, LOCK * site.unit) * (2 - hair.facial), 1) * hair.own
        self._fields = cv2.merge([depth * (1 - hair.brows / 2), level, hair.solid, on_skin])
        self._thinning = thinning * (1 - site.parts.rough(site, "other", "cloth"))

    def turned(self, grid: Grid, density: Density) -> tuple[Floats, Floats]:
        hair, site, darkness = self.hair, self.hair.site, mix(density, GREY)
        depth, level, solid, on_skin = cv2.split(site.sample(self._fields, grid))
        # Single white hairs, and streaks of them, go towards the hair that they lie in.
        white = smoothstep(mix(density - hair.lamp, WARMTH), _COLOURLESS[1], 0)
        streak = np.maximum(level - darkness - _SHEEN, 0) * white * solid / 2
        # White hair scatters light into its own shadows, and dark hair has far more contrast.
        detail = np.tanh(darkness - level) * smoothstep(level - hair.lamp.mean(), *_WHITE_HAIR)
        added = np.maximum(depth * (1 + detail * _SHADE), streak)
        brown = (darkness - hair.lamp.mean())[..., None] + hair.lamp + _BROWN
        dye = times(brown - density, np.tanh(2 * added)) + added[..., None]
        cover = hair.cover(grid, np.exp(-density), np.exp(-site.sample(hair.local, grid)))
        # Between grey whiskers, and at the hairline, there is skin, which is warmer than they are.
        whiskers = smoothstep(
            mix(density - hair.lamp, WARMTH),
            max(float((hair.skin - hair.lamp) @ WARMTH), _COLOURLESS[1] / 2),
            0,
        )
        cover += on_skin * (whiskers * site.sample(self._thinning, grid) - cover)
        return np.expm1(-times(dye, cover)), np.full_like(added, _TURNING)


@dataclass(frozen=True, eq=False)
class HairLayer:
    colour: Whitening | Dyeing
    amount: float  # from 0 to 1
    allowed: Floats | None
    in_colour: bool

    def add_to(self, change: Density, grid: Grid) -> None:
        # The site's cache must not refer back to the site, or the photo would outlive its renderer.
        site, inputs = self.colour.hair.site, (isinstance(self.colour, Dyeing), Same(self.allowed))
        gain, onset = site.for_grid("hair", grid, inputs, partial(self._on, grid))
        turned = smoothstep(self.amount - onset, -_TURNING, _TURNING)
        turned -= smoothstep(-onset, -_TURNING, _TURNING) * (1 - self.amount)
        change -= np.log1p(times(gain, turned))  # the light of strands adds

    def _on(self, grid: Grid) -> tuple[Floats, Floats]:
        site = self.colour.hair.site
        density = site.photo.space.density(site.pixels(grid.step)[grid.slices_in(site.box)])
        gain, onset = self.colour.turned(grid, density)
        if not self.in_colour:
            gain = cv2.merge([mix(gain, GREY)] * 3)
        return gain if self.allowed is None else times(gain, site.sample(self.allowed, grid)), onset

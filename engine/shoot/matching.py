"""Giving a photo the light in which its people look as they do in another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Floats
from engine.core.progress import Progress, silent
from engine.photo.colour import TOE, ColourSpace
from engine.photo.light import colour_in, matching
from engine.photo.spaces import SRGB_TO_XYZ, light_to_lab
from engine.recipe import FacePlace, Light, Recipe

if TYPE_CHECKING:
    from engine.render import Renderer

_LIT_SKIN = (40, 85)  # percentiles of brightness: above the shadows, and below the shine
_FEWEST_SAMPLES = 100
_SAMPLE_STEP = 3  # analysis pixels
_COLOURLESS = 1.5  # CIELAB chroma below which skin is that of a black-and-white photo
_DARKEST = 1e-4


@dataclass(frozen=True, eq=False)
class Skin:
    """The skin of one face, before the light sliders."""

    place: FacePlace
    colour: Floats  # linear sRGB
    space: ColourSpace  # of its photo

    def in_light(self, light: Light) -> Floats:
        return colour_in(light, self.colour, self.space)


def skins_of(renderer: Renderer, recipe: Recipe, progress: Progress = silent) -> list[Skin]:
    skins = []
    for site in renderer.sites(recipe, progress):
        if site.is_face and site.head:
            some = np.s_[::_SAMPLE_STEP, ::_SAMPLE_STEP]
            density = site.density[some][site.skin[some]]
            if len(density) >= _FEWEST_SAMPLES:
                brightness = -density.mean(axis=1)
                low, high = np.percentile(brightness, _LIT_SKIN)
                usual = density[(brightness >= low) & (brightness <= high)].mean(axis=0)
                colour = np.maximum(np.exp(-usual) - TOE, _DARKEST)
                skins.append(Skin(site.head.place, colour, renderer.photo.space))
    return skins


def matched_light(light: Light, pairs: Iterable[tuple[Skin, Floats]]) -> Light:
    """Return `light` with the exposure, warmth and tint that give each face its wanted colour.

    Each pair is one person, so nobody is compared with another. Several ask for several lights,
    and get the mean, in which larger faces count for more.
    """
    lights, weights = [], []
    for skin, wanted in pairs:
        if min(map(_chroma, (skin.colour, wanted))) < _COLOURLESS:  # only brightness can match
            now = skin.in_light(light)
            found = matching(
                skin.colour, now * _luminance(wanted) / _luminance(now), skin.space, light
            )
            found = replace(light, exposure=found.exposure)
        else:
            found = matching(skin.colour, wanted, skin.space, light)
        lights.append((found.exposure, found.warmth, found.tint))
        weights.append(skin.place.reach**2)
    exposure, warmth, tint = (np.average(lights, 0, weights).round(2) + 0.0).tolist()
    return replace(light, exposure=exposure, warmth=warmth, tint=tint)


def _chroma(colour: Floats) -> float:
    return float(np.hypot(*light_to_lab(colour)[1:]))


def _luminance(colour: Floats) -> float:
    return max(float(SRGB_TO_XYZ[1] @ colour), _DARKEST)

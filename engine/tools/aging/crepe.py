"""Crêpe, drawn at the photo's own resolution.

Its furrows are the zeros of noise that is combed along the skin's grain. The noise is cut only
once it has been enlarged, so that a furrow is as sharp as the photo.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import blur
from engine.tools.aging.combing import clouds, combed, unit_steps
from engine.tools.aging.lighting import Lighting
from engine.tools.aging.skin import AgeingSkin

# Two families of furrows: their spacing in eye distances, and radians to the grain.
_FAMILIES = ((0.015, -0.1), (0.007, 0.6))
_FINEST = 1.6  # pixels
_FURROW = 0.3  # its half width, in deviations of the noise
_FLANKS = 0.35  # their shading, over the furrow's
_STRIDES = 0.8, 2.1  # spacings
_PATCH = 3.5  # spacings; furrows of even depth would run on like the grain of wood


@dataclass(frozen=True, eq=False)
class Crepe:
    skin: AgeingSkin
    lighting: Lighting
    seed: int

    def on(self, grid: Grid, contrast: Floats) -> Density:
        """Return the density of crêpe whose RMS darkness is `contrast`."""
        at, flags = self.skin.site.placement(grid), cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        matrix, size = np.array([[at.across, 0, at.left], [0, at.down, at.top]]), grid.shape[::-1]
        families, mean, deviation = self._waves
        darkness = sum(
            _cut(cv2.warpAffine(waves, matrix, size, None, flags, cv2.BORDER_REPLICATE), mean)
            for waves in families
        )
        return self.skin.shaded(darkness * contrast / deviation)

    @cached_property
    def _waves(self) -> tuple[list[Floats], float, float]:
        """Return each family's noise, slope and depth; the furrows' mean; and their deviation."""
        site, random, families = self.skin.site, np.random.default_rng(self.seed), []
        grain = self.skin.enlarged(self.skin.grain)
        for spacing, turn in _FAMILIES:
            size = max(spacing * site.unit, _FINEST)
            noise = clouds(site.shape, size, random)
            noise = combed(
                noise - blur(noise, size), unit_steps(grain, turn), np.multiply(size, _STRIDES)
            )
            noise /= noise.std()
            slope = self.lighting.slope(noise) * np.float32(_FLANKS * size)
            depth = 1 + np.tanh(clouds(site.shape, _PATCH * size, random))
            families.append(cv2.merge([noise, slope, depth]))
        mean = float(_cut(families[0], 0).mean())
        return families, mean, float(np.std(sum(_cut(waves, mean) for waves in families)))


def _cut(waves: Floats, mean: float) -> Floats:
    """The relief is |noise|: round ridges, with a sharp furrow wherever it crosses 0."""
    noise, slope, depth = cv2.split(waves)
    side = np.tanh(noise * np.float32(1 / _FURROW))
    return depth * (side * (slope - side) - np.float32(mean))

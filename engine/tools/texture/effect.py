"""Texture: the photo's own pores, weakened or strengthened at its own resolution."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import blur, mix
from engine.scene.site import EYE_DISTANCE_MM, Site
from engine.scene.tone import LUMINANCE
from engine.tools.clear_skin import clear_skin_of
from engine.tools.coverage import HALF, skin_coverage
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap

# Sigmas in mm. The grain below the pores always stays: without it skin looks like plastic.
_GRAIN, _PORES = 0.08, 0.55
_DEEPEST = 0.2  # density; a hair or a crease is deeper, and changes little
_SOFTEST, _CRISPEST = 0.8, 1.0  # share of the pores taken at -1, and added at 1

_LEAST_SIGMA = 0.6  # px; a narrower Gaussian hardly blurs


@dataclass(frozen=True, eq=False)
class TextureLayer:
    site: Site
    gain: float
    skin: RoiMap
    coverage: RoiMap

    def add_to(self, change: Density, grid: Grid) -> None:
        pores = self.site.for_grid("pores", grid, None, partial(_pores, self.site, grid))
        added = pores * self.skin.on(grid) * self.coverage.on(grid) * np.float32(self.gain)
        change += cv2.merge([added] * 3)


def effects(task: Task) -> Iterator[Effect]:
    if amount := task.scaled(task.look.texture):
        site, skin = task.site, clear_skin_of(task)
        where = site.cache.get(
            "pores", skin, lambda: RoiMap(site, skin.inside * skin.clear * skin.shaven, HALF)
        )
        gain = amount * (_CRISPEST if amount > 0 else _SOFTEST)
        yield Effect(TextureLayer(site, gain, where, skin_coverage(task)))


def _pores(site: Site, grid: Grid) -> Floats:
    mm = site.eye_distance / EYE_DISTANCE_MM / grid.step
    sigma = max(_PORES * mm, _LEAST_SIGMA)
    # Blurs must give a band of the photo the same values as they would give the whole.
    wider = Grid(grid.box.grown(5 * sigma * grid.step).aligned() & site.box, grid.step)
    pixels = site.pixels(grid.step)[wider.slices_in(site.box)]
    darkness = mix(site.photo.space.density(pixels), LUMINANCE)
    pores = (blur(darkness, _GRAIN * mm) - blur(darkness, sigma))[grid.slices_in(wider.box)]
    return pores / (1 + np.square(pores / np.float32(_DEEPEST)))

"""Skin synthesised every fifteen years. The slider blends the nearest two, so nothing can pop."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.raster import GREY, add_weighted, blur, mix, times
from engine.scene.site import Site
from engine.tools.aging.bands import SIGMAS
from engine.tools.aging.crepe import Crepe

_YEARS_APART = 15
_DEEPEST_PORE = 0.25  # density


@dataclass(frozen=True, eq=False)
class Key:
    """The change at one age. Arrays are at the analysis scale."""

    density: Density
    pores: Floats | float = 0.0  # the share of the photo's own finest detail to add
    crepe: Floats | float = 0.0  # its contrast

    def __add__(self, other: "Key") -> "Key":
        return Key(self.density + other.density, self.pores + other.pores, self.crepe + other.crepe)

    def __mul__(self, share: float) -> "Key":
        return Key(self.density * share, self.pores * share, self.crepe * share)


def stops_near(years: float) -> dict[int, float]:
    """Return the years of the keys to blend, and the share of each."""
    below, share = divmod(years / _YEARS_APART, 1)
    stops = {int(below) * _YEARS_APART: 1 - share, int(below + 1) * _YEARS_APART: share}
    return {stop: share for stop, share in stops.items() if stop and share}


@dataclass(frozen=True, eq=False)
class SkinLayer:
    site: Site
    keys: dict[Hashable, tuple[Key, float]]  # by a name for the cache, with their shares
    crepe: Crepe | None
    allowed: Floats | None
    in_colour: bool  # a black-and-white photo stays so

    def add_to(self, change: Density, grid: Grid) -> None:
        if not grid.is_draft:  # one sampling is cheaper than two
            change += self._on(self._blended, grid)
            return
        terms = []
        for name, (key, share) in self.keys.items():
            inputs, sample = (key, Same(self.allowed)), partial(self._on, key, grid)
            terms.append((self.site.for_grid(name, grid, inputs, sample), share))
        add_weighted(change, terms, np.ones(grid.shape, np.float32))

    @cached_property
    def _blended(self) -> Key:
        first, *rest = (key * share for key, share in self.keys.values())
        return sum(rest, first)

    def _on(self, key: Key, grid: Grid) -> Density:
        site = self.site
        density = site.sample(key.density, grid)
        # A coarser grid shows neither pores nor crêpe.
        if grid.step * site.zoom < 2 and isinstance(key.pores, np.ndarray):
            density += cv2.merge([_pores(site, grid) * site.sample(key.pores, grid)] * 3)
            if self.crepe and isinstance(key.crepe, np.ndarray):
                density += self.crepe.on(grid, site.sample(key.crepe, grid))
        if not self.in_colour:
            density = cv2.merge([mix(density, GREY)] * 3)
        return density if self.allowed is None else times(density, site.sample(self.allowed, grid))


def _pores(site: Site, grid: Grid) -> Floats:
    """Return the photo's own finest detail."""
    sigma = SIGMAS[0] * site.eye_distance / grid.step
    wider = Grid(grid.box.grown(3 * sigma * grid.step).aligned(grid.step) & site.box, grid.step)
    pixels = site.pixels(grid.step)[wider.slices_in(site.box)]
    darkness = mix(site.photo.space.density(pixels), GREY)
    detail = (darkness - blur(darkness, sigma))[grid.slices_in(wider.box)]
    return detail.clip(-_DEEPEST_PORE, _DEEPEST_PORE)

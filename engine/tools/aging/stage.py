"""The age stage of a site: from a recipe's slider to layers."""

import operator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.progress import Progress, part
from engine.core.raster import GREY, blur, mix, times
from engine.recipe import Recipe
from engine.scene.limits import why_not_aged
from engine.scene.site import Site
from engine.tools.aging.keys import OLDER_YEARS, YOUNGER_YEARS, Key, older_keys, younger_keys
from engine.tools.aging.library import Library
from engine.tools.aging.own_skin import PORE_SIGMA, own_skin
from engine.tools.aging.sagging import Sag, yearly_sag
from engine.tools.healing.repair import Repair
from engine.tools.pigment.separation import why_no_pigment

ASSUMED_AGE = 35.0
_DEEPEST_PORE = 0.25  # density


@dataclass(frozen=True, eq=False)
class AgeLayer:
    site: Site
    keys: list[tuple[Key, float]]  # with their shares
    repair: Repair | None
    allowed: Floats | None

    def add_to(self, change: Density, grid: Grid) -> None:
        added, scale = np.zeros_like(change), np.ones(grid.shape, np.float32)
        # A draft blends keys that it has sampled before. At full size, one sampling is cheaper.
        for key, share in self.keys if grid.is_draft else [(self._blended, 1.0)]:
            inputs, sample = (key, Same(self.allowed)), partial(self._on, key, grid)
            density, structure = self.site.for_grid(key.years, grid, inputs, sample)
            cv2.scaleAdd(density, share, added, added)
            cv2.scaleAdd(structure, share, scale, scale)
        # The keys deepen or fade the photo's own marks. Where healing has taken a mark out, what
        # it took must change alike, or the mark would return, or turn pale.
        cv2.add(times(change, scale), added, change)

    @cached_property
    def _blended(self) -> Key:
        keys, shares = zip(*self.keys, strict=True)
        blended = {}
        for field in fields(Key):
            values = [getattr(key, field.name) for key in keys]
            if values[0] is not None:
                blended[field.name] = sum(map(operator.mul, values, shares))
        return replace(keys[0], **blended)

    def _on(self, key: Key, grid: Grid) -> tuple[Density, Floats]:
        site = self.site
        density = site.sample(key.density, grid)
        if self.repair and key.healing is not None:
            self.repair.add_to(density, grid, key.healing)
        if key.pores is not None:
            density += cv2.merge([_pores(site, grid) * site.sample(key.pores, grid)] * 3)
        structure = site.sample(key.structure, grid)
        if why_no_pigment(site):  # a black-and-white photo stays so
            density = cv2.merge([mix(density, GREY)] * 3)
        if self.allowed is None:
            return density, structure
        allowed = site.sample(self.allowed, grid)
        return times(density, allowed), structure * allowed


def _pores(site: Site, grid: Grid) -> Floats:
    """Return the photo's own finest detail."""
    sigma = max(PORE_SIGMA * site.eye_distance / grid.step, 0.5)
    wider = Grid(grid.box.grown(3 * sigma * grid.step).aligned(grid.step) & site.box, grid.step)
    darkness = mix(
        site.photo.space.density(site.pixels(grid.step)[wider.slices_in(site.box)]), GREY
    )
    detail = (darkness - blur(darkness, sigma))[grid.slices_in(wider.box)]
    return detail.clip(-_DEEPEST_PORE, _DEEPEST_PORE)


def age_layer(
    site: Site, recipe: Recipe, library: Library | None, allowed: Floats | None, progress: Progress
) -> AgeLayer | None:
    look, face = site.look(recipe), site.face
    if not look.age or face is None or why_not_aged(site.head) or not site.skin.any():
        return None
    skin = site.cache.get("own skin", None, lambda: own_skin(site, face, part(progress, 0, 0.3)))
    synthesis, repair = part(progress, 0.3, 1), None
    if look.age > 0 and library:
        age = ASSUMED_AGE if look.current_age is None else look.current_age
        keys = site.cache.get(
            "older",
            (library, age, look.age_seed),
            lambda: older_keys(skin, library, age, look.age_seed, synthesis),
        )
    else:
        keys, repair = site.cache.get("younger", None, lambda: younger_keys(skin, synthesis))
    stops = np.abs([0, *(OLDER_YEARS if look.age > 0 else YOUNGER_YEARS)])
    shares = [float(np.interp(abs(look.age), stops, row)) for row in np.eye(len(stops))[1:]]
    near = [(key, share) for key, share in zip(keys, shares, strict=True) if share]
    return AgeLayer(site, near, repair, allowed)


def sag_of(site: Site, recipe: Recipe, allowed: Floats | None) -> Sag | None:
    look, face = site.look(recipe), site.face
    if not (look.age and look.sagging) or face is None or why_not_aged(site.head):
        return None
    return Sag(
        site,
        site.cache.get("sag", Same(allowed), lambda: yearly_sag(site, face, allowed)),
        look.age,
    )

"""Surface reflection, from a parallel- and a cross-polarised photo (Tsumura et al., section 3)."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import GREY, feather, mix, resize, shrink, times
from engine.photo.colour import TOE
from engine.photo.photo import Photo
from engine.scene.site import Site
from engine.tools.task import Task

_LARGEST_DRIFT = 0.1  # eye distances that the sitter may move between the two
_FEATHER = 0.03

_MOST_TAKEN = -0.95  # of a pixel's light, as a change


def reflection_of(task: Task) -> "Reflection | None":
    """Return the site's reflection, if the photo has a twin."""
    site, twin = task.site, task.attached.twin
    return site.cache.get("reflection", twin, lambda: Reflection(site, twin) if twin else None)


class Reflection:
    """The light that a site's skin reflects from its surface: all that the crossed twin lacks."""

    def __init__(self, site: Site, twin: Photo) -> None:
        self.site = site
        light = site.photo.space.light(site.pixels(1))
        diffuse = _aligned(twin.space.light(twin.pixels[site.box.slices]), light, site)
        # Reflection has the lamp's colour, white. What differs by channel is misalignment.
        red, green, blue = cv2.split(light - diffuse)
        self._surface = np.maximum(cv2.min(cv2.min(red, green), blue), 0)
        self._by_step = {1: self._surface}
        self._extent = feather(site.skin, _FEATHER * site.unit)
        under = np.exp(-site.density) - resize(self._surface, site.shape)[..., None]
        self.diffuse: Density = -np.log(np.maximum(under, np.float32(TOE)))

    def layer(self, amount: float, allowed: Floats | None) -> "ShineLayer | None":
        extent = self._extent if allowed is None else self._extent * allowed
        return ShineLayer(self, extent * np.float32(amount)) if amount else None

    def on(self, grid: Grid) -> Floats:
        if grid.step not in self._by_step:
            self._by_step[grid.step] = shrink(self._surface, grid.step)
        return self._by_step[grid.step][grid.slices_in(self.site.box)]


@dataclass(frozen=True, eq=False)
class ShineLayer:
    reflection: Reflection
    amount: Floats  # over the analysis image: -1 removes the reflection, 1 doubles it

    def add_to(self, change: Density, grid: Grid) -> None:
        site = self.reflection.site
        density = site.photo.space.density(site.pixels(grid.step)[grid.slices_in(site.box)])
        added = self.reflection.on(grid) * site.sample(self.amount, grid)
        change -= np.log1p(np.maximum(times(np.exp(density), added), np.float32(_MOST_TAKEN)))


def _aligned(diffuse: Floats, light: Floats, site: Site) -> Floats:
    """Shift the twin onto the photo."""
    if min(site.shape) < 32:
        return diffuse
    moving, fixed = (resize(mix(image, GREY), site.shape) for image in (diffuse, light))
    window = cv2.createHanningWindow(site.shape[::-1], cv2.CV_32F)
    drift, _ = cv2.phaseCorrelate(np.sqrt(np.abs(moving)), np.sqrt(np.abs(fixed)), window)
    x, y = np.array(drift) / site.zoom
    if not 0.5 < np.hypot(x, y) < _LARGEST_DRIFT * site.eye_distance:
        return diffuse
    shift = np.array([[1, 0, x], [0, 1, y]])
    return cv2.warpAffine(diffuse, shift, light.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)

"""The Grey hair slider's layer. Each strand turns at its own place on the slider."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.raster import GREY, mix, smoothstep, times
from engine.tools.aging.dyeing import Dyeing
from engine.tools.aging.whitening import Whitening

_TURNING = 0.65  # the span of the slider over which one strand turns
_TURNING_TOGETHER = 0.5  # more, where many share a sample


@dataclass(frozen=True, eq=False)
class HairLayer:
    colour: Whitening | Dyeing
    amount: float  # from 0 to 1
    allowed: Floats | None
    in_colour: bool

    def add_to(self, change: Density, grid: Grid) -> None:
        # The site's cache must not refer back to the site, or the photo would outlive its renderer.
        site, inputs = self.colour.hair.site, (isinstance(self.colour, Dyeing), Same(self.allowed))
        gain, onset, turning = site.for_grid("hair", grid, inputs, partial(self._on, grid))
        reached = self.amount * (1 + turning)
        change += self.colour.change(
            gain, smoothstep(onset, reached, reached - turning), self.amount
        )

    def _on(self, grid: Grid) -> tuple[Floats, Floats, float]:
        """Return the gain once all has turned, when each pixel starts to, and how slowly."""
        hair, site = self.colour.hair, self.colour.hair.site
        density = site.photo.space.density(site.pixels(grid.step)[grid.slices_in(site.box)])
        strands, unresolved = hair.strands.on(grid)
        gain = self.colour.gain(grid, density, strands)
        if not self.in_colour:
            gain = cv2.merge([mix(gain, GREY)] * 3)
        if self.allowed is not None:
            gain = times(gain, site.sample(self.allowed, grid))
        onset = self.colour.onset(site.sample(hair.onset, grid), strands)
        return gain, np.maximum(onset, 0), _TURNING + _TURNING_TOGETHER * unresolved

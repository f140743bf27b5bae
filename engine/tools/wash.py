"""Changes that are computed once in full, at the analysis scale or coarser, and then weighed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import StageCache
from engine.core.geometry import Grid
from engine.core.raster import times
from engine.scene.site import Canvas
from engine.tools.task import Effect


@dataclass(frozen=True, eq=False)
class Sheet:
    """Values over a canvas, one for each `step` × `step` of its analysis pixels."""

    canvas: Canvas
    values: Floats
    step: int = 1
    _kept: StageCache = field(default_factory=StageCache)

    def on(self, grid: Grid) -> Floats:
        """Return the values on a grid of the photo. A draft's are kept for its next frame."""

        def sample() -> Floats:
            return self.canvas.sample(self.values, grid, step=self.step)

        return self._kept.get("draft", grid, sample) if grid.is_draft else sample()

    def at_step(self, step: int) -> Floats:
        """Return the values enlarged to a finer step."""
        if step == self.step:
            return self.values
        height, width = (-(-side // step) for side in self.canvas.shape)
        zoom = self.step / step
        return cv2.resize(self.values, None, fx=zoom, fy=zoom)[:height, :width]


@dataclass(frozen=True, eq=False)
class Wash:
    """A layer: the weighted sum of changes of density, times the share that each place gets."""

    terms: tuple[tuple[Sheet, float], ...]
    coverage: Sheet

    def add_to(self, change: Density, grid: Grid) -> None:
        if not grid.is_draft:  # enlarging costs most, so it is done once for all terms
            change += self._whole.on(grid)
            return
        total = np.zeros_like(change)
        for sheet, weight in self.terms:
            cv2.scaleAdd(sheet.on(grid), weight, total, total)
        change += times(total, self.coverage.on(grid))

    @cached_property
    def _whole(self) -> Sheet:
        step = min(self.coverage.step, *(sheet.step for sheet, _ in self.terms))
        total = sum(sheet.at_step(step) * np.float32(weight) for sheet, weight in self.terms)
        return Sheet(
            self.coverage.canvas, times(np.asarray(total), self.coverage.at_step(step)), step
        )


def wash(change: Sheet | None, weight: float, coverage: Sheet) -> Iterator[Effect]:
    """Yield the effect of one weighed change, if there is any."""
    if change and weight:
        yield Effect(Wash(((change, weight),), coverage), box=change.canvas.box)


def with_washes_summed(effects: Iterable[Effect]) -> Iterator[Effect]:
    """Join the washes that have the same coverage. They only add, so their order is free."""
    sums: dict[Sheet, tuple[tuple[Sheet, float], ...]] = {}
    for effect in effects:
        if isinstance(layer := effect.layer, Wash) and not effect.warp:
            sums[layer.coverage] = sums.get(layer.coverage, ()) + layer.terms
        else:
            yield effect
    for coverage, terms in sums.items():
        yield Effect(Wash(terms, coverage), box=coverage.canvas.box)


def as_needed(weight: float, need: float) -> float:
    """Bend a weight by a need from 0 to 1. With none, only a slider near its end does much."""
    return float(weight ** (3 - 2 * need)) if weight > 0 else weight

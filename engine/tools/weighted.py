"""Changes that are computed once in full, at the analysis scale or coarser, and then weighed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.cache import StageCache
from engine.core.geometry import Grid
from engine.core.raster import add_weighted, enlarge, times
from engine.core.resampling import Placement, add_interpolated
from engine.scene.site import Roi
from engine.tools.task import Effect


@dataclass(frozen=True, eq=False)
class RoiMap:
    """Values over an ROI, one for each `step` × `step` of its analysis pixels."""

    roi: Roi
    values: Floats
    step: int = 1
    _kept: StageCache = field(default_factory=StageCache)

    def on(self, grid: Grid) -> Floats:
        """Return the values on a grid of the photo. A draft's are kept for its next frame."""

        sample = partial(self.roi.sample, self.values, grid, step=self.step)
        return self._kept.get("draft", grid, sample) if grid.is_draft else sample()

    def add_to(self, change: Density, grid: Grid) -> None:
        add_interpolated(change, self.values, self.roi.placement(grid, self.step))

    def at_step(self, step: int) -> Floats:
        """Return the values enlarged to a finer step."""
        shape = [-(-side // step) for side in self.roi.shape]
        return enlarge(self.values, self.step / step, shape)


@dataclass(frozen=True, eq=False)
class WeightedLayer:
    """A layer: the weighted sum of changes of density, times the share that each place gets."""

    terms: tuple[tuple[RoiMap, float], ...]
    coverage: RoiMap

    def add_to(self, change: Density, grid: Grid) -> None:
        if grid.is_draft:
            terms = [(roi_map.on(grid), weight) for roi_map, weight in self.terms]
            add_weighted(change, terms, self.coverage.on(grid))
        else:  # enlarging costs most, so it is done once for all terms
            self._whole.add_to(change, grid)

    @cached_property
    def _whole(self) -> RoiMap:
        sums = [self._sum(step) for step in sorted({roi_map.step for roi_map, _ in self.terms})]
        step = min(self.coverage.step, sums[0].step)
        total = sums[0].at_step(step)
        for coarser in sums[1:]:
            ratio = step / coarser.step
            add_interpolated(total, coarser.values, Placement.of_steps(ratio, ratio))
        return RoiMap(self.coverage.roi, times(total, self.coverage.at_step(step)), step)

    def _sum(self, step: int) -> RoiMap:
        terms = [(roi_map.values, weight) for roi_map, weight in self.terms if roi_map.step == step]
        total = np.zeros_like(terms[0][0])
        add_weighted(total, terms, np.ones(total.shape[:2], np.float32))
        return RoiMap(self.coverage.roi, total, step)


def weighted_effect(change: RoiMap | None, weight: float, coverage: RoiMap) -> Iterator[Effect]:
    """Yield the effect of one weighed change, if there is any."""
    if change and weight:
        yield Effect(WeightedLayer(((change, weight),), coverage), box=change.roi.box)


def merge_weighted_layers(effects: Iterable[Effect]) -> Iterator[Effect]:
    """Join the layers that have the same coverage. They only add, so their order is free."""
    sums: dict[RoiMap, tuple[tuple[RoiMap, float], ...]] = {}
    for effect in effects:
        if isinstance(layer := effect.layer, WeightedLayer) and not effect.warp:
            sums[layer.coverage] = sums.get(layer.coverage, ()) + layer.terms
        else:
            yield effect
    for coverage, terms in sums.items():
        yield Effect(WeightedLayer(terms, coverage), box=coverage.roi.box)


def as_needed(weight: float, need: float) -> float:
    """Bend a weight by a need from 0 to 1. With none, only a slider near its end does much."""
    return float(weight ** (3 - 2 * need)) if weight > 0 else weight

"""Taking something crisp off a smooth background, when it was found at a coarser scale."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Density, Mask
from engine.core.cache import Same
from engine.core.geometry import Box, Grid
from engine.core.raster import blur, distance_to, times
from engine.scene.parser import Parsing
from engine.scene.site import Site
from engine.tools.coverage import HALF, halved
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, weighted_effect

_TILE = 96  # pixels along a sample of grain, at most
_GRAIN = 0.8  # its size, in pixels of the map that it was lost from
_STRONGEST = 4.5  # times the grain's median contrast; more is a speck, which must not be copied
_PIECE = 64  # columns


@dataclass(frozen=True, eq=False)
class Removal:
    """A change, and where the photo's finest detail gives way to the background's grain."""

    change: RoiMap
    crisp: RoiMap  # from 0 to 1
    bare: Mask  # clean background, at the step of `crisp`

    @cached_property
    def view(self) -> Site:
        """Its box as a site, to ask what the user has protected there."""
        roi = self.change.roi
        whole = np.ones(roi.shape, np.bool_)
        return roi if isinstance(roi, Site) else Site.on(roi, whole, whole, Parsing([]))

    @cached_property
    def grain(self) -> Density:
        """A sample of it, from the widest clean place."""
        roi, step = self.crisp.roi, self.crisp.step
        room = distance_to(np.pad(~self.bare, 1, constant_values=True))[1:-1, 1:-1]
        row, column = np.unravel_index(room.argmax(), room.shape)
        half = np.clip(room.max() * step / roi.zoom / np.sqrt(2), 1, _TILE / 2)
        box = Box.around(roi.to_photo([column * step, row * step])).grown(half) & roi.box
        sample = roi.photo.space.density(roi.photo.pixels[box.slices])
        sample -= blur(sample, _GRAIN * step / roi.zoom)
        limit = _STRONGEST * np.median(np.abs(sample))
        return sample.clip(-limit, limit)

    def to_grain(self, box: Box) -> Density:
        """Return the change from the photo's finest detail to that grain."""
        roi, (height, width) = self.change.roi, self.grain.shape[:2]
        rows, columns = np.arange(box.top, box.bottom), np.arange(box.left, box.right)
        change = self.grain.take(rows % height, 0).take(columns % width, 1)
        if roi.zoom < 1:
            change += roi.sample(roi.density, Grid(box))
            change -= roi.photo.space.density(roi.photo.pixels[box.slices])
        return change


def removal_effects(task: Task, removal: Removal, share: RoiMap, weight: float) -> Iterator[Effect]:
    """Yield its effects, as far as `share`, at the step `HALF`, says and the user allows."""
    roi, given = share.roi, share
    if (allowed := task.allowed_on(removal.view)) is not None:
        share = removal.view.cache.get(
            "share",
            (given, Same(allowed)),
            lambda: RoiMap(roi, given.values * halved(allowed), HALF),
        )
    if weight:
        yield Effect(_GrainLayer(removal, share, weight), box=roi.box)
        yield from weighted_effect(removal.change, weight, share)


@dataclass(frozen=True, eq=False)
class _GrainLayer:
    removal: Removal
    share: RoiMap
    weight: float

    def add_to(self, change: Density, grid: Grid) -> None:
        share = self.removal.crisp.on(grid) * self.share.on(grid) * np.float32(self.weight)
        box = grid.box
        if change.any():  # a hair that is gone does not turn grey
            change -= times(change, share)
        if grid.step > 1:
            return
        used = np.maximum.reduceat(share.max(axis=0), np.arange(0, box.width, _PIECE)) > 0
        edges = np.flatnonzero(np.diff(used, prepend=False, append=False)) * _PIECE
        for left, right in edges.reshape(-1, 2).tolist():
            piece = Box(box.left + left, box.top, box.left + right, box.bottom) & box
            own = piece.within(box).slices
            change[own] += times(self.removal.to_grain(piece), share[own])

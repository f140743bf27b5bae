"""A picture that is cheap to change in one place, and to keep as it was before."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from engine.core.arrays import Mask, Pixels
from engine.core.geometry import Box, Grid
from engine.core.patches import Patch, lay
from engine.photo.samples import at_depth

SIDE = 256  # pixels


@dataclass(frozen=True, eq=False)
class _Tile:
    box: Box
    pixels: Pixels
    dtype: DTypeLike  # the photo's

    @cached_property
    def patch(self) -> Patch:
        return Patch(Grid(self.box), at_depth(self.pixels, self.dtype))


@dataclass(frozen=True, eq=False)
class TiledImage:
    """A photo, the `retouch` that lies on it, and the tiles that were painted on both.

    An 8-bit photo is read and painted in 16 bits, or many faint strokes would shift its colours.
    """

    photo: Pixels
    retouch: Sequence[Patch] = ()
    tiles: Mapping[Box, _Tile] = field(default_factory=dict)

    @property
    def frame(self) -> Box:
        return Box.of(self.photo)

    @property
    def patches(self) -> list[Patch]:
        """The painted tiles. One that has not changed is the same object as before."""
        return [tile.patch for tile in self.tiles.values()]

    def original(self, box: Box) -> Pixels:
        return _deepened(self.photo[box.slices])

    def unpainted(self, box: Box) -> Pixels:
        pixels = np.array(self.photo[box.slices], order="C")
        lay(self.retouch, pixels, box)
        return _deepened(pixels)

    def read(self, box: Box) -> Pixels:
        pixels = self.unpainted(box)
        painted = filter(None, map(self.tiles.get, self._squares(box)))
        lay((Patch(Grid(tile.box), tile.pixels) for tile in painted), pixels, box)
        return pixels

    def painted(self, box: Box, pixels: Pixels, touched: Mask) -> TiledImage:
        """Return the picture with new `pixels` in a box. They differ only where `touched`."""
        tiles, new = dict(self.tiles), [Patch(Grid(box), pixels)]
        for square in self._squares(box):
            if touched[(square & box).within(box).slices].any():
                own = tiles[square].pixels.copy() if square in tiles else self.unpainted(square)
                lay(new, own, square)
                tiles[square] = _Tile(square, own, self.photo.dtype)
        return replace(self, tiles=tiles)

    def _squares(self, box: Box) -> Iterator[Box]:
        box, frame = box.aligned(SIDE), self.frame
        for top in range(box.top, box.bottom, SIDE):
            for left in range(box.left, box.right, SIDE):
                yield Box(left, top, left + SIDE, top + SIDE) & frame


def _deepened(pixels: Pixels) -> Pixels:
    return pixels * np.uint16(0xFFFF // 0xFF) if pixels.dtype == np.uint8 else pixels

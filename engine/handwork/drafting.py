"""Hand work in a slider's drafts, which cannot wait for the strokes to be painted again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.geometry import Grid
from engine.core.raster import shrink, times
from engine.handwork.cover import cover_of
from engine.handwork.tiles import TiledImage
from engine.photo.samples import at_depth, rounded
from engine.recipe import Stroke


@dataclass(frozen=True, eq=False)
class _Piece:
    where: tuple[slice, slice]
    painted: Floats
    unpainted: Floats
    follows: Floats  # how much of a slider's change shows: none under Restore


@dataclass(frozen=True, eq=False)
class DraftedStrokes:
    """The strokes as they were painted on an earlier retouch, on one grid."""

    pieces: Sequence[_Piece]

    @classmethod
    def of(cls, image: TiledImage, strokes: Sequence[Stroke], grid: Grid) -> "DraftedStrokes":
        follows = np.ones(grid.shape, np.float32)
        for stroke in strokes:
            if stroke.mode == "restore" and (own := grid.cropped(stroke.box.aligned())).box.area:
                follows[own.slices_in(grid.box)] *= 1 - cover_of(stroke, own)

        def small(pixels: Pixels) -> Floats:
            return at_depth(shrink(pixels, grid.step), image.photo.dtype).astype(np.float32)

        pieces = []
        for box in image.tiles:
            if (own := grid.cropped(box)).box.area:
                where = own.slices_in(grid.box)
                after, before = small(image.read(own.box)), small(image.unpainted(own.box))
                pieces.append(_Piece(where, after, before, follows[where]))
        return cls(pieces)

    def lay_on(self, pixels: Pixels) -> None:
        """Change a draft of the grid in place."""
        for piece in self.pieces:
            since = times(pixels[piece.where] - piece.unpainted, piece.follows)
            pixels[piece.where] = rounded(piece.painted + since, pixels.dtype)

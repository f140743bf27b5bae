"""Running a convolutional network only where a mask is, so that its time follows the skin."""

import math
from collections.abc import Iterator

import numpy as np

from engine.core import network
from engine.core.arrays import Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import bounds, shrink

_LONGEST = 896  # pixels; a face is one tile, and a body is worked through in little memory
_WORTH_A_CUT = 0.85  # of a tile's cost, that its two halves may have
_CALL = 4000  # pixels that cost as much as one more call
_CUTS = 8  # that are tried along a side


def run_on_tiles(
    model: str,
    given: Floats,
    where: Mask,
    answer: Floats,
    *,
    step: int,
    multiple: int,
    context: float,
) -> None:
    """Fill `answer`, (planes, H / step, W / step), round `where` with the model's for `given`.

    `given` is (planes, H, W). The model takes sides that are a `multiple`, and is shown at least
    `context` pixels round each tile.
    """
    frame, context = Box.of(where), multiple * math.ceil(context / multiple)
    for tile in tiles_over(where, multiple, context):
        seen = tile.grown(context) & frame
        padding = (0, 0), (0, -seen.height % multiple), (0, -seen.width % multiple)
        (output,) = network.run(model, np.pad(given[:, *seen.slices], padding, "edge")[None])[0]
        own = answer[:, *_coarser(tile, step).slices]
        inner = output[:, *_coarser(tile.within(seen), step).slices]
        own[:] = inner[:, : own.shape[1], : own.shape[2]]


def tiles_over(mask: Mask, multiple: int, context: int) -> list[Box]:
    """Return boxes that cover the mask and little else, with corners at a `multiple`."""
    cells = shrink(mask.astype(np.float32), multiple) > 0

    def tightened(box: Box) -> Box:
        own = bounds(cells[box.slices])
        return own.within(Box(-box.left, -box.top, 0, 0))

    def cost(box: Box) -> float:
        return (box.grown(context / multiple) & Box.of(cells)).area + _CALL / multiple**2

    def halves(box: Box) -> Iterator[tuple[Box, Box]]:
        for x in range(box.left, box.right, -(-box.width // _CUTS))[1:]:
            yield Box(box.left, box.top, x, box.bottom), Box(x, box.top, box.right, box.bottom)
        for y in range(box.top, box.bottom, -(-box.height // _CUTS))[1:]:
            yield Box(box.left, box.top, box.right, y), Box(box.left, y, box.right, box.bottom)

    def cut(box: Box) -> list[Box]:
        pairs = [tuple(map(tightened, pair)) for pair in halves(box)]
        if is_long := max(box.shape) * multiple > _LONGEST:
            along = int(box.width > box.height)
            pairs = [p for p in pairs if max(each.shape[along] for each in p) < box.shape[along]]
        best = min(pairs, key=lambda pair: sum(map(cost, pair)), default=None)
        if best and (is_long or sum(map(cost, best)) < _WORTH_A_CUT * cost(box)):
            return [tile for half in best for tile in cut(half)]
        return [box]

    if not cells.any():
        return []
    return [
        Box(*(multiple * edge for edge in (box.left, box.top, box.right, box.bottom)))
        & Box.of(mask)
        for box in cut(bounds(cells))
    ]


def _coarser(box: Box, step: int) -> Box:
    return Box(*(-(-edge // step) for edge in (box.left, box.top, box.right, box.bottom)))

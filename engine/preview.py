"""Pictures for a screen: filtered copies at each zoom, and what the overlays draw."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Pixels
from engine.detection.marks import Findings
from engine.geometry import MAX_STEP, Grid
from engine.photo.colour import ColourSpace
from engine.photo.display import Display
from engine.raster import shrink

_BAND = 256  # rows converted at a time, which spares a second full-size copy
_CHANGE_GAIN = 4
_NEEDLE_CELLS = (1, 2, 4, 8, 16, 32, 64, 128)


@dataclass(frozen=True, eq=False)
class Pyramid:
    """An area of the photo in a display's colours, at its grid's step and each coarser one."""

    grid: Grid
    levels: dict[int, NDArray[np.uint8]]  # by step; (h, w, 4) blue, green, red, 255


def screen_pyramid(pixels: Pixels, grid: Grid, space: ColourSpace, display: Display) -> Pyramid:
    finest = np.empty((*pixels.shape[:2], 4), np.uint8)
    for top in range(0, len(pixels), _BAND):
        rows = slice(top, top + _BAND)
        cv2.cvtColor(display.convert(pixels[rows], space), cv2.COLOR_RGB2BGRA, dst=finest[rows])
    return _halved(finest, grid)


def change_pyramid(edited: Pyramid, original: Pyramid) -> Pyramid:
    """Return the difference from the whole original, amplified, on middle grey."""
    grid = edited.grid
    before = original.levels[grid.step][grid.slices_in(original.grid.box)]
    change = cv2.addWeighted(edited.levels[grid.step], _CHANGE_GAIN, before, -_CHANGE_GAIN, 128)
    change[..., 3] = 255
    return _halved(change, grid)


def _halved(finest: NDArray[np.uint8], grid: Grid) -> Pyramid:
    step, levels = grid.step, {grid.step: finest}
    while step < MAX_STEP:
        levels[2 * step] = shrink(levels[step], 2)
        step *= 2
    return Pyramid(grid, levels)


def screen_words(picture: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """Return an RGB picture as one opaque ARGB word for each pixel."""
    return cv2.cvtColor(picture, cv2.COLOR_RGB2BGRA).view(np.uint32)[..., 0]


def response_levels(findings: Findings) -> NDArray[np.uint8]:
    """Return the Gabor response from 1 to 255 inside the regions, and 0 outside them."""
    inside = (findings.regions >= 0) & findings.site.skin
    if not inside.any():
        return np.zeros(inside.shape, np.uint8)
    response = findings.lines.response
    strong = max(float(np.quantile(response[inside], 0.995)), 1e-3)
    return ((1 + 254 * np.clip(response / strong, 0, 1)) * inside).astype(np.uint8)


def needles(findings: Findings, levels: NDArray[np.uint8]) -> dict[int, Floats]:
    """Return, by cell size in analysis pixels, one needle for each cell of the regions.

    A row is x and y in the photo, then a direction whose length, up to 1, is the weight.
    Each cell shows its strongest line, because a mean would lose thin lines when zoomed out.
    """
    rows, columns = np.meshgrid(*map(np.arange, levels.shape), indexing="ij", copy=False)
    weight, angle = levels, findings.lines.angle
    by_cell = {}
    for cell in _NEEDLE_CELLS:
        if cell > 1:
            weight, rows, columns = _strongest_of_four(weight, rows, columns)
        middles = levels[cell // 2 :: cell, cell // 2 :: cell]  # so that none lies outside
        down, across = np.nonzero(middles)
        turn = angle[rows[down, across], columns[down, across]]
        length = np.sqrt(weight[down, across] / np.float32(255))
        centres = findings.site.to_photo(np.column_stack([across, down]) * cell + (cell - 1) / 2)
        by_cell[cell] = np.column_stack([centres, length * np.cos(turn), length * np.sin(turn)])
    return by_cell


def _strongest_of_four(weight: NDArray[Any], *others: NDArray[Any]) -> list[NDArray[Any]]:
    """Halve the arrays, keeping from each 2 × 2 block the place where `weight` is largest."""
    margin = (0, weight.shape[0] % 2), (0, weight.shape[1] % 2)
    arrays = [np.pad(array, margin) for array in (weight, *others)]
    best = [array[::2, ::2] for array in arrays]
    for row, column in ((0, 1), (1, 0), (1, 1)):
        rivals = [array[row::2, column::2] for array in arrays]
        wins = rivals[0] > best[0]
        best = [np.where(wins, rival, held) for rival, held in zip(rivals, best, strict=True)]
    return best

"""The photo and its edits in a display's colours, filtered for each zoom."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Pixels
from engine.core.geometry import MAX_STEP, Box, Grid, merge_overlapping
from engine.core.parallel import in_bands
from engine.core.raster import shrink
from engine.photo.display import Display
from engine.photo.photo import Photo
from engine.photo.samples import at_depth

CHANGE_GAIN = 4

_BAND_PIXELS = 400_000  # converted at a time, which spares a second full-size copy
_BEHIND = 96
_RIDGE_LEVELS = 2, 7
_MIDDLE_GREY = 128


@dataclass(frozen=True, eq=False)
class Pyramid:
    """An area of the photo in a display's colours, at every step. A draft has only its own."""

    grid: Grid
    levels: dict[int, NDArray[np.uint8]]  # by step; (h, w, 4) blue, green, red, 255

    def on(self, grid: Grid) -> NDArray[np.uint8]:
        return self.levels[grid.step][grid.slices_in(self.grid.box)]


class Cover(Pyramid):
    """A draft's own pixels, to lay on the screen. Their fourth byte is their opacity."""


def screen_pyramid(photo: Photo, pixels: Pixels, grid: Grid, display: Display) -> Pyramid:
    """Convert the photo's pixels on `grid`, edited or not. Transparency shows as grey."""
    alpha = (
        None if photo.alpha is None else photo.alpha[grid.box.slices][:: grid.step, :: grid.step]
    )
    finest = np.empty((*pixels.shape[:2], 4), np.uint8)

    def convert(rows: slice) -> None:
        shown = display.convert(pixels[rows], photo.space)
        if alpha is not None:
            cover = np.clip(at_depth(alpha[rows], np.float32), 0, 1)
            shown = cv2.blendLinear(shown, np.full_like(shown, _BEHIND), cover, 1 - cover)
        cv2.cvtColor(shown, cv2.COLOR_RGB2BGRA, dst=finest[rows])

    in_bands(convert, len(pixels), pixels.shape[1], _BAND_PIXELS)
    return _as_needed(finest, grid)


def change_pyramid(edited: Pyramid, original: Pyramid) -> Pyramid:
    """Return the difference from the whole original, amplified, on middle grey."""
    grid = edited.grid
    before = original.on(grid)
    change = cv2.addWeighted(
        edited.levels[grid.step], CHANGE_GAIN, before, -CHANGE_GAIN, _MIDDLE_GREY
    )
    change[..., 3] = 255
    return _halved(change, grid)


def blended(
    original: Pyramid, first: Sequence[Pyramid], second: Sequence[Pyramid], share: float
) -> list[Pyramid]:
    """Return the draft that lies `share` of the way between two others, at their coarser step."""
    step = max((each.grid.step for each in (*first, *second)), default=1)
    ends = [
        [each if step in each.levels else _halved(each.on(each.grid), each.grid) for each in end]
        for end in (first, second)
    ]
    blends = []
    for box in merge_overlapping(each.grid.box for each in (*first, *second)):
        grid = Grid(box, step)
        start, end = (composed(original, each, grid) for each in ends)
        blends.append(_as_needed(cv2.addWeighted(start, 1 - share, end, share, 0), grid))
    return blends


def draft_corrections(
    original: Pyramid,
    settled: Sequence[Pyramid],
    drafts: Sequence[Pyramid],
    view: Box,
    *,
    reshaped: bool = False,
) -> list[Pyramid]:
    """Return what turns the `settled` patches into the coarse `drafts`, on middle grey.

    Laid over the settled picture, they show a slider's effect and leave eyes and pores sharp.
    An edge that has moved would stay sharp in its old place, so a face that is `reshaped` is
    covered with the draft itself along such edges.
    """
    step, seen = drafts[0].grid.step, view.aligned() & original.grid.box
    corrections = []
    for box in merge_overlapping(each.grid.box & seen for each in (*drafts, *settled)):
        if box.area:
            grid = Grid(box, step)
            new, old = (composed(original, each, grid) for each in (drafts, settled))
            difference = cv2.addWeighted(new, 1, old, -1, _MIDDLE_GREY)
            corrections.append(Pyramid(grid, {step: difference}))
            if reshaped:
                cover = cv2.insertChannel(_along_moved_edges(difference), new.copy(), 3)
                corrections.append(Cover(grid, {step: cover}))
    return corrections


def _along_moved_edges(difference: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return an opacity. A change of tone is smooth, and a moved edge leaves a ridge."""
    grey = cv2.cvtColor(difference, cv2.COLOR_BGRA2GRAY)
    ridges = cv2.dilate(cv2.absdiff(grey, cv2.blur(grey, (3, 3))), np.ones((3, 3), np.uint8))
    faint, clear = _RIDGE_LEVELS
    return cv2.convertScaleAbs(cv2.subtract(ridges, faint), alpha=255 / (clear - faint))


def composed(original: Pyramid, patches: Iterable[Pyramid], grid: Grid) -> NDArray[np.uint8]:
    """Return a grid of the photo with the patches laid in. It may be a view of either."""
    patches = [patch for patch in patches if patch.grid.box.overlaps(grid.box)]
    for whole in patches[-1:] or [original]:
        if whole.grid.box.holds(grid.box):
            return whole.on(grid)
    pixels = original.on(grid).copy()
    for patch in patches:
        shared = grid.cropped(patch.grid.box)
        pixels[shared.slices_in(grid.box)] = patch.on(shared)
    return pixels


def _as_needed(finest: NDArray[np.uint8], grid: Grid) -> Pyramid:
    return Pyramid(grid, {grid.step: finest}) if grid.step > 1 else _halved(finest, grid)


def _halved(finest: NDArray[np.uint8], grid: Grid) -> Pyramid:
    step, levels = grid.step, {grid.step: finest}
    while step < MAX_STEP:
        levels[2 * step] = shrink(levels[step], 2)
        step *= 2
    return Pyramid(grid, levels)

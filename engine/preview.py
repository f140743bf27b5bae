"""Pictures for a screen: filtered copies at each zoom, and what the overlays draw."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Mask, Pixels
from engine.detection.marks import Findings
from engine.geometry import MAX_STEP, Box, Grid
from engine.photo.display import Display
from engine.photo.photo import Photo
from engine.photo.samples import at_depth
from engine.raster import resize, shrink

_BAND = 256  # rows converted at a time, which spares a second full-size copy
_BEHIND = 96
_CHANGE_GAIN = 4
_GREY_WORD = np.uint32(0xFF808080)
_BLOCKY_FROM = 4.0  # the zoom from which single pixels are what one wants to see
_SAMPLES_ACROSS = 6  # of a needle's square, so that its cost does not grow with its size


@dataclass(frozen=True, eq=False)
class Pyramid:
    """An area of the photo in a display's colours, at its grid's step and each coarser one."""

    grid: Grid
    levels: dict[int, NDArray[np.uint8]]  # by step; (h, w, 4) blue, green, red, 255


def screen_pyramid(photo: Photo, pixels: Pixels, grid: Grid, display: Display) -> Pyramid:
    """Convert the photo's pixels on `grid`, edited or not. Transparency shows as grey."""
    alpha = (
        None if photo.alpha is None else photo.alpha[grid.box.slices][:: grid.step, :: grid.step]
    )
    finest = np.empty((*pixels.shape[:2], 4), np.uint8)
    for top in range(0, len(pixels), _BAND):
        rows = slice(top, top + _BAND)
        shown = display.convert(pixels[rows], photo.space)
        if alpha is not None:
            cover = np.clip(at_depth(alpha[rows], np.float32), 0, 1)
            shown = cv2.blendLinear(shown, np.full_like(shown, _BEHIND), cover, 1 - cover)
        cv2.cvtColor(shown, cv2.COLOR_RGB2BGRA, dst=finest[rows])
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


@dataclass(frozen=True, eq=False)
class Sprite:
    """Pixels to copy to the screen one for one. Its place counts from the photo's corner."""

    left: int
    top: int
    pixels: NDArray[np.uint8]  # (h, w, 4)


def photo_sprite(
    original: Pyramid, patches: Iterable[Pyramid], view: Box, zoom: float, *, on_grey: bool = False
) -> Sprite:
    """Return `view` with the patches laid in, at `zoom` screen pixels for each of the photo's.

    They are joined before they are scaled, so no seam shows and nothing shifts between before
    and after. That needs them at full resolution; a draft goes through `draft_sprite`.
    """
    step = _step_for(zoom)
    frame = original.grid.box
    box = view.aligned() & frame
    pixels = original.levels[step][Grid(box, step).slices_in(frame)]
    patches = [patch for patch in patches if (patch.grid.box & box).area]
    if on_grey:
        pixels = np.full(pixels.shape[:2], _GREY_WORD)[..., None].view(np.uint8)
    elif patches:
        pixels = pixels.copy()
    for patch in patches:
        shared = Grid(patch.grid.box & box, step)
        pixels[shared.slices_in(box)] = patch.levels[step][shared.slices_in(patch.grid.box)]
    scaled = _scaled(pixels, zoom * step, zoom * step, blocky=zoom >= _BLOCKY_FROM)
    return Sprite(round(box.left * zoom), round(box.top * zoom), np.ascontiguousarray(scaled))


def draft_sprite(draft: Pyramid, view: Box, zoom: float) -> Sprite:
    """Return a patch by itself, placed to within half a screen pixel."""
    level = draft.levels[max(draft.grid.step, _step_for(zoom))]
    return tint_sprite(level.view(np.uint32)[..., 0], draft.grid.box, view, zoom)


def tint_sprite(words: NDArray[np.uint32], box: Box, view: Box, zoom: float) -> Sprite:
    """Return what is in `view` of premultiplied ARGB words that span `box` of the photo."""
    across, down = box.width / words.shape[1], box.height / words.shape[0]
    seen = (view & box).within(box)
    corners = [(seen.left / across, seen.top / down), (seen.right / across, seen.bottom / down)]
    part = Box.around(corners).grown(1) & Box.of(words)
    pixels = np.ascontiguousarray(words[part.slices])[..., None].view(np.uint8)
    left, top = box.left + part.left * across, box.top + part.top * down
    return Sprite(
        round(left * zoom), round(top * zoom), _scaled(pixels, across * zoom, down * zoom)
    )


def _step_for(zoom: float) -> int:
    """Return the coarsest level that still has a pixel for each of the screen's."""
    return int(np.clip(2 ** np.floor(-np.log2(zoom)), 1, MAX_STEP))


def _scaled(
    pixels: NDArray[np.uint8], across: float, down: float, *, blocky: bool = False
) -> NDArray[np.uint8]:
    if across == down == 1:
        return pixels
    across, down = max(across, 1 / pixels.shape[1]), max(down, 1 / pixels.shape[0])
    method = cv2.INTER_NEAREST if blocky else cv2.INTER_LINEAR
    return cv2.resize(pixels, None, fx=across, fy=down, interpolation=method)


def screen_words(picture: NDArray[np.uint8], shown: Mask) -> NDArray[np.uint32]:
    """Return an RGB picture as ARGB words, clear outside a mask of any resolution."""
    words = cv2.cvtColor(picture, cv2.COLOR_RGB2BGRA).view(np.uint32)[..., 0]
    return words * resize(shown, words.shape)


def response_levels(findings: Findings) -> NDArray[np.uint8]:
    """Return the Gabor response from 1 to 255 inside the regions, and 0 outside them."""
    inside = (findings.regions >= 0) & findings.site.skin
    if not inside.any():
        return np.zeros(inside.shape, np.uint8)
    response = findings.lines.response
    strong = max(float(np.quantile(response[inside][::7], 0.995)), 1e-3)
    return ((1 + 254 * np.clip(response / strong, 0, 1)) * inside).astype(np.uint8)


def needles(findings: Findings, levels: NDArray[np.uint8], view: Box, cell: int) -> Floats:
    """Return a needle for each square of `cell` analysis pixels that is in view and in a region.

    A row is x and y in the photo, then a direction whose length, up to 1, is the weight.
    Each square shows its strongest line, because a mean would lose thin lines when zoomed out.
    """
    corners = findings.site.to_analysis([(view.left, view.top), (view.right, view.bottom)])
    box = Box.around(corners).aligned(cell) & Box.of(levels)
    middle = cell // 2
    down, across = np.nonzero(levels[box.slices][middle::cell, middle::cell])
    tops, lefts = box.top + cell * down[:, None], box.left + cell * across[:, None]
    offsets = np.arange(0, cell, max(cell // _SAMPLES_ACROSS, 1))
    rows = np.minimum(tops + offsets.repeat(len(offsets)), levels.shape[0] - 1)
    columns = np.minimum(lefts + np.tile(offsets, len(offsets)), levels.shape[1] - 1)
    strongest = np.arange(len(rows)), levels[rows, columns].argmax(1)
    place = rows[strongest], columns[strongest]
    angle, length = findings.lines.angle[place], np.sqrt(levels[place] / np.float32(255))
    centres = findings.site.to_photo(np.hstack([lefts, tops]) + middle)
    return np.column_stack([centres, length * np.cos(angle), length * np.sin(angle)])

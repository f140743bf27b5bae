"""What the overlays draw: maps, line strength and needles."""

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Mask
from engine.core.geometry import MAX_STEP, Box
from engine.core.raster import resize
from engine.detection.marks import Findings

_SAMPLES_ACROSS = 6  # of a needle's square, so that its cost does not grow with its size

_STRONG_QUANTILE = 0.995
_SAMPLED = 7  # every so many pixels give the quantile
_FAINTEST = 1e-3
_LEVELS = 254  # above 1; 0 is outside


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
    strong = max(float(np.quantile(response[inside][::_SAMPLED], _STRONG_QUANTILE)), _FAINTEST)
    return ((1 + _LEVELS * np.clip(response / strong, 0, 1)) * inside).astype(np.uint8)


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


def shrunk_labels(findings: Findings) -> dict[int, NDArray[np.int32]]:
    """Return the marks' labels by step. Thin marks stay whole, where averaging would lose them."""
    step, levels = 1, {1: findings.labels}
    while step < MAX_STEP:
        finer = np.pad(levels[step], [(0, side % 2) for side in levels[step].shape])
        rows = np.maximum(finer[::2], finer[1::2])
        step *= 2
        levels[step] = np.maximum(rows[:, ::2], rows[:, 1::2])
    return levels

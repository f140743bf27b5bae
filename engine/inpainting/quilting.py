"""Constrained quilting (Batool & Chellappa, section III-B)."""

from functools import cache

import cv2
import numpy as np

from engine.core.arrays import Floats, Labels, Mask
from engine.core.raster import masked_blur, nearest_pixels
from engine.inpainting import _quilt

_CANDIDATES = 96
_SEARCH_RADIUS = 64
_CONTRAST_WEIGHT = 1.5
_REUSE_WEIGHT = 0.6  # as much as a poor match, so that a patch is seldom seen twice
_SOURCES_FOR_EACH = 4  # patch of the gaps; with fewer, the patches are made smaller
_SMALLEST_SIDE = 5  # pixels; at that, any source will do
_POWER_SIGMA = 1.2  # sides
_LEAST_POWER = np.float32(1e-8)
_THINNING = 5  # one place in so many is tried, on an even lattice


def quilt(texture: Floats, holes: Mask, clean: Mask, *, side: int = 9) -> Labels:
    """Return (H, W, 2): the dy and dx from each pixel of `holes` to its source in `clean`.

    `texture` is one plane of fine detail. Patches shrink from `side` until the clean skin has
    room for them; if it has none, every offset is 0.
    """
    offsets = np.zeros((*holes.shape, 2), np.int32)
    side = min(side, *holes.shape)
    while side >= 3:
        usable = _all_within(clean, side)
        cells = _cells(holes, side)
        if np.count_nonzero(usable) > (
            _SOURCES_FOR_EACH * len(cells) if side > _SMALLEST_SIDE else 0
        ):
            break
        side -= 2
    else:
        return offsets
    if not len(cells):
        return offsets

    power = texture * texture
    _quilt.quilt(
        np.ascontiguousarray(texture),
        np.ascontiguousarray(holes).view(np.uint8),
        np.ascontiguousarray(clean).view(np.uint8),
        usable.view(np.uint8),
        _log_root(_patch_mean(power, side)),
        _log_root(_patch_mean(masked_blur(power, clean, _POWER_SIGMA * side), side)),
        np.hstack([cells, nearest_pixels(usable, cells)]),
        _spiral(),
        side,
        _CANDIDATES,
        _CONTRAST_WEIGHT,
        _REUSE_WEIGHT,
        offsets,
    )
    return offsets


def _patch_mean(values: Floats, side: int) -> Floats:
    """Indexed, like all here, by the patch's top-left corner."""
    return cv2.blur(values, (side, side), anchor=(0, 0), borderType=cv2.BORDER_CONSTANT)


def _log_root(power: Floats) -> Floats:
    return np.log(np.maximum(power, _LEAST_POWER)) / 2


def _all_within(mask: Mask, side: int) -> Mask:
    square = np.ones((side, side), np.uint8)
    pixels = np.ascontiguousarray(mask).view(np.uint8)
    return cv2.erode(pixels, square, anchor=(0, 0), borderValue=0).view(np.bool_)


def _cells(holes: Mask, side: int) -> Labels:
    """Return the corners, in raster order, of the grid's patches that hold part of a hole."""
    stride = side - side // 3
    tops, lefts = (
        np.unique(np.append(np.arange(0, length - side, stride), length - side))
        for length in holes.shape
    )
    rows, columns = np.nonzero(~_all_within(~holes, side)[np.ix_(tops, lefts)])
    return np.column_stack([tops[rows], lefts[columns]]).astype(np.int32)


@cache
def _spiral() -> Labels:
    span = np.arange(-_SEARCH_RADIUS, _SEARCH_RADIUS + 1, dtype=np.int32)
    steps = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    steps = steps[(steps[:, 0] + 2 * steps[:, 1]) % _THINNING == 0]
    return np.ascontiguousarray(steps[np.argsort((steps**2).sum(1), kind="stable")])

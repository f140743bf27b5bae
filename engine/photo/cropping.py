"""Cutting a frame out of a photo's samples."""

from itertools import product

import cv2
import numpy as np

from engine.core.arrays import Pixels
from engine.core.geometry import Box
from engine.photo.frame import Framing, Matrix, mapped
from engine.photo.samples import rounded, white

_TILE = 1024  # pixels; OpenCV warps no picture with a side over 32767
_LANCZOS_REACH = 5  # pixels
_MOST_CHANNELS = 4  # that OpenCV warps at once


def framed(samples: Pixels, framing: Framing, *, has_alpha: bool = False) -> Pixels:
    """Return the frame of (H, W, C) samples. Only straightening changes any, by a Lanczos filter.

    With `has_alpha`, the last channel is an alpha that the others are not multiplied by.
    """
    if framing.is_whole:
        return samples
    frame, (width, height) = framing.frame, framing.size
    if not frame.angle:
        left, top = map(int, framing.rectangle[0])
        upright = np.rot90(samples, -frame.turns)[:, :: -1 if frame.mirrored else 1]
        return np.ascontiguousarray(upright[top : top + height, left : left + width])
    result = np.empty((height, width, samples.shape[2]), samples.dtype)
    back = np.linalg.inv(framing.matrix)
    for top, left in product(range(0, height, _TILE), range(0, width, _TILE)):
        tile = Box(left, top, left + _TILE, top + _TILE) & Box.of(result)
        result[tile.slices] = _resampled(samples, back, tile, has_alpha)
    return result


def _resampled(samples: Pixels, back: Matrix, tile: Box, has_alpha: bool) -> Pixels:
    source = Box.around(mapped(back, tile.corners)).grown(_LANCZOS_REACH) & Box.of(samples)
    values = samples[source.slices].astype(np.float32)
    if has_alpha:  # so that the colour of unseen pixels does not bleed into edges
        values[..., :-1] *= values[..., -1:] / white(samples.dtype)
    # OpenCV counts from the centre of the first pixel.
    first = mapped(back, (tile.left + 0.5, tile.top + 0.5)) - (source.left + 0.5, source.top + 0.5)
    matrix, flags = (
        np.column_stack([back[:2, :2], first]),
        cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP,
    )
    groups = np.split(values, range(_MOST_CHANNELS, values.shape[2], _MOST_CHANNELS), axis=2)
    size = tile.width, tile.height
    values = np.dstack(
        [cv2.warpAffine(each, matrix, size, None, flags, cv2.BORDER_REPLICATE) for each in groups]
    )
    if has_alpha:
        cover = values[..., -1:] / white(samples.dtype)
        values[..., :-1] /= np.where(cover > 0, cover, 1)
    return rounded(values, samples.dtype)

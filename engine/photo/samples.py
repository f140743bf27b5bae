"""Arithmetic on samples, a band of rows at a time so that memory stays small."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import DTypeLike

from engine.core.arrays import Mask, Pixels

DTYPES: dict[int, type[np.generic]] = {8: np.uint8, 16: np.uint16, 32: np.float32}
"""By bits for each sample."""

_BAND_PIXELS = 2**19


def white(dtype: DTypeLike) -> float:
    kind = np.dtype(dtype)
    return 1.0 if kind.kind in "fb" else float(np.iinfo(kind.name).max)


def bands(samples: Pixels) -> Iterator[slice]:
    rows = max(_BAND_PIXELS // samples.shape[1], 1)
    return (slice(top, top + rows) for top in range(0, len(samples), rows))


def by_bands(function: Callable[[Pixels], Pixels], samples: Pixels) -> Pixels:
    """Return `function(samples)` for a function that treats each pixel by itself."""
    probe = function(samples[:1, :1])
    result = np.empty(samples.shape[:2] + probe.shape[2:], probe.dtype)
    for rows in bands(samples):
        result[rows] = function(samples[rows])
    return result


def at_depth(samples: Pixels, dtype: DTypeLike) -> Pixels:
    """Return the same shares of white in another type; the array itself if it has that type."""
    if samples.dtype == dtype:
        return samples
    scale = np.float32(white(dtype) / white(samples.dtype))
    with np.errstate(over="ignore"):  # what overflows is clipped anyway
        return by_bands(lambda band: rounded(band * scale, dtype), samples)


def rounded(values: Pixels, dtype: DTypeLike) -> Pixels:
    """Return the nearest values that `dtype` holds."""
    if np.dtype(dtype).kind != "f":
        values = np.rint(np.clip(values, 0, white(dtype)))
    return values.astype(dtype, copy=False)


def over_white(samples: Pixels) -> Pixels:
    """Return the colour channels as they look on white. The last channel is alpha."""

    def flattened(band: Pixels) -> Pixels:
        cover = at_depth(band[..., -1:], np.float32)
        return rounded(band[..., :-1] * cover + white(band.dtype) * (1 - cover), band.dtype)

    return by_bands(flattened, samples)


def changed_pixels(before: Pixels, after: Pixels) -> Mask:
    changed = np.zeros(before.shape[:2], np.bool_)
    for rows in bands(before):
        differs = before[rows] != after[rows]
        for channel in range(differs.shape[2]):  # several times as fast as any(axis=2)
            changed[rows] |= differs[..., channel]
    return changed

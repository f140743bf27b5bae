"""A redundant wavelet pyramid with exact reconstruction (Tiddeman et al., figure 2).

Each level keeps the image's horizontal and vertical first differences at full size; only the
low-pass is subsampled. With P the filter "reduce, then enlarge" along one axis,

    I - Px·Py = (I - Px)(I + Py) / 2 + (I - Py)(I + Px) / 2

and ``I - P`` ignores constants, so it can be applied to the running sum of a difference band.
That gives short synthesis filters, which differ between even and odd pixels as the paper's do.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats

_LOW_PASS = np.array([1, 4, 6, 4, 1], np.float32) / 16


@dataclass(frozen=True, eq=False)
class Wavelets:
    bands: list[tuple[Floats, Floats]]  # the differences down and across, finest first
    residual: Floats


def decompose(image: Floats, levels: int) -> Wavelets:
    bands = []
    for _ in range(levels):
        bands.append((_difference(image, 0), _difference(image, 1)))
        image = _reduce(_reduce(image, 0), 1)
    return Wavelets(bands, image)


def reconstruct(wavelets: Wavelets) -> Floats:
    image = wavelets.residual
    for pair in reversed(wavelets.bands):
        rows, columns = pair[0].shape[:2]
        image = _enlarge(_enlarge(image, 0, rows), 1, columns)
        for axis, band in enumerate(pair):
            running = np.cumsum(band, axis)
            detail = running - _smoothed(running, axis)
            image += (detail + _smoothed(detail, 1 - axis)) / 2
    return image


def _difference(image: Floats, axis: int) -> Floats:
    return np.diff(image, axis=axis, prepend=image.take([0], axis))


def _filter(image: Floats, axis: int) -> Floats:
    kernel = _LOW_PASS[:, None] if axis == 0 else _LOW_PASS[None]
    return cv2.filter2D(image, -1, kernel).reshape(image.shape)


def _reduce(image: Floats, axis: int) -> Floats:
    return _filter(image, axis).take(np.arange(0, image.shape[axis], 2), axis)


def _enlarge(image: Floats, axis: int, length: int) -> Floats:
    spaced = image.repeat(2, axis).take(np.arange(length), axis)
    spaced.swapaxes(0, axis)[1::2] = 0
    return 2 * _filter(spaced, axis)


def _smoothed(image: Floats, axis: int) -> Floats:
    return _enlarge(_reduce(image, axis), axis, image.shape[axis])

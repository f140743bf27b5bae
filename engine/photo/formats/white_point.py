"""The white balance of a DNG that states it as a chromaticity, which LibRaw gets wrong."""

import io
import struct
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from engine.photo.metadata.directories import Directory

_AS_SHOT_WHITE_XY, _UNUSED_TAG = 50729, 65535
_ANALOG_BALANCE, _AS_SHOT_NEUTRAL = 50727, 50728
_CALIBRATIONS = ((50721, 50723, 50778), (50722, 50724, 50779))  # two matrices and their illuminant
_KELVINS = {
    **dict.fromkeys((3, 17), 2850),
    **dict.fromkeys((1, 4, 9, 18, 20), 5500),
    **dict.fromkeys((10, 19, 21), 6500),
    **dict.fromkeys((11, 22), 7500),
    **{2: 4150, 12: 6400, 13: 5050, 14: 4150, 15: 3525, 16: 2925, 23: 5000, 24: 3200},
}
"""By EXIF's numbers for light sources."""


def states_white_as_xy(first: Directory) -> bool:
    return _AS_SHOT_WHITE_XY in first.entries and _AS_SHOT_NEUTRAL not in first.entries


def without_white(file: BinaryIO, first: Directory) -> BinaryIO:
    """Return a copy in which LibRaw finds no such tag, since it would skew the matrix by it."""
    data = bytearray(file.read())
    entry = struct.pack(
        first.order + "HH", _AS_SHOT_WHITE_XY, first.entries[_AS_SHOT_WHITE_XY].kind
    )
    (directory,) = struct.unpack_from(first.order + "I", data, 4)
    if (at := data.find(entry, directory)) > 0:
        data[at : at + 2] = struct.pack(first.order + "H", _UNUSED_TAG)
    return io.BytesIO(data)


def balance_of(first: Directory) -> list[float] | None:
    """Return LibRaw's four multipliers for that white; None if the tags make no sense.

    The camera's neutral is AnalogBalance · CameraCalibration · ColorMatrix · XYZ. Between two
    illuminants, the matrices are interpolated by the inverse of the colour temperature.
    """
    try:
        x, y = first.fractions(_AS_SHOT_WHITE_XY)
        matrices = {
            1 / _KELVINS.get(first.number(light), 5000): _to_camera(first, colour, calibration)
            for colour, calibration, light in _CALIBRATIONS
            if colour in first.entries
        }
        xyz, ends = np.array([x / y, 1, (1 - x - y) / y]), sorted(matrices)
        neutrals = np.array([matrices[end] @ xyz for end in ends])
        neutral = [float(np.interp(1 / _kelvins(x, y), ends, each)) for each in neutrals.T]
    except (ValueError, ZeroDivisionError):
        return None
    if len(neutral) < 3 or min(neutral) <= 0:
        return None
    return [1 / value for value in (*neutral, neutral[1])[:4]]


def _to_camera(first: Directory, colour: int, calibration: int) -> NDArray[np.float64]:
    matrix = np.reshape(first.fractions(colour), (-1, 3))
    if own := first.fractions(calibration):
        matrix = np.reshape(own, (len(matrix), len(matrix))) @ matrix
    return np.asarray(np.diag(first.fractions(_ANALOG_BALANCE) or [1.0] * len(matrix)) @ matrix)


def _kelvins(x: float, y: float) -> float:
    """McCamy's cubic for the correlated colour temperature."""
    slope = (x - 0.3320) / (0.1858 - y)
    return max(449 * slope**3 + 3525 * slope**2 + 6823.3 * slope + 5520.33, 1000)

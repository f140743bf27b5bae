"""A DNG's opcode lists: the corrections that its maker asks of every converter.

LibRaw runs none of them. Those that multiply the light, as lens shading does, are applied here to
the sensor's values. The others are named. The layouts are those of chapter 7 of the DNG standard.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.photo.metadata.directories import Directory

_BEFORE_LINEARISING, _ON_THE_MOSAIC, _AFTER_DEMOSAICING = 51008, 51009, 51022
_NAMES = {
    **dict.fromkeys((1, 2, 14), "the correction of lens distortion"),
    **dict.fromkeys((3, 9, 12, 13), "a correction of lens shading"),
    **dict.fromkeys((4, 5), "the repair of bad pixels"),
    6: "a trimming of its edges (a crop)",
    **dict.fromkeys((7, 8), "a tone curve for the sensor"),
    **dict.fromkeys((10, 11), "offsets for the sensor's rows or columns"),
}
_HEADER = struct.Struct(">4I")  # the opcode, its version, flags, and the size of its parameters
_AREA = struct.Struct(">4i4I")
_MAP = struct.Struct(">2I4dI")
_GREATEST_GAIN = 256

Indices = NDArray[np.intp]
Gains = Callable[[Indices, Indices, int], Floats]
"""From rows, columns and a plane to the (rows, columns) gains there."""


@dataclass(frozen=True)
class Mosaic:
    """The sensor's active area, in LibRaw's own memory."""

    values: NDArray[np.uint16]  # (H, W, planes); one plane for a colour filter array
    colours: NDArray[np.uint8] | None  # (H, W) under a filter array: 0 red, 1 or 3 green, 2 blue
    black: Floats  # for each colour or plane
    white: float


@dataclass(frozen=True)
class _Scaling:
    rows: range
    columns: range
    planes: range
    gains: Gains


def apply_opcodes(image: Directory, mosaic: Callable[[], Mosaic]) -> list[str]:
    """Correct the sensor's values in place, and return the names of what was left undone."""
    undone = []
    for tag in (_BEFORE_LINEARISING, _ON_THE_MOSAIC, _AFTER_DEMOSAICING):
        try:
            for code, parameters in _listed(image.data(tag)):
                if code not in _SCALINGS or tag == _BEFORE_LINEARISING:
                    undone.append(_NAMES.get(code, f"the unknown correction {code}"))
                    continue
                sensor = mosaic()
                scaling = _SCALINGS[code](parameters, *sensor.values.shape[:2])
                _scale(sensor, scaling, by_colour=tag == _AFTER_DEMOSAICING)
        except (struct.error, ValueError):
            undone.append("a damaged list of lens shading or other corrections")
    return list(dict.fromkeys(undone))


def _listed(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 4
    for _ in range(int.from_bytes(data[:at])):
        code, _, _, size = _HEADER.unpack_from(data, at)
        at += _HEADER.size + size
        yield code, data[at - size : at]


def _scale(sensor: Mosaic, scaling: _Scaling, *, by_colour: bool) -> None:
    """A smooth gain commutes with demosaicing, so one meant for later can go `by_colour`."""
    rows, columns = scaling.rows, scaling.columns
    area = tuple(slice(each.start, each.stop, each.step) for each in (rows, columns))
    colours = None if sensor.colours is None else sensor.colours[area]
    is_split = by_colour and colours is not None
    for plane in scaling.planes[: 3 if is_split else sensor.values.shape[2]]:
        if not is_split and plane >= sensor.values.shape[2]:
            break
        values = sensor.values[..., 0 if is_split else plane][area]
        gains = scaling.gains(np.array(rows, np.intp), np.array(columns, np.intp), plane)
        if not np.all((gains >= 0) & (gains <= _GREATEST_GAIN)):
            raise ValueError("a gain is out of range")
        black = sensor.black[plane if colours is None else colours]
        scaled = np.clip((values - black) * gains + black + 0.5, 0, sensor.white)
        where = values < sensor.white  # what the sensor clipped stays white
        if is_split and colours is not None:
            where &= np.where(colours == 3, 1, colours) == plane
        np.copyto(values, scaled, casting="unsafe", where=where)


def _area(parameters: bytes, height: int, width: int) -> tuple[range, range, range]:
    top, left, bottom, right, plane, planes, down, across = _AREA.unpack_from(parameters)
    if bottom <= top or right <= left:  # an empty area stands for all of the picture
        top, left, bottom, right = 0, 0, height, width
    if min(top, left) < 0:
        raise ValueError("the area starts outside the picture")
    rows, columns = range(top, min(bottom, height), down), range(left, min(right, width), across)
    return rows, columns, range(plane, plane + planes)


def _gain_map(parameters: bytes, height: int, width: int) -> _Scaling:
    """A coarse grid of gains, interpolated linearly. Places are shares of the picture's sides."""
    high, wide, down, across, top, left, planes = _MAP.unpack_from(parameters, _AREA.size)
    table = np.frombuffer(parameters[_AREA.size + _MAP.size :], ">f4").reshape(high, wide, planes)
    if not (table.size and np.isfinite([down, across, top, left]).all()):
        raise ValueError("the map is empty")

    def weights(pixels: Indices, side: int, origin: float, spacing: float, knots: int) -> Floats:
        places = np.clip(((pixels + 0.5) / side - origin) / (spacing or 1), 0, knots - 1)
        return np.maximum(1 - abs(places[:, None] - np.arange(knots)), 0).astype(np.float32)

    def gains(rows: Indices, columns: Indices, plane: int) -> Floats:
        knots = table[..., min(plane, planes - 1)].astype(np.float32)
        by_row = weights(rows, height, top, down, high) @ knots
        return by_row @ weights(columns, width, left, across, wide).T

    return _Scaling(*_area(parameters, height, width), gains)


def _radial_vignette(parameters: bytes, height: int, width: int) -> _Scaling:
    """The gain is 1 + k0 r² + … + k4 r¹⁰, where r is 1 in the farthest corner."""
    *terms, x, y = struct.unpack(">7d", parameters)
    x, y = x * width, y * height
    farthest = max(x, width - x) ** 2 + max(y, height - y) ** 2

    def gains(rows: Indices, columns: Indices, plane: int) -> Floats:
        down, across = (
            ((pixels + 0.5 - centre) ** 2 / farthest).astype(np.float32)
            for pixels, centre in ((rows, y), (columns, x))
        )
        return np.polyval(np.array([*terms[::-1], 1], np.float32), down[:, None] + across)

    return _Scaling(range(height), range(width), range(3), gains)


def _line_scales(axis: int) -> Callable[[bytes, int, int], _Scaling]:
    """One gain for each row (`axis` 0), or for each column."""

    def scaling(parameters: bytes, height: int, width: int) -> _Scaling:
        area = _area(parameters, height, width)
        scales = np.frombuffer(parameters[_AREA.size + 4 :], ">f4").astype(np.float32)
        return _Scaling(*area, lambda *_: np.expand_dims(scales[: len(area[axis])], 1 - axis))

    return scaling


_SCALINGS = {3: _radial_vignette, 9: _gain_map, 12: _line_scales(0), 13: _line_scales(1)}

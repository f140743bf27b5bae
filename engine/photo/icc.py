"""Reading and writing ICC profiles (ICC.1:2022) of the curves-and-matrix kind."""

import struct
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.errors import RetouchError
from engine.photo.colour import CURVE_KNOTS, ColourSpace
from engine.photo.spaces import D50, SRGB_TO_XYZ, make_space
from engine.photo.table_profiles import nearest_space

SIGNATURES = {"rgb": b"RGB ", "grey": b"GRAY", "cmyk": b"CMYK"}
_HEADER_SIZE = 128
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


def profile_fits(icc: bytes, model: str) -> bool:
    return icc[36:40] == b"acsp" and icc[16:20] == SIGNATURES[model]


@lru_cache(maxsize=8)
def read_profile(icc: bytes, model: Literal["rgb", "grey"]) -> ColourSpace:
    """Return the space of a profile. That of a grey one has its curve three times."""
    if not profile_fits(icc, model):
        raise RetouchError(f"it is not an ICC profile for {model.replace('rgb', 'RGB')} pictures.")
    try:
        tags = _tags(icc)
        name = _description(tags.get(b"desc", b"")) or "Unnamed profile"
        if model == "grey":
            curve = _curve(tags[b"kTRC"])
            if icc[20:24] == b"Lab ":  # the curve gives lightness
                curve = np.where(curve > 0.08, ((curve + 0.16) / 1.16) ** 3, curve / 9.033)
            return replace(make_space(name, curve, SRGB_TO_XYZ), icc=icc)
        if b"A2B0" in tags or b"A2B1" in tags:
            return replace(nearest_space(name, icc), icc=icc, exact=False)
        curves = [_curve(tags[channel + b"TRC"]) for channel in (b"r", b"g", b"b")]
        columns = [_fixed(tags[channel + b"XYZ"], 8, 3) for channel in (b"r", b"g", b"b")]
        return replace(make_space(name, curves, np.transpose(columns)), icc=icc)
    except (KeyError, IndexError, ValueError, struct.error) as error:
        raise RetouchError("the colour profile is damaged.") from error


def code_points_in(icc: bytes) -> bytes:
    """Return the H.273 primaries and transfer that a version 4.4 profile may state as well."""
    return _tags(icc).get(b"cicp", b"")[8:10] if len(icc) >= 2 * _HEADER_SIZE else b""


def _tags(icc: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from(">I", icc, _HEADER_SIZE)
    table = icc[_HEADER_SIZE + 4 :][: 12 * min(count, 200, (len(icc) - _HEADER_SIZE - 4) // 12)]
    return {name: icc[at : at + size] for name, at, size in struct.iter_unpack(">4sII", table)}


def _fixed(tag: bytes, offset: int, count: int) -> NDArray[np.float64]:
    return np.frombuffer(tag, ">i4", count, offset).astype(np.float64) / 65536


def _description(tag: bytes) -> str:
    if tag.startswith(b"mluc"):
        size, at = struct.unpack_from(">II", tag, 20)
        return tag[at : at + size].decode("utf-16-be", "replace").strip("\0 ")
    return tag[12:].split(b"\0")[0].decode("latin-1").strip()


def _curve(tag: bytes) -> NDArray[np.float64]:
    if tag.startswith(b"curv"):
        table = np.frombuffer(tag, ">u2", struct.unpack_from(">I", tag, 8)[0], 12)
        if len(table) < 2:
            return CURVE_KNOTS ** (float(table[0]) / 256 if len(table) else 1.0)
        return np.interp(CURVE_KNOTS, np.linspace(0, 1, len(table)), table / 65535)
    (kind,) = struct.unpack_from(">H", tag, 8)
    gamma, a, b, c, d, e, f = [*_fixed(tag, 12, _PARAMETER_COUNTS[kind]), 0, 0, 0, 0, 0, 0][:7]
    if kind == 0:
        return CURVE_KNOTS**gamma
    power = np.maximum(a * CURVE_KNOTS + b, 0) ** gamma
    return power + c if kind < 3 else np.where(d <= CURVE_KNOTS, power + e, c * CURVE_KNOTS + f)


def profile_of(space: ColourSpace, model: Literal["rgb", "grey"]) -> bytes:
    """Return the space's own profile, or else a version 2 one that describes it."""
    if space.icc and profile_fits(space.icc, model):
        return space.icc
    name = space.name.encode("ascii", "replace") + b"\0"
    tags = {
        b"desc": b"desc" + struct.pack(">4xI", len(name)) + name + bytes(78),
        b"cprt": b"text" + bytes(4) + b"No copyright, use freely\0",
        b"wtpt": _xyz_tag(D50),
    }
    if model == "grey":
        tags[b"kTRC"] = _curve_tag(space.curves[1])
    else:
        columns = (SRGB_TO_XYZ @ space.to_srgb).T
        for channel, column, curve in zip((b"r", b"g", b"b"), columns, space.curves, strict=True):
            tags |= {channel + b"XYZ": _xyz_tag(column), channel + b"TRC": _curve_tag(curve)}

    start = _HEADER_SIZE + 4 + 12 * len(tags)
    body, offsets = b"", {}
    for content in dict.fromkeys(tags.values()):  # equal curves are stored once
        offsets[content] = start + len(body)
        body += content + bytes(-len(content) % 4)
    header = struct.pack(">I4xI", start + len(body), 0x02100000) + b"mntr" + SIGNATURES[model]
    header += b"XYZ " + struct.pack(">6H", 2025, 1, 1, 0, 0, 0) + b"acsp" + bytes(28)
    header += _xyz_tag(D50)[8:] + bytes(48)
    table = b"".join(struct.pack(">4sII", key, offsets[tag], len(tag)) for key, tag in tags.items())
    return header + struct.pack(">I", len(tags)) + table + body


def _xyz_tag(xyz: ArrayLike) -> bytes:
    return b"XYZ " + bytes(4) + np.rint(np.multiply(xyz, 65536)).astype(">i4").tobytes()


def _curve_tag(curve: NDArray[np.float32]) -> bytes:
    gamma = round(-256 * np.log2(max(curve[len(curve) // 2], 1e-9)))
    if np.allclose(curve, CURVE_KNOTS ** (gamma / 256), rtol=0, atol=5e-4):
        return b"curv" + struct.pack(">4xIH", 1, gamma)
    table = np.rint(np.interp(np.linspace(0, 1, 1024), CURVE_KNOTS, curve) * 65535)
    return b"curv" + struct.pack(">4xI", len(table)) + table.astype(">u2").tobytes()

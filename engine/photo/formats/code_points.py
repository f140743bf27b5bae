"""Colour spaces named by the numbers of ITU-T H.273, as HEIC, AVIF and PNG may do for a profile."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace
from engine.photo.icc import code_points_in
from engine.photo.spaces import P3, REC_709, REC_2020, colorants, make_space

_PRIMARIES = {
    9: ("Rec. 2020", REC_2020),
    11: ("DCI-P3", (*P3[:6], 0.314, 0.351)),
    12: ("Display P3", P3),
}
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}
PQ, HLG = 16, 18
_PAPER_WHITE = 203  # cd/m², by ITU-R BT.2408


def space_of_code_points(primaries: int, transfer: int) -> ColourSpace:
    """Viewers show a still picture with the curve or primaries of video as sRGB, and so do we."""
    name, chromaticities = _PRIMARIES.get(primaries, ("sRGB", REC_709))
    if transfer in (PQ, HLG):
        light = (_pq() if transfer == PQ else _hlg()) / _PAPER_WHITE
        under_white = light / np.hypot(1, light)
        name += " PQ" if transfer == PQ else " HLG"
        return replace(make_space(name, under_white, colorants(chromaticities)), hdr=True)
    curve = CURVE_KNOTS ** _GAMMAS[transfer] if transfer in _GAMMAS else SRGB.curves
    space = make_space(name, curve, colorants(chromaticities))
    return SRGB if space.looks_like(SRGB) else space


def hdr_space_of(icc: bytes) -> ColourSpace | None:
    """Return the space of a profile that says it is PQ or HLG. Its own tables vary by maker."""
    stated = code_points_in(icc)
    return space_of_code_points(*stated) if len(stated) == 2 and stated[1] in (PQ, HLG) else None


def _pq() -> NDArray[np.float64]:
    """Return cd/m², by SMPTE ST 2084."""
    root = CURVE_KNOTS ** (1 / 78.84375)
    share = (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)
    return np.asarray(10000 * share)


def _hlg() -> NDArray[np.float64]:
    """Return cd/m² on the reference display of ITU-R BT.2100, with its gamma on each channel."""
    upper = (np.exp((CURVE_KNOTS - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return 1000 * np.where(CURVE_KNOTS <= 0.5, CURVE_KNOTS**2 / 3, upper) ** 1.2

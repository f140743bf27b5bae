"""Colour spaces named by the numbers of ITU-T H.273, as HEIC and PNG may do for a profile."""

import numpy as np
from numpy.typing import NDArray

from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace
from engine.photo.spaces import P3, REC_709, REC_2020, colorants, make_space

_PRIMARIES = {9: ("Rec. 2020", REC_2020), 12: ("Display P3", P3)}
_LINEAR, _PQ, _HLG = 8, 16, 18
HDR_TRANSFERS = (_PQ, _HLG)
_PAPER_WHITE = 203  # cd/m², by ITU-R BT.2408


def space_of_code_points(primaries: int, transfer: int) -> ColourSpace:
    """Still pictures tagged with a video curve are shown as sRGB by every viewer, and by us."""
    name, chromaticities = _PRIMARIES.get(primaries, ("sRGB", REC_709))
    if transfer == _PQ:
        return make_space(f"{name} PQ", _tone_mapped_pq(), colorants(chromaticities))
    curve = CURVE_KNOTS if transfer == _LINEAR else SRGB.curves
    return make_space(name, curve, colorants(chromaticities))


def _tone_mapped_pq() -> NDArray[np.float64]:
    """The light of SMPTE ST 2084, with a shoulder that brings highlights under white."""
    root = CURVE_KNOTS ** (1 / 78.84375)
    share = (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)
    light: NDArray[np.float64] = share * 10000 / _PAPER_WHITE
    return light / np.hypot(1, light)

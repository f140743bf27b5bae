"""The header of a JPEG XL picture, by ISO/IEC 18181-1, as far as it says what the samples mean.

This is for systems where only imagecodecs can decode them, which tells nothing of their colour.
"""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from engine.core.errors import RetouchError
from engine.photo.colour import CURVE_KNOTS, ColourSpace
from engine.photo.formats.code_points import space_of_code_points
from engine.photo.spaces import P3, REC_709, REC_2020, STANDARD_SPACES, colorants, make_space
from engine.photo.stored import DAMAGED

_Choice = int | tuple[int, int]
"""A constant, or an offset and the number of bits that are added to it."""

_RATIOS = (None, (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_ALPHA, _SPOT, _MOSAIC = 0, 2, 5  # kinds of extra channel
_RGB, _GREY = 0, 1
_WHITES = {1: REC_709[6:], 10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}
_PRIMARIES = {1: REC_709[:6], 9: REC_2020[:6], 11: P3[:6]}
_CUSTOM = 2  # white or primaries
_UNKNOWN_CURVE = 2
_BT_709 = 1


@dataclass(frozen=True)
class Header:
    width: int
    height: int
    orientation: int
    bits: int
    animated: bool
    lossy: bool
    is_plain: bool  # its only extra channel, if any, is straight alpha
    space: ColourSpace | None  # None: only an ICC profile, in a coding of its own, tells


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._rest, self._count = int.from_bytes(data, "little"), 8 * len(data)

    def take(self, count: int = 1) -> int:
        self._count -= count
        if self._count < 0:
            raise RetouchError(f"{DAMAGED}.")
        self._rest, value = divmod(self._rest, 1 << count)
        return value

    def one_of(self, *choices: _Choice) -> int:
        choice = choices[self.take(2)]
        return choice if isinstance(choice, int) else choice[0] + self.take(choice[1])

    def enumerated(self) -> int:
        return self.one_of(0, 1, (2, 4), (18, 6))


def read_header(codestream: bytes) -> Header:
    bits = _Bits(codestream[2:4096])  # after the signature
    width, height = _size(bits)
    if bits.take():  # all is as usual
        return Header(width, height, 1, 8, False, True, True, STANDARD_SPACES["srgb"])
    orientation, animated = 1, False
    if bits.take():
        orientation = 1 + bits.take(3)
        if bits.take():
            _size(bits)  # at which to show it
        if bits.take():
            _skip_preview(bits)
        if animated := bool(bits.take()):
            _skip_timing(bits)
    depth = _depth(bits)
    bits.take()  # whether 16 bits suffice for decoding
    alphas = [_is_straight_alpha(bits) for _ in range(bits.one_of(0, 1, (2, 4), (1, 12)))]
    lossy, is_plain = bool(bits.take()), alphas in ([], [True])
    return Header(width, height, orientation, depth, animated, lossy, is_plain, _space(bits))


def _size(bits: _Bits) -> tuple[int, int]:
    is_small = bits.take()

    def side() -> int:
        return 8 + 8 * bits.take(5) if is_small else bits.one_of((1, 9), (1, 13), (1, 18), (1, 30))

    height, ratio = side(), _RATIOS[bits.take(3)]
    return height * ratio[0] // ratio[1] if ratio else side(), height


def _skip_preview(bits: _Bits) -> None:
    in_eighths = bits.take()
    side = (16, 32, (1, 5), (33, 9)) if in_eighths else ((1, 6), (65, 8), (321, 10), (1345, 12))
    bits.one_of(*side)
    if not bits.take(3):
        bits.one_of(*side)


def _skip_timing(bits: _Bits) -> None:
    bits.one_of(100, 1001, (1, 10), (1, 30))
    bits.one_of(1, 1001, (1, 8), (1, 10))
    bits.one_of(0, (0, 3), (0, 16), (0, 32))
    bits.take()


def _depth(bits: _Bits) -> int:
    if not bits.take():
        return bits.one_of(8, 10, 12, (1, 6))
    depth = bits.one_of(32, 16, 24, (1, 6))
    bits.take(4)  # the exponent's share
    return depth


def _is_straight_alpha(bits: _Bits) -> bool:
    if bits.take():
        return True
    kind = bits.enumerated()
    _depth(bits)
    bits.one_of(0, 3, 4, (1, 3))  # its scale
    bits.take(8 * bits.one_of(0, (0, 4), (16, 5), (48, 10)))  # its name
    if kind == _SPOT:
        bits.take(64)
    elif kind == _MOSAIC:
        bits.one_of(1, (0, 2), (3, 4), (19, 8))
    return kind == _ALPHA and not bits.take()


def _space(bits: _Bits) -> ColourSpace | None:
    def point() -> tuple[float, ...]:
        packed = (bits.one_of((0, 19), (2**19, 19), (2**20, 20), (2**21, 21)) for _ in "xy")
        return tuple((-(value + 1) if value % 2 else value) / 2e6 for value in packed)

    if bits.take():
        return STANDARD_SPACES["srgb"]
    has_profile, model = bits.take(), bits.enumerated()
    if has_profile or model not in (_RGB, _GREY):
        return None
    try:
        white = point() if (code := bits.enumerated()) == _CUSTOM else _WHITES[code]
        code = 1 if model == _GREY else bits.enumerated()
        primaries = (*point(), *point(), *point()) if code == _CUSTOM else _PRIMARIES[code]
        if bits.take():
            curves: ArrayLike = CURVE_KNOTS ** (1e7 / bits.take(24))
        elif (transfer := bits.enumerated()) in (_UNKNOWN_CURVE, _BT_709):
            return None  # libjxl means the camera's curve, where other formats mean sRGB's
        else:  # numbered as by ITU-T H.273
            named = space_of_code_points({9: 9, 11: 12}.get(code, 1), transfer)
            if named.hdr:
                return named
            curves = named.curves
        space = make_space("JPEG XL's own", curves, colorants((*primaries, *white)))
    except (KeyError, ValueError, ZeroDivisionError):
        return None
    return next(filter(space.looks_like, STANDARD_SPACES.values()), space)

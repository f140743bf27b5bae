"""The colour matrix that a video stream states in its own headers.

In H.264 and HEVC fields have no fixed places, so all that come before it are read past. The
steps follow sections 7.3.2 and E of ITU-T H.264 and H.265.
"""

import re

from engine.video.containers import UNSPECIFIED

_STARTS = {"h264": rb"\0\0\x01[\x27\x47\x67]", "hevc": rb"\0\0\x01\x42\x01"}
_AT_FIXED_PLACES = {
    "mpg2": rb"\0\0\x01\xb5[\x21\x23\x25\x27\x29\x2b]..(.)",
    **dict.fromkeys(("apch", "apcn", "apcs", "apco", "ap4h", "ap4x"), rb"\A....icpf.{16}(.)"),
}
_VP9_UNKNOWN = rb"\A(?:[\x80-\x83\xa0-\xa3]\x49\x83\x42[\0-\x1f]|[\x90-\x93]\x49\x83\x42[\0-\x0f])"
_NEVER_STATED = ("fmp4", "mp4v", "ffv1")
_PROFILES_WITH_FORMAT = (44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244)
_LONGEST = 4096  # bytes
_OWN_ASPECT = 255


class _GolombReader:
    """Raises `ValueError` at its end."""

    def __init__(self, data: bytes) -> None:
        self._bits = "".join(f"{byte:08b}" for byte in data.replace(b"\0\0\3", b"\0\0"))
        self._at = 0

    def read(self, count: int = 1) -> int:
        self._at += count
        return int(self._bits[self._at - count : self._at], 2) if count else 0

    def number(self) -> int:
        """Read an exponential Golomb code."""
        zeros = self._bits.index("1", self._at) - self._at
        return self.read(2 * zeros + 1) - 1

    def skip_numbers(self, count: int) -> None:
        for _ in range(count):
            self.number()


def is_untagged(codec: str, packet: bytes) -> bool:
    """`packet` is the stream's first, with start codes. False for a codec that we cannot ask."""
    if codec in _STARTS:
        return _matrix_in_parameters(codec, packet) == UNSPECIFIED
    if codec in _AT_FIXED_PLACES:
        found = re.search(_AT_FIXED_PLACES[codec], packet[:_LONGEST], re.DOTALL)
        return found is None or found[1][0] in (0, UNSPECIFIED)
    return bool(re.match(_VP9_UNKNOWN, packet)) if codec == "vp90" else codec in _NEVER_STATED


def _matrix_in_parameters(codec: str, packet: bytes) -> int:
    found = re.search(_STARTS[codec], packet)
    if found is None:
        return UNSPECIFIED
    bits = _GolombReader(packet[found.end() :][:_LONGEST])
    try:
        (_skip_h264 if codec == "h264" else _skip_hevc)(bits)
        return _matrix_in_usability(bits) if bits.read() else UNSPECIFIED
    except ValueError:
        return UNSPECIFIED


def _matrix_in_usability(bits: _GolombReader) -> int:
    if bits.read() and bits.read(8) == _OWN_ASPECT:
        bits.read(32)
    bits.read(bits.read())  # overscan
    has_colour = bits.read() and bits.read(5) & 1
    return bits.read(24) & 0xFF if has_colour else UNSPECIFIED


def _skip_h264(bits: _GolombReader) -> None:
    profile = bits.read(24) >> 16
    bits.number()
    if profile in _PROFILES_WITH_FORMAT:
        full_chroma = bits.number() == 3
        bits.read(full_chroma)
        bits.skip_numbers(2)  # depths
        if bits.read(2) & 1:
            for index in range(12 if full_chroma else 8):
                _skip_h264_scaling(bits, bits.read() * (16 if index < 6 else 64))
    bits.number()
    order = bits.number()  # how pictures are counted
    if order == 0:
        bits.number()
    elif order == 1:
        bits.read()
        bits.skip_numbers(2)
        bits.skip_numbers(bits.number())
    bits.number()
    bits.read()
    bits.skip_numbers(2)  # size
    bits.read(1 if bits.read() else 2)  # fields, and motion inference
    bits.skip_numbers(4 * bits.read())  # crop


def _skip_h264_scaling(bits: _GolombReader, count: int) -> None:
    scale = 8
    for _ in range(count):
        code = bits.number()
        scale = (scale + ((code + 1) // 2 if code % 2 else -code // 2)) % 256
        if scale == 0:
            return


def _skip_hevc(bits: _GolombReader) -> None:
    more_layers = bits.read(8) >> 1 & 7
    bits.read(96)  # profile and level
    present = [bits.read(2) for _ in range(8 if more_layers else 0)][:more_layers]
    bits.read(sum(88 * (flags >> 1) + 8 * (flags & 1) for flags in present))
    bits.number()
    bits.read(bits.number() == 3)  # chroma
    bits.skip_numbers(2)  # size
    bits.skip_numbers(4 * bits.read() + 2)  # crop and depths
    order_bits = bits.number() + 4
    bits.skip_numbers(3 * (1 + more_layers * bits.read()) + 6)  # buffers and block sizes
    if bits.read() and bits.read():
        for size, lists in enumerate((6, 6, 6, 2)):  # scaling
            for _ in range(lists):
                bits.skip_numbers(min(16 * 4**size, 64) + (size > 1) if bits.read() else 1)
    if bits.read(3) & 1:  # uncompressed blocks
        bits.read(8)
        bits.skip_numbers(2)
        bits.read()
    _skip_hevc_references(bits)
    for _ in range(bits.read() and bits.number()):  # long-term references
        bits.read(order_bits + 1)
    bits.read(2)


def _skip_hevc_references(bits: _GolombReader) -> None:
    pictures = 0
    for index in range(bits.number()):
        if index and bits.read():  # told from the set before
            bits.read()
            bits.number()
            pictures = sum(bits.read() or bits.read() for _ in range(pictures + 1))
        else:
            pictures = bits.number() + bits.number()
            for _ in range(pictures):
                bits.number()
                bits.read()

"""What a clip's container says, and OpenCV does not pass on."""

import io
import re
from dataclasses import dataclass
from typing import BinaryIO

from engine.core.errors import RetouchError
from engine.photo.formats.boxes import boxes_in

UNSPECIFIED = 2  # as H.273 numbers the matrices and the transfer curves

_HEAD = 2**16  # bytes in which Matroska and AVI describe their streams
_LARGEST_INDEX = 2**27
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
_MATROSKA, _SEGMENT, _CLUSTER = b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75"
_MATRIX, _TRANSFER = b"\x55\xb1", b"\x55\xba"


@dataclass(frozen=True)
class ClipContainer:
    """The defaults are for one that we cannot look into."""

    is_whole: bool = True
    has_sound: bool = True
    matrix: int = UNSPECIFIED
    transfer: int = UNSPECIFIED


def read_clip_container(file: BinaryIO) -> ClipContainer:
    """Only sizes tell a clip that breaks off. Its stated count of frames is a guess."""
    head, length = file.read(_HEAD), file.seek(0, io.SEEK_END)
    if head[4:8] in _FIRST_BOXES:
        return _movie(file)
    if head.startswith(_MATROSKA):
        return _matroska(head, length)
    if head.startswith(b"RIFF"):
        return ClipContainer(_riff_is_whole(file, length), b"auds" in head.partition(b"movi")[0])
    return ClipContainer()


def ends_blank(file: BinaryIO) -> bool:
    """A download or copy that was stopped may have its full length, and zeros at the end."""
    file.seek(max(file.seek(0, io.SEEK_END) - 4096, 0))
    return not any(file.read())


def _movie(file: BinaryIO) -> ClipContainer:
    try:
        parts = [file.read(min(n, _LARGEST_INDEX)) for name, n in boxes_in(file) if name == b"moov"]
    except RetouchError:
        return ClipContainer(is_whole=False)
    index = b"".join(parts)
    colour = re.search(rb"colrncl[cx]...(.).(.)", index, re.DOTALL)
    has_sound = re.search(rb"hdlr.{8}soun", index, re.DOTALL) is not None
    if colour is None:
        return ClipContainer(has_sound=has_sound)
    return ClipContainer(has_sound=has_sound, transfer=colour[1][0], matrix=colour[2][0])


def _matroska(head: bytes, length: int) -> ClipContainer:
    at = head.find(_SEGMENT) + len(_SEGMENT)
    width = 9 - int.from_bytes(head[at : at + 1]).bit_length()  # its leading zeros say it
    unknown = 2 ** (7 * width) - 1  # as a live recording leaves it
    size = int.from_bytes(head[at : at + width]) & unknown
    tracks = head.partition(_CLUSTER)[0]

    def code_point(element: bytes) -> int:
        found = re.search(element + rb"\x81(.)", tracks, re.DOTALL)  # with a size of one byte
        return found[1][0] if found else UNSPECIFIED

    return ClipContainer(
        is_whole=size == unknown or at + width + size <= length,
        has_sound=re.search(rb"\x86.A_[A-Z]", tracks, re.DOTALL) is not None,
        matrix=code_point(_MATRIX),
        transfer=code_point(_TRANSFER),
    )


def _riff_is_whole(file: BinaryIO, length: int) -> bool:
    at = file.seek(0)
    while (header := file.read(8)).startswith(b"RIFF"):  # a long AVI has several
        size = int.from_bytes(header[4:], "little")
        at = file.seek(at + 8 + (0 if size == 2**32 - 1 else size))
    return at <= length

"""The boxes of the ISO base media format, of which HEIC, AVIF, JPEG XL and MP4 are made."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from engine.core.errors import RetouchError
from engine.photo.stored import DAMAGED

_HEADER = struct.Struct(">I4s")


def boxes_in(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Yield each box's name and the size of its content, with the file at that content.

    A decoder may leave black what a truncated file lacks, so a box of pixels must be whole.
    """
    length, at = file.seek(0, io.SEEK_END), 0
    while at + _HEADER.size <= length:
        file.seek(at)
        size, name = _HEADER.unpack(file.read(_HEADER.size))
        end = at + ((int.from_bytes(file.read(8)) if size == 1 else size) or length - at)
        if end > length and name in (b"mdat", b"jxlc", b"jxlp"):
            raise RetouchError(f"{DAMAGED}.")
        if not file.tell() <= end <= length:  # phones append data of their own
            return
        yield name, end - file.tell()
        at = end


def children(content: bytes) -> list[tuple[bytes, bytes]]:
    file = io.BytesIO(content)
    return [(name, file.read(size)) for name, size in boxes_in(file)]


def box(name: bytes, *contents: bytes) -> bytes:
    content = b"".join(contents)
    return _HEADER.pack(_HEADER.size + len(content), name) + content

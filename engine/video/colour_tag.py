"""Saying in an MP4 or QuickTime file how its colours are coded.

OpenCV reads by a clip's own tag, but writes BT.601 and no tag. Players take an untagged HD clip
for BT.709, and would show skin too red.
"""

import io
import struct
from pathlib import Path
from typing import BinaryIO

_HEADER = struct.Struct(">I4s")
_WAY_IN = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4v")
_BEFORE_ENTRIES = 8  # bytes of version and count, in stsd
_CODE_POINTS = struct.pack(">3H", 1, 1, 6)  # of H.273: BT.709 primaries and curve, BT.601 matrix


def tag_colours(clip: Path) -> None:
    """Add the tag in place. The index follows the frames, so no offset in it changes."""
    tag = (
        b"nclc" + _CODE_POINTS if clip.suffix.lower() == ".mov" else b"nclx" + _CODE_POINTS + b"\0"
    )
    box = _HEADER.pack(_HEADER.size + len(tag), b"colr") + tag
    with clip.open("r+b") as file:
        for name in _WAY_IN:
            start, size = _find(file, name)
            file.seek(start)
            file.write(_HEADER.pack(size + len(box), name))
            file.seek(_BEFORE_ENTRIES * (name == b"stsd"), io.SEEK_CUR)
        file.seek(start + size)
        rest = file.read()
        file.seek(start + size)
        file.write(box + rest)


def _find(file: BinaryIO, wanted: bytes) -> tuple[int, int]:
    """Return the start and size of the next box of that name."""
    while True:
        start = file.tell()
        size, name = _HEADER.unpack(file.read(_HEADER.size))
        if name == wanted:
            return start, size
        file.seek(start + (int.from_bytes(file.read(8)) if size == 1 else size))

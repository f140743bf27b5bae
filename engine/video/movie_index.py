"""Adding to an MP4 or QuickTime file what OpenCV leaves out: times, shape and colour.

OpenCV writes evenly timed square pixels in BT.601, and no tag. Players take an untagged HD clip
for BT.709, and would show skin too red.
"""

import struct
from collections.abc import Callable
from fractions import Fraction
from itertools import groupby
from pathlib import Path

from engine.photo.formats.boxes import box, boxes_in, children
from engine.video.timing import Timing

_CONTAINERS = (b"moov", b"trak", b"mdia", b"minf", b"stbl")
_CODE_POINTS = struct.pack(">3H", 1, 1, 6)  # of H.273: BT.709 primaries and curve, BT.601 matrix
_ENTRY_FIELDS = 78  # bytes of a sample entry before its boxes
_MOVIE_SCALE = 1000


def complete_index(clip: Path, timing: Timing, pixel_aspect: Fraction) -> None:
    """Rewrite the index in place. It follows the frames, so no offset in it changes."""
    ticks = sum(timing.durations)
    length = -(-ticks * _MOVIE_SCALE // timing.scale)
    runs = [struct.pack(">II", len(list(run)), each) for each, run in groupby(timing.durations)]
    colour = b"nclc" + _CODE_POINTS if clip.suffix.lower() == ".mov" else b"nclx%b\0" % _CODE_POINTS

    def track_header(old: bytes) -> bytes:
        width, height = struct.unpack(">II", old[-8:])
        shown = struct.pack(">II", min(round(width * pixel_aspect), 2**32 - 1), height)
        return old[:20] + length.to_bytes(4) + old[24:-8] + shown

    def descriptions(old: bytes) -> bytes:
        codec, entry = children(old[8:])[0]
        tags = dict(children(entry[_ENTRY_FIELDS:]))
        tags[b"pasp"] = struct.pack(">II", *pixel_aspect.as_integer_ratio())
        tags |= {b"colr": colour} if codec == b"mp4v" else {}
        return old[:8] + box(codec, entry[:_ENTRY_FIELDS], *(box(*tag) for tag in tags.items()))

    changes: dict[bytes, Callable[[bytes], bytes]] = {
        b"mvhd": lambda old: old[:12] + struct.pack(">II", _MOVIE_SCALE, length) + old[20:],
        b"tkhd": track_header,
        b"mdhd": lambda old: old[:12] + struct.pack(">II", timing.scale, ticks) + old[20:],
        b"stts": lambda old: old[:4] + len(runs).to_bytes(4) + b"".join(runs),
        b"stsd": descriptions,
    }

    def rebuilt(name: bytes, content: bytes) -> bytes:
        if name in _CONTAINERS:  # the edit list would cut the clip to its old length
            return box(name, *(rebuilt(*part) for part in children(content) if part[0] != b"edts"))
        return box(name, changes[name](content) if name in changes else content)

    with clip.open("r+b") as file:
        size = next(size for name, size in boxes_in(file) if name == b"moov")
        start, index = file.tell() - len(box(b"moov")), file.read(size)
        file.seek(start)
        file.write(rebuilt(b"moov", index))
        file.truncate()

"""Reading Windows bitmaps, through Pillow."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL.BmpImagePlugin import BmpImageFile

from engine.core.errors import RetouchError
from engine.photo.metadata import Metadata
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step

_FILE_HEADER = 14
_VERSION_5 = struct.Struct("<14xI52x4s52xII")  # its size, kind of space, and profile's place


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    try:
        image = BmpImageFile(file)
        check_size(*image.size)
        grey = image.mode in ("1", "L")
        mode = "L" if grey else "RGBA" if image.mode == "RGBA" else "RGB"
        samples = np.atleast_3d(np.array(image.convert(mode)))
    except (OSError, SyntaxError, ValueError) as error:
        raise RetouchError(f"{DAMAGED} ({error}).") from error
    step = thumbnail_step(*image.size, size)
    metadata = Metadata(dpi=image.info.get("dpi"))
    return Stored(samples[::step, ::step], "grey" if grey else "rgb", _profile(file), metadata)


def _profile(file: BinaryIO) -> bytes | None:
    file.seek(0)
    header = file.read(_VERSION_5.size).ljust(_VERSION_5.size, b"\0")
    header_size, kind, offset, size = _VERSION_5.unpack(header)
    if header_size < 124 or kind != b"DEBM":  # "MBED", backwards
        return None
    file.seek(_FILE_HEADER + offset)
    return file.read(min(size, 2**26))


def read_metadata(file: BinaryIO) -> Metadata:
    return Metadata()

"""HEIC and HEIF, through libheif."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import pillow_heif

from engine.core.errors import RetouchError
from engine.photo.colour import SRGB
from engine.photo.formats.code_points import HDR_TRANSFERS, space_of_code_points
from engine.photo.icc import profile_of
from engine.photo.metadata import Metadata
from engine.photo.metadata.exif import Exif
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step

_BOX = struct.Struct(">I4sQ")


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    """libheif turns the picture upright; the orientation in its EXIF only repeats that."""
    _check_whole(file)
    with _opened(file) as picture:
        width, height = picture.size
        check_size(width, height)
        step = thumbnail_step(width, height, size)
        samples = np.array(np.atleast_3d(np.asarray(picture))[::step, ::step])
    info = picture.info
    if samples.dtype == np.uint16:  # 10 or 12 bits were shifted up, so white falls short
        samples |= samples >> info["bit_depth"]
    model: Literal["grey", "rgb"] = "grey" if samples.shape[2] < 3 else "rgb"
    icc, notices = info.get("icc_profile"), []
    if not icc and (stated := info.get("nclx_profile")):
        transfer = stated["transfer_characteristics"]
        space = space_of_code_points(stated["color_primaries"], transfer)
        icc = None if space.looks_like(SRGB) else profile_of(space, model)
        if transfer in HDR_TRANSFERS:
            notices.append("This HDR photo is shown and exported in standard dynamic range.")
    return Stored(
        samples,
        model,
        icc or None,
        read_metadata(file),
        premultiplied=picture.premultiplied_alpha,
        notices=tuple(notices),
    )


def _check_whole(file: BinaryIO) -> None:
    """libheif leaves the tiles that a truncated file lacks black."""
    length, at = file.seek(0, io.SEEK_END), 0
    while at + _BOX.size <= length:
        file.seek(at)
        size, name, long_size = _BOX.unpack(file.read(_BOX.size))
        at += (long_size if size == 1 else size) or length - at
        if at > length and name == b"mdat":
            raise RetouchError(f"{DAMAGED}.")


def read_metadata(file: BinaryIO) -> Metadata:
    with _opened(file) as picture:
        exif = Exif.parse(picture.info.get("exif") or b"")
        return Metadata(exif, picture.info.get("xmp") or b"", dpi=exif.dpi if exif else None)


def fits_jpeg(file: BinaryIO) -> bool:
    """Return whether the picture has only 8 bits, and no alpha."""
    with _opened(file) as picture:
        return picture.info["bit_depth"] == 8 and not picture.has_alpha


@contextmanager
def _opened(file: BinaryIO) -> Iterator[pillow_heif.HeifFile]:
    file.seek(0)
    try:
        yield pillow_heif.open_heif(file, convert_hdr_to_8bit=False)
    except (ValueError, EOFError, RuntimeError, SyntaxError) as error:
        raise RetouchError(f"{DAMAGED} ({' '.join(str(error).split())}).") from error

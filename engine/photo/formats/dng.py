"""DNG files whose sensor data is compressed as JPEG XL, which LibRaw alone cannot unpack."""

import io
from typing import BinaryIO

import numpy as np

from engine.core.errors import RetouchError
from engine.photo.formats.sensor_data import COMPRESSION, WIDTH, main_image
from engine.photo.metadata.directories import (
    LONG,
    SHORT,
    SUB_DIRECTORIES,
    Directory,
    read_directory,
    serialise,
)
from engine.photo.stored import DAMAGED, check_size

_JPEG_XL, _UNCOMPRESSED = 52546, 1
_HEIGHT, _BITS, _STRIP_OFFSETS, _ROWS_PER_STRIP, _STRIP_SIZES = 257, 258, 273, 278, 279
_TILES = range(322, 326)
_FORMAT, _WHITE_LEVEL, _ROW_FIELDS, _COLUMN_FIELDS = 339, 50717, 50975, 52547
_FLOAT = 3


def decodable(file: BinaryIO) -> BinaryIO:
    """Return the raw file itself, or else an uncompressed copy in memory."""
    first, image = read_directory(file), main_image(file)
    if first is None or image is None or image.number(COMPRESSION) != _JPEG_XL:
        file.seek(0)
        return file
    check_size(image.number(WIDTH), image.number(_HEIGHT))
    samples = _unpacked(file, image)
    # The first directory describes the camera's colours, and the image's own its layout.
    copy = Directory(first.order, first.entries | image.entries)
    for tag in (*_TILES, SUB_DIRECTORIES, _ROW_FIELDS, _COLUMN_FIELDS):
        copy.entries.pop(tag, None)
    if _WHITE_LEVEL not in copy.entries and image.number(_FORMAT) != _FLOAT:
        copy.set(_WHITE_LEVEL, LONG, *[2 ** image.number(_BITS) - 1] * samples.shape[2])
    copy.set(COMPRESSION, SHORT, _UNCOMPRESSED)
    copy.set(_BITS, SHORT, *[8 * samples.itemsize] * samples.shape[2])
    copy.set(_ROWS_PER_STRIP, LONG, len(samples))
    copy.set(_STRIP_SIZES, LONG, samples.nbytes)
    copy.set(_STRIP_OFFSETS, LONG, 0)
    copy.set(_STRIP_OFFSETS, LONG, len(serialise(copy)))
    return io.BytesIO(serialise(copy) + samples.astype(samples.dtype.newbyteorder(copy.order)).data)


def _unpacked(file: BinaryIO, image: Directory) -> np.ndarray:
    import tifffile  # slow to load, and no other raw file needs it

    file.seek(0)
    try:
        with tifffile.TiffFile(file) as tiff:
            pages = [page for top in tiff.pages for page in (top, *(top.aspage().pages or ()))]
            offsets = image.numbers(_STRIP_OFFSETS) or image.numbers(_TILES[2])
            page = next(page for page in pages if page.dataoffsets == offsets)
            samples = np.atleast_3d(page.asarray())
    except (OSError, MemoryError):
        raise
    except Exception as error:  # the codec has errors of its own
        raise RetouchError(f"{DAMAGED} (its JPEG XL data: {error}).") from error
    # A mosaic compresses better with like colours together, in fields of every nth row and column.
    for axis, tag in enumerate((_ROW_FIELDS, _COLUMN_FIELDS)):
        if (fields := image.number(tag, 1)) > 1:
            true_places = np.argsort(np.arange(samples.shape[axis]) % fields, kind="stable")
            samples = samples.take(np.argsort(true_places), axis)
    return samples.astype(np.float32 if samples.dtype.kind == "f" else np.uint16, copy=False)

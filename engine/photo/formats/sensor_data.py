"""What the container of a raw file says about its sensor's data, whatever LibRaw makes of it."""

import io
import zlib
from typing import BinaryIO

from engine.photo.metadata.directories import TIFF_HEADERS, Directory, read_directories
from engine.recipe import Crop

SUBFILE_TYPE, WIDTH, COMPRESSION, PHOTOMETRIC, DNG_VERSION = 254, 256, 259, 262, 50706
_SENSOR_KINDS = (32803, 34892)  # a colour filter array, or linear raw
_PIECES = ((273, 279), (324, 325))  # offsets and sizes of strips, and of tiles
_CROP, _USER_CROP = (50719, 50720), 51125
_TAIL = 2**18


def is_sensor_data(directory: Directory) -> bool:
    return directory.number(PHOTOMETRIC) in _SENSOR_KINDS


def is_smaller_copy(image: Directory, of: Directory) -> bool:
    """Return whether it is a thumbnail, or a level of a pyramid."""
    return 0 < image.number(WIDTH) < of.number(WIDTH) and PHOTOMETRIC in image.entries


def main_image(file: BinaryIO) -> Directory | None:
    """Return the directory of the sensor's data in a TIFF structure, or else its largest image."""
    images = [directory for directory in read_directories(file) if pieces_of(directory)]
    return max(
        images,
        key=lambda image: (is_sensor_data(image), sum(size for _, size in pieces_of(image))),
        default=None,
    )


def user_crop(image: Directory | None) -> Crop:
    """Return a DNG's DefaultUserCrop, in shares of the camera's. `ValueError` if it is no crop."""
    top, left, bottom, right = (image and image.fractions(_USER_CROP)) or (0, 0, 1, 1)
    return Crop(left, top, right, bottom)


def pieces_of(image: Directory) -> list[tuple[int, int]]:
    """Return the offset and size of each strip or tile."""
    return [
        piece
        for offsets, sizes in _PIECES
        for piece in zip(image.numbers(offsets), image.numbers(sizes), strict=False)
    ]


def sensor_checksum(file: BinaryIO, orientation: int) -> int:
    """Follows the data, their crop and which way is up, but no rating or new preview."""
    length = file.seek(0, io.SEEK_END)
    file.seek(0)
    image = main_image(file) if file.read(4) in TIFF_HEADERS else None
    crop = [number for tag in _CROP for number in image.fractions(tag)] if image else []
    checksum = zlib.crc32(repr((orientation, crop)).encode())
    # In the other containers, metadata comes first and the sensor's data last.
    tail = min(_TAIL, 1 << max(length.bit_length() - 3, 0))
    for offset, size in pieces_of(image) if image else [(length - tail, tail)]:
        file.seek(min(offset, length))
        checksum = zlib.crc32(file.read(min(size, length)), checksum)
    return checksum

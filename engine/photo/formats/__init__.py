"""One module for each file format, and telling from its content which a file has."""

import re
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, Protocol, cast

from engine.core.errors import RetouchError
from engine.photo.formats.sensor_data import (
    DNG_VERSION,
    SUBFILE_TYPE,
    is_sensor_data,
    is_smaller_copy,
)
from engine.photo.metadata import Metadata
from engine.photo.metadata.directories import SUB_DIRECTORIES, TIFF_HEADERS, read_directories
from engine.photo.metadata.exif import MAKE
from engine.photo.ordering import name_order
from engine.photo.stored import Stored
from engine.storage.reading import cause_of, open_file

RAW_SUFFIXES = (
    *(".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".iiq", ".kdc"),
    *(".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf", ".raw", ".rw2", ".rwl"),
    *(".sr2", ".srf", ".srw", ".x3f", ".dcs", ".mdc"),
)
PHOTO_SUFFIXES = (
    *(".jpg", ".jpeg", ".jpe", ".mpo", ".png", ".tif", ".tiff", ".webp"),
    *(".heic", ".heif", ".hif", ".psd", ".psb"),
    *(".jfif", ".avif", ".jxl", ".bmp", ".dib", ".gif"),
    *RAW_SUFFIXES,
)

_OTHER_PICTURES = (
    *(".jp2", ".j2k", ".jpf", ".jpx", ".jxr", ".wdp", ".exr", ".hdr", ".tga", ".pcx", ".qoi"),
    *(".ppm", ".pgm", ".pbm", ".pnm", ".pfm", ".xcf", ".kra", ".ora", ".afphoto", ".gpr", ".eip"),
)
"""Pictures that we cannot open, but that nobody expects to be passed over in silence."""
_COMPANION = re.compile(
    r"(?i)(_original|_exiftool_tmp|~|~\d+~"
    r"|\.(bak|backup|old|orig|original|tmp|temp|part|partial|crdownload|download"
    r"|thm|lrv|thumb|lrprev|cop|cot|cof)\d*(\.\d+)?)$"
)
"""The ends of the names of backups, unfinished copies, and other programs' thumbnails."""

_MAGIC = {
    "jpeg": (b"\xff\xd8\xff",),
    "png": (b"\x89PNG\r\n\x1a\n",),
    "tiff": TIFF_HEADERS,
    "psd": (b"8BPS",),
    "gif": (b"GIF87a", b"GIF89a"),
    "jxl": (b"\xff\x0a", b"\0\0\0\x0cJXL \r\n\x87\n"),
    "raw": (b"FUJIFILM", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"\0MRM", b"II\x1a\0\0\0HEAP"),
}
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_AVIF_BRANDS = (b"avif", b"avis")
_BMP_HEADER_SIZES = (12, 40, 52, 56, 64, 108, 124)
_HEAD = 64  # bytes


class Codec(Protocol):
    def read(self, file: BinaryIO, path: Path, size: int | None) -> Stored:
        """Given a thumbnail's `size`, the picture may come back smaller, but not below it."""

    def read_metadata(self, file: BinaryIO) -> Metadata:
        """Decodes no pixels."""

    def write(self, file: BinaryIO, stored: Stored, quality: int) -> None:
        """Only the formats that can be exported have this."""


def codec(kind: str) -> Codec:
    """Return a format's module. Each loads its own library, and some are slow to."""
    return cast(Codec, import_module(f"{__name__}.{kind}"))


def identify(file: BinaryIO, path: Path) -> str:
    head = file.read(_HEAD)
    if not head:
        raise RetouchError("the file is empty.")
    kind = _by_magic(head)
    # Most raw files are TIFF in form, with a small preview where the picture would be.
    if kind == "tiff" and (certain := _is_raw(file, head, path)) is not False:
        return "raw" if certain or _libraw_knows(path) else "tiff"
    if kind is None and path.suffix.lower() in RAW_SUFFIXES and _libraw_knows(path):
        return "raw"
    if kind is None:
        raise RetouchError(
            f"Retouch does not read {path.suffix[1:].upper()} files. Save it as TIFF."
            if is_other_picture(path)
            else "it is not a JPEG, PNG, TIFF, WebP, HEIC, AVIF, JPEG XL, BMP, GIF, PSD "
            "or camera raw file."
        )
    return kind


def photos_in(folder: Path) -> list[Path]:
    """Return the files of one folder that are photos, but no hidden ones."""
    try:
        paths = [path for path in folder.iterdir() if path.name[0] != "." and path.is_file()]
    except OSError as error:
        raise RetouchError(f"Cannot list {folder}: {cause_of(error)}") from error
    photos = [p for p in paths if is_photo(p)]
    return sorted(photos, key=name_order)


def is_other_picture(path: Path) -> bool:
    return path.suffix.lower() in _OTHER_PICTURES


def is_photo(path: Path) -> bool:
    """Return whether it is one by name, or else by content and is no backup or thumbnail."""
    if path.suffix.lower() in PHOTO_SUFFIXES:
        return True
    if _COMPANION.search(path.name):
        return False
    try:
        with open_file(path) as file:
            return _by_magic(file.read(_HEAD)) is not None
    except (OSError, RetouchError):
        return False


def _by_magic(head: bytes) -> str | None:
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "webp"
    if head[4:8] == b"ftyp":
        brands = [head[at : at + 4] for at in range(8, min(int.from_bytes(head[:4]), _HEAD), 4)]
        if any(brand in _AVIF_BRANDS for brand in brands):
            return "avif"
        return "raw" if head[8:12] == b"crx " else "heif" if head[8:12] in _HEIF_BRANDS else None
    if head[:2] == b"BM" and int.from_bytes(head[14:18], "little") in _BMP_HEADER_SIZES:
        return "bmp"
    return next((kind for kind, starts in _MAGIC.items() if head.startswith(starts)), None)


def _is_raw(file: BinaryIO, head: bytes, path: Path) -> bool | None:
    """Return None if only LibRaw can tell."""
    directories = list(read_directories(file))
    if not directories:
        return False
    first = directories[0]
    if head[8:10] == b"CR" or any(map(is_sensor_data, directories)):
        return True
    # Converters copy a camera's tags, even DNG's own, into the pictures that they make.
    if not first.entries.keys() & {MAKE, DNG_VERSION}:
        return False
    if first.number(SUBFILE_TYPE) & 1:  # never pass off the preview as the photo
        return True
    if DNG_VERSION in first.entries:
        return False
    # LibRaw takes any grey picture for a mosaic, so it is asked only if there is a doubt.
    below = directories[1 : 1 + len(first.numbers(SUB_DIRECTORIES))]
    only_smaller_copies = all(is_smaller_copy(image, first) for image in below)
    return None if path.suffix.lower() in RAW_SUFFIXES or not only_smaller_copies else False


def _libraw_knows(path: Path) -> bool:
    from engine.photo.formats.raw import is_raw

    return is_raw(path)

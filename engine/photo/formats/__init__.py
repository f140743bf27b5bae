"""One module for each file format, and telling from its content which a file has."""

from importlib import import_module
from pathlib import Path
from typing import BinaryIO, Protocol, cast

from engine.core.errors import RetouchError
from engine.photo.metadata import Metadata
from engine.photo.metadata.directories import read_directory
from engine.photo.metadata.exif import MAKE
from engine.photo.stored import Stored
from engine.storage.reading import cause_of

RAW_SUFFIXES = (
    *(".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".iiq", ".kdc"),
    *(".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf", ".raw", ".rw2", ".rwl"),
    *(".sr2", ".srf", ".srw"),
)
PHOTO_SUFFIXES = (
    *(".jpg", ".jpeg", ".jpe", ".mpo", ".png", ".tif", ".tiff", ".webp"),
    *(".heic", ".heif", ".hif", ".psd", ".psb"),
    *RAW_SUFFIXES,
)

_MAGIC = {
    "jpeg": (b"\xff\xd8\xff",),
    "png": (b"\x89PNG\r\n\x1a\n",),
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "psd": (b"8BPS",),
    "raw": (b"FUJIFILM", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"\0MRM", b"II\x1a\0\0\0HEAP"),
}
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_SUBFILE_TYPE, _PHOTOMETRIC, _SUB_DIRECTORIES, _DNG_VERSION = 254, 262, 330, 50706
_SENSOR_DATA = (32803, 34892)


class Codec(Protocol):
    def read(self, file: BinaryIO, path: Path, size: int | None) -> Stored:
        """Given a thumbnail's `size`, the picture may come back smaller, but not below it."""

    def read_metadata(self, file: BinaryIO) -> Metadata:
        """Decodes no pixels."""

    def write(self, file: BinaryIO, stored: Stored, quality: int) -> None:
        """Only JPEG, PNG, TIFF and WebP have this."""


def codec(kind: str) -> Codec:
    """Return a format's module. Each loads its own library, and some are slow to."""
    return cast(Codec, import_module(f"{__name__}.{kind}"))


def identify(file: BinaryIO, path: Path) -> str:
    head = file.read(16)
    if not head:
        raise RetouchError("the file is empty.")
    kind = _by_magic(head)
    # Most raw files are TIFF in form, with a small preview where the picture would be.
    if kind == "tiff" and (certain := _is_raw(file, head, path)) is not False:
        return "raw" if certain or _libraw_knows(path) else "tiff"
    if kind is None and path.suffix.lower() in RAW_SUFFIXES and _libraw_knows(path):
        return "raw"
    if kind is None:
        raise RetouchError("it is not a JPEG, PNG, TIFF, WebP, HEIC, PSD or camera raw file.")
    return kind


def photos_in(folder: Path) -> list[Path]:
    """Return the files of one folder that are photos by name or by content, but no hidden ones."""
    try:
        paths = [path for path in folder.iterdir() if path.name[0] != "." and path.is_file()]
    except OSError as error:
        raise RetouchError(f"Cannot list {folder}: {cause_of(error)}") from error
    photos = [p for p in paths if p.suffix.lower() in PHOTO_SUFFIXES or _looks_like_photo(p)]
    return sorted(photos, key=lambda path: (path.name.casefold(), path.name))


def _looks_like_photo(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _by_magic(file.read(16)) is not None
    except OSError:
        return False


def _by_magic(head: bytes) -> str | None:
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "webp"
    if head[4:8] == b"ftyp":
        return "raw" if head[8:12] == b"crx " else "heif" if head[8:12] in _HEIF_BRANDS else None
    return next((kind for kind, starts in _MAGIC.items() if head.startswith(starts)), None)


def _is_raw(file: BinaryIO, head: bytes, path: Path) -> bool | None:
    """Return None if only LibRaw can tell."""
    first = read_directory(file)
    if first is None:
        return False
    if head[8:10] == b"CR" or _DNG_VERSION in first.entries:
        return True
    if first.number(_PHOTOMETRIC) in _SENSOR_DATA:
        return True
    if MAKE not in first.entries:
        return False
    if first.number(_SUBFILE_TYPE) & 1:  # never pass off the preview as the photo
        return True
    return (
        None if _SUB_DIRECTORIES in first.entries or path.suffix.lower() in RAW_SUFFIXES else False
    )


def _libraw_knows(path: Path) -> bool:
    from engine.photo.formats.raw import is_raw

    return is_raw(path)

"""What a file says of itself, read without decoding its pixels. An unreadable one says nothing."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from engine.core.errors import RetouchError
from engine.photo.formats import codec, identify
from engine.photo.metadata import Metadata, beside, packets, xmp
from engine.photo.metadata.exif import RATING
from engine.storage.reading import open_file

_REJECTED, _MOST_STARS = -1, 5
_TIMES_TAKEN = ("exif:DateTimeOriginal", "photoshop:DateCreated", "xmp:CreateDate")


def read_metadata(path: Path) -> Metadata:
    try:
        with open_file(path) as file:
            return codec(identify(file, path)).read_metadata(file)
    except (OSError, RetouchError):
        return Metadata()


def read_rating(path: Path) -> int:
    """Return 0 to 5 stars, or -1 for a rejected photo. An XMP file beside it has the last word."""
    stated = packets.texts_of(beside.descriptions_of(path)[0], "xmp:Rating")
    if not stated:
        metadata = read_metadata(path)
        stated = packets.texts_of(metadata.xmp, "xmp:Rating")
        stated += [str(metadata.exif.root.number(RATING))] if metadata.exif else []
    for text in stated:
        with suppress(ValueError, OverflowError):
            return min(max(round(float(text)), _REJECTED), _MOST_STARS)
    return 0


def read_time(path: Path) -> datetime | None:
    """Return when the photo was taken. A catalogue corrects a wrong clock in the XMP beside it."""
    corrected = (_time_in(packet, _TIMES_TAKEN[:2]) for packet in beside.packets_of(path))
    if time := next(filter(None, corrected), None):
        return time
    metadata = read_metadata(path)
    return (metadata.exif and metadata.exif.time) or _time_in(metadata.xmp, _TIMES_TAKEN)


def _time_in(packet: bytes, names: tuple[str, ...]) -> datetime | None:
    for text in (text for name in names for text in packets.texts_of(packet, name)):
        with suppress(ValueError):
            if "T" in text:  # a day alone would hide the camera's time
                return datetime.fromisoformat(text)
    return None


def read_mark(path: Path) -> str | None:
    """Return the mark that `export` was given for this file."""
    return next(iter(packets.texts_of(read_metadata(path).xmp, xmp.MARK)), None)

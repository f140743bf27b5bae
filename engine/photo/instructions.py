"""What a photo's file, or the XMP beside it, asks of whoever shows it.

A turn or a crop that is asked for there becomes the photo's first frame. So a catalogue can change
its mind, and the pixels that regions and strokes lie on stay the same.
"""

from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from engine.photo.facts import read_metadata
from engine.photo.formats import RAW_SUFFIXES
from engine.photo.formats.sensor_data import main_image, user_crop
from engine.photo.frame import ORIENTATIONS, followed_by, undoing
from engine.photo.metadata import beside, packets
from engine.photo.metadata.development import settings_in
from engine.photo.photo import Photo
from engine.recipe import WHOLE, Crop, Frame
from engine.storage.reading import UNREADABLE, open_file


def stated_frame(photo: Photo) -> Frame:
    """Return the frame that counts until the photo's edits have one."""
    own = photo.metadata.xmp if photo.format == "raw" else b""  # in others it is often stale
    crop = photo.negative.user_crop if photo.negative else None
    return _stated(photo.path, photo.orientation, own, crop)


def stated_frame_at(path: Path) -> Frame:
    """Return the same for a thumbnail, from the file's tags alone."""
    crop, is_raw = None, path.suffix.lower() in RAW_SUFFIXES
    if not (is_raw or orientation_beside(path)):
        return WHOLE
    with suppress(*UNREADABLE, ValueError), open_file(path) as file:
        crop = user_crop(main_image(file)) if is_raw else None
    metadata = read_metadata(path)
    applied = metadata.orientation if metadata.orientation in ORIENTATIONS else 1
    return _stated(path, applied, metadata.xmp if is_raw else b"", crop)


def _stated(path: Path | None, applied: int, own: bytes, crop: Crop | None) -> Frame:
    """`crop` is in shares of the picture as it is stored."""
    turn = ORIENTATIONS[(path and orientation_beside(path)) or _orientation_in(own) or applied]
    frame = followed_by(undoing(ORIENTATIONS[applied]), turn)
    return replace(frame, crop=followed_by(Frame(crop=crop), turn).crop)


def orientation_beside(path: Path) -> int | None:
    return next(filter(None, map(_orientation_in, beside.packets_of(path))), None)


def unapplied_settings(photo: Photo) -> tuple[str, ...]:
    """Return a notice of the edits that a raw converter keeps in the photo or beside it."""
    names = settings_in(photo.metadata.xmp, history=photo.format == "raw")
    for packet in beside.packets_of(photo.path) if photo.path else ():
        names += settings_in(packet, history=True)
    notice = (
        f"Another program's settings are not applied: {', '.join(dict.fromkeys(names))}. "
        "To keep them, export a TIFF there and retouch that."
    )
    return (notice,) if names else ()


def _orientation_in(packet: bytes) -> int | None:
    stated = packets.texts_of(packet, "tiff:Orientation")
    return next((code for code in ORIENTATIONS if [str(code)] == stated), None)

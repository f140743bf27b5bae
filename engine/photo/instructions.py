"""What a photo's file, or the XMP beside it, asks of whoever shows it.

A turn or a crop that is asked for there becomes the photo's first frame. So a catalogue can change
its mind, and the pixels that regions and strokes lie on stay the same.
"""

from pathlib import Path

from msgspec.structs import replace

from engine.photo.frame import ORIENTATIONS, followed_by, undoing
from engine.photo.metadata import beside, packets
from engine.photo.metadata.development import settings_in
from engine.photo.photo import Photo
from engine.recipe import Frame


def stated_frame(photo: Photo) -> Frame:
    """Return the frame that counts until the photo's edits have one."""
    own = photo.metadata.xmp if photo.format == "raw" else b""  # in others it is often stale
    wanted = (photo.path and orientation_beside(photo.path)) or _orientation_in(own)
    # A raw's own crop is in shares of the picture as it is stored.
    crop = photo.negative.user_crop if photo.negative else None
    stored = undoing(ORIENTATIONS[photo.orientation])
    turn = ORIENTATIONS[wanted or photo.orientation]
    return replace(followed_by(stored, turn), crop=followed_by(Frame(crop=crop), turn).crop)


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

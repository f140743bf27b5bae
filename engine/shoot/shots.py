"""Telling one press of a shutter from another by the camera's data."""

from pathlib import Path

from engine.storage.identity import short_hash

_MODEL, _TAKEN, _SUBSECOND, _SERIAL = 272, 36867, 37521, 42033


def shot_of(path: Path) -> str | None:
    """Return a hash of the camera and the time taken; None if the file has no such time."""
    from engine.photo.facts import read_metadata
    from engine.photo.metadata.directories import EXIF_DIRECTORY

    exif = read_metadata(path).exif
    if exif is None:
        return None
    details = exif.root.children.get(EXIF_DIRECTORY, exif.root)
    taken = details.data(_TAKEN) or exif.root.data(_TAKEN)
    if not taken.strip(b"0: \0"):
        return None
    facts = (taken, details.data(_SUBSECOND), exif.root.data(_MODEL), details.data(_SERIAL))
    return short_hash(b"|".join(fact.strip(b" \0") for fact in facts))

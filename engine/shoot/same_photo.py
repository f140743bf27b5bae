"""Whether a file is the photo that a sidecar, an export or a Save Back remembers.

Each kind of evidence outlives more than the one before, and costs more or proves less:

==========  ==========================================  ==================================
Evidence    What it is                                  What it outlives
==========  ==========================================  ==================================
file        The bytes: a fingerprint, or a whole hash   A rename, a move, a copy
picture     A checksum of the decoded pixels            New keywords, a corrected clock
shot        A hash of the camera and the time taken     An edit in another program
likeness    A miniature of the picture                  An export, with its record lost
==========  ==========================================  ==================================

The callers find the records and say what follows. Nothing here writes.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.shoot.recipe_file import FileKey, PhotoStamp
from engine.storage.identity import FileStamp, file_state, fingerprint_if_any, real_path, short_hash

if TYPE_CHECKING:
    from engine.photo.photo import Photo

_INODES = 2**63  # JSON and SQLite hold no larger number
_MINIATURE_SIDE = 24  # px, at which a retouch hardly shows
_THUMBNAIL_SIDE = 8 * _MINIATURE_SIDE
_ALIKE = 2.0  # mean difference, in levels of 255


class Remembered(NamedTuple):
    """What a record holds of a photo. Each kind of record lacks some of it."""

    file: FileStamp | str | None = None  # exact, or only a fingerprint
    checksum: int | None = None
    shot: str | None = None


class PhotoFile:
    """A photo on disk, as it is now. Each piece of evidence is read once, when it is first needed.

    `pixels` is the file with its untouched picture, if Save Back has put that elsewhere.
    """

    def __init__(self, path: Path, pixels: Path | None = None) -> None:
        self.path, self.pixels = path, pixels or path

    @classmethod
    def of(cls, path: Path, photo: Photo) -> PhotoFile:
        """For a file that was just read, which need not be decoded again."""
        file = cls(path)
        file.checksum = photo.checksum
        return file

    @cached_property
    def fingerprint(self) -> str | None:
        return fingerprint_if_any(self.pixels)

    @cached_property
    def checksum(self) -> int | None:
        return _checksum(self.pixels, file_state(self.pixels), self.fingerprint)

    @cached_property
    def shot(self) -> str | None:
        from engine.photo.facts import read_metadata

        exif = read_metadata(self.path).exif
        return short_hash(exif.shot) if exif and exif.shot else None

    def is_same_file(self, known: Remembered) -> bool:
        if isinstance(known.file, FileStamp):
            return self.fingerprint == known.file.fingerprint and known.file.fits(self.pixels)
        return known.file is not None and self.fingerprint == known.file

    def is_same_picture(self, known: Remembered) -> bool | None:
        """None: it cannot be told."""
        if known.checksum is None or self.checksum is None:
            return None
        return self.checksum == known.checksum

    def is_same_shot(self, known: Remembered) -> bool | None:
        """None: it cannot be told. The frames of a burst within one second may count as one."""
        return self.shot == known.shot if known.shot and self.shot else None

    def is_other_photo(self, known: Remembered) -> bool:
        """It takes both: an edit changes only the picture, and a corrected clock only the shot."""
        return self.is_same_shot(known) is False and self.is_same_picture(known) is False


@lru_cache(maxsize=4096)
def _checksum(path: Path, *state: object) -> int | None:
    from engine.photo.reading import read_photo

    try:
        return read_photo(path).checksum
    except RetouchError:
        return None


def stamp_of(photo: Photo) -> PhotoStamp:
    return PhotoStamp(*photo.size, photo.checksum)


def shows(stamp: PhotoStamp, photo: Photo) -> bool:
    """Whether a photo in memory has the picture that the stamp was taken of."""
    if photo.negative:  # another LibRaw may give other pixels, and a few more or fewer
        return stamp.checksum == photo.checksum
    return replace(stamp, by_version_1=False) == stamp_of(photo)


def key_of(path: Path) -> FileKey | None:
    """Return what tells a file, with its hard links, from its copies."""
    fingerprint, state = fingerprint_if_any(path), file_state(path)
    return FileKey(fingerprint, state[2] % _INODES) if fingerprint and state else None


def inodes_in(folder: Path) -> dict[str, int]:
    try:
        with os.scandir(folder) as entries:
            return {entry.name: entry.inode() % _INODES for entry in entries}
    except OSError:
        return {}


def may_be_moved(path: Path, former: str) -> bool:
    """Whether the file can be the one that lay at `former`, and not a conversion or copy of it."""
    real = real_path(path)
    return former == str(real) or (
        real.suffix == Path(former).suffix and not os.path.lexists(former)
    )


def was_renamed(former: Path, known: FileKey | None) -> bool:
    """Whether a file has left its name, to nothing or to another photo, and was not saved anew."""
    present = key_of(former)
    if present is None or known is None or present.fingerprint == known.fingerprint:
        return present is None
    folder = former.parent
    same = [folder / name for name, inode in inodes_in(folder).items() if inode == known.inode]
    # Programs that keep a backup rename the file to a.jpg~ or a.jpg_original.
    return any(path.suffix == former.suffix and key_of(path) == known for path in same)


def came_from(key: FileKey, former: Path, known: FileKey | None, *, among_renames: bool) -> bool:
    """Whether the file with this key is the one from `former` or a hard link, not a mere copy."""
    present = key_of(former)
    if present in (None, key) or known == key:
        return True
    return among_renames and present is not None and present.fingerprint != key.fingerprint


def pair_by_likeness(photos: Sequence[Path], exports: Sequence[Path]) -> dict[Path, Path]:
    """Return the export that shows each photo, if one does. None stands for two photos."""
    from engine.photo.formats import RAW_SUFFIXES

    shots = {path: PhotoFile(path).shot for path in (*photos, *exports)}
    frames = Counter(shots.values())
    miniature = lru_cache(maxsize=None)(_miniature)

    def distance(photo: Path, export: Path) -> float:
        if shots[photo] and shots[export]:
            if shots[photo] != shots[export]:
                return np.inf
            if frames[shots[photo]] == 2:  # no burst within one second
                return 0.0
        one, other = miniature(photo), miniature(export)
        if one is None or other is None:
            return np.inf
        if photo.suffix.lower() in RAW_SUFFIXES:  # it may have been developed otherwise
            one = one * other.mean() / max(one.mean(), 1)
        return float(np.abs(one - other).mean())

    pairs = [(gap, p, e) for p in photos for e in exports if (gap := distance(p, e)) < _ALIKE]
    matched: dict[Path, Path] = {}
    for _, photo, export in sorted(pairs):
        if photo not in matched and export not in matched.values():
            matched[photo] = export
    return matched


def _miniature(path: Path) -> Pixels | None:
    from engine.core.raster import resize
    from engine.photo.display import Display
    from engine.photo.reading import read_thumbnail

    try:
        thumbnail = read_thumbnail(path, _THUMBNAIL_SIDE, Display())
    except RetouchError:
        return None
    return resize(thumbnail[..., :3].astype(np.float32), (_MINIATURE_SIDE, _MINIATURE_SIDE))

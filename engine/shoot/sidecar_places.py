"""Where a photo's sidecar lies: beside it, in the data folder, or under the photo's old name."""

import hashlib
import os
import time
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from pathlib import Path

from msgspec import Struct

from engine.core.errors import RetouchError
from engine.shoot.recipe_file import FileKey, Sidecar, UnreadableError, read_sidecar_file
from engine.shoot.same_photo import came_from, inodes_in, key_of, was_renamed
from engine.storage.folders import data_folder
from engine.storage.identity import file_state, fingerprint_if_any, real_path
from engine.storage.records import Records

SUFFIX = ".retouch.json"
_MOST = 4  # sidecars to try, in a folder full of equal files
_COARSEST_CLOCK = 2 * 10**9  # ns; a memory card's
_TICK = 2 * 10**7  # by which a file's times may lag the clock
_INDEX_LIFE = 10 * 10**9


@dataclass(frozen=True)
class Place:
    """Where a sidecar may lie, and what is there."""

    path: Path
    owner: Path  # the photo that it is named after
    content: Sidecar | None = None
    written: int = 0
    problem: str | None = None

    @property
    def key(self) -> FileKey | None:
        return self.content.file if self.content else None

    @property
    def is_orphan(self) -> bool:
        return was_renamed(self.owner, self.key)


class _LastPlace(Struct, frozen=True):
    sidecar: str
    photo: str
    file: str


_LAST_PLACES = Records(_LastPlace, "sidecar")


def beside(photo: Path) -> Path:
    return photo.with_name(photo.name + SUFFIX)


def own_places(photo: Path) -> list[Place]:
    """Return the place beside the photo, then those in the data folder up to a usable one.

    A link shares its file's sidecar, unless it has one of its own.
    """
    owner = photo if os.path.lexists(beside(photo)) else real_path(photo)
    places = [look_at(beside(owner), owner)]
    key = hashlib.sha256(os.fsencode(real_path(photo))).hexdigest()[:24]
    for number in count(1):
        places.append(look_at(data_folder() / "sidecars" / f"{key}-{number}{SUFFIX}", owner))
        if not places[-1].problem:
            break
    return places


def look_at(path: Path, owner: Path) -> Place:
    try:
        written = path.lstat().st_mtime_ns
    except OSError:
        return Place(path, owner)
    try:
        return Place(path, owner, read_sidecar_file(path), written)
    except RetouchError as error:
        cause = error.plainly if isinstance(error, UnreadableError) else str(error).rstrip(".")
        problem = f"The saved edits of {owner.name} cannot be used. {cause}; it is left as it is."
        return Place(path, owner, problem=problem)


def current_place(photo: Path, places: list[Place], checksum: int | None = None) -> Place | None:
    """Return where the photo's latest edits are, which need not be among its own `places`.

    With the picture's `checksum`, they are also found if the file was both renamed and rewritten.
    """
    own, key = _latest(places), key_of(photo)
    if key is None or (own and (own.key is None or _is_for(own, key))):
        return own
    left = [
        place
        for place in _others(photo, key)
        if _is_for(place, key)
        and came_from(key, place.owner, place.key, among_renames=own is not None)
    ]
    if left:
        return _latest(left)
    if own and not own.is_orphan:
        return own  # the photo was saved anew by another program
    return _latest(list(_orphans_showing(photo, checksum)))


def note_place(path: Path, photo: Path, key: FileKey | None) -> None:
    """Remember a sidecar, so that its photo finds it from another folder."""
    if key is None:
        return
    record = _LastPlace(str(path.absolute()), str(photo.absolute()), _dated(photo, key))
    if record not in _LAST_PLACES.find(record.sidecar):
        with suppress(RetouchError):  # the edits themselves are safe
            _LAST_PLACES.put(record.sidecar, record, [record.file])


def is_lost(path: Path) -> bool:
    """Whether it is a sidecar whose photo has gone, with too little in it to be found again by."""
    if not path.name.endswith(SUFFIX) or path.name[0] == "." or os.path.lexists(_owner_of(path)):
        return False
    content = look_at(path, path).content
    return content is not None and content.file is None and not _has_checksum(content, path)


def _has_checksum(content: Sidecar, path: Path) -> bool:
    from engine.photo.formats import RAW_SUFFIXES

    is_raw = _owner_of(path).suffix.lower() in RAW_SUFFIXES
    return content.photo is not None and not (content.photo.by_version_1 and is_raw)


def set_aside(path: Path, key: FileKey) -> None:
    """Free a sidecar's name for another photo. Its own photo will still find it by content."""
    aside = path.replace(path.with_name(f"{key.fingerprint}{SUFFIX}"))
    _index.cache_clear()
    for record in _LAST_PLACES.find(str(path.absolute())):
        moved = _LastPlace(str(aside.absolute()), str(_owner_of(aside).absolute()), record.file)
        with suppress(RetouchError):
            _LAST_PLACES.put(moved.sidecar, moved, [moved.file])


def _latest(places: list[Place]) -> Place | None:
    # On a tie the spare wins: it exists only if the last save went there.
    readable = [place for place in reversed(places) if place.content]
    return max(readable, key=lambda place: place.written, default=None)


def _is_for(place: Place, key: FileKey) -> bool:
    stored = place.key
    return stored is not None and stored.fingerprint == key.fingerprint


def _others(photo: Path, key: FileKey) -> Iterator[Place]:
    """Yield the sidecars that may have been written for this file under another name."""
    index = _sidecars_near(photo)
    for path in (*index.get(key, ())[:_MOST], *index.get(key.fingerprint, ())[:_MOST]):
        yield look_at(path, _owner_of(path))
    for record in _LAST_PLACES.find(_dated(photo, key), most=_MOST):
        yield look_at(Path(record.sidecar), Path(record.photo))


def _dated(photo: Path, key: FileKey) -> str:
    """A move keeps a file's date, and a copy in some unrelated folder mostly has another."""
    state = file_state(photo)
    return f"{key.fingerprint} {state and state[1] // _COARSEST_CLOCK}"


def _orphans_showing(photo: Path, checksum: int | None) -> Iterator[Place]:
    if checksum is not None:
        for path in _sidecars_near(photo).get(checksum, ())[:_MOST]:
            if not os.path.lexists(owner := _owner_of(path)):
                yield look_at(path, owner)


def _owner_of(sidecar: Path) -> Path:
    return sidecar.with_name(sidecar.name.removesuffix(SUFFIX))


def _sidecars_near(photo: Path) -> dict[Hashable, list[Path]]:
    """Return the sidecars of the photo's folder by their file's key.

    Those that no longer suit the file of their name are also under its fingerprint and checksum.
    """
    folder, period = real_path(photo).parent, time.time_ns() // _INDEX_LIFE
    with suppress(OSError):
        # Saves to other photos do not outdate an index, but this photo's rename does.
        if photo.stat().st_ctime_ns > _index(folder, period)[0] - _TICK:
            _index.cache_clear()
    return _index(folder, period)[1]


@lru_cache(maxsize=16)
def _index(folder: Path, period: int) -> tuple[int, dict[Hashable, list[Path]]]:
    made = time.time_ns()
    index: dict[Hashable, list[Path]] = {}
    inodes = inodes_in(folder)
    for name in filter(lambda name: name.endswith(SUFFIX), inodes):
        path = folder / name
        for key in _keys_in(path, file_state(path), inodes.get(name.removesuffix(SUFFIX))):
            index.setdefault(key, []).append(path)
    return made, index


@lru_cache(maxsize=2**14)
def _keys_in(path: Path, state: object, owners_inode: int | None) -> list[Hashable]:
    content = look_at(path, path).content
    if content is None:
        return []
    file = content.file
    keys: list[Hashable] = [file]
    if file and owners_inode is not None and owners_inode != file.inode:
        is_astray = fingerprint_if_any(_owner_of(path)) != file.fingerprint
    else:
        is_astray = owners_inode is None
    if is_astray:
        keys += [file and file.fingerprint, content.photo and content.photo.checksum]
    return [key for key in keys if key is not None]

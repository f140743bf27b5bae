"""A shoot: what was opened together, where the user was in it, and where it is delivered."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec import Struct

from engine.core.progress import Progress
from engine.storage.identity import real_path
from retouch_gui.preferences import Preferences

_MOST_RECENT = 8


@dataclass
class Shoot:
    sources: list[Path] = field(default_factory=list)  # folders and photos
    closed: set[Path] = field(default_factory=set)  # photos that were taken out
    current: Path | None = None
    export_folder: Path | None = None  # None: the usual one, beside the photos

    @property
    def name(self) -> str:
        first, *others = self.sources
        return (first.name or str(first)) + (f" and {len(others)} more" if others else "")


class _Stored(Struct):
    """Paths are bytes, because a file's name need not be text."""

    sources: list[bytes]
    closed: list[bytes] = []
    current: bytes = b""
    export_folder: bytes = b""


class RecentShoots:
    """The shoots of earlier runs, newest first. A shoot is known by its first folder or photo."""

    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences

    def __iter__(self) -> Iterator[Shoot]:
        return map(_loaded, self._read())

    @property
    def left_open(self) -> Shoot | None:
        """The shoot that was open when the editor last ended."""
        return next(iter(self), None) if self._preferences.read("resume", bool, False) else None

    def starting_with(self, source: Path) -> Shoot | None:
        return next((shoot for shoot in self if shoot.sources[0] == source), None)

    def remember(self, shoot: Shoot) -> None:
        self._preferences.write("resume", bool(shoot.sources))
        if shoot.sources:
            self._write([_stored(shoot), *self._others_than(shoot)])

    def forget(self, shoot: Shoot) -> None:
        self._preferences.write("resume", False)
        self._write(self._others_than(shoot))

    def _others_than(self, shoot: Shoot) -> list[_Stored]:
        first = os.fsencode(shoot.sources[0])
        return [other for other in self._read() if other.sources[0] != first]

    def _read(self) -> list[_Stored]:
        photos = self._preferences.read("recent", list[str], [])  # as the first release kept them
        earlier = [_Stored([os.fsencode(photo)]) for photo in photos]
        shoots = self._preferences.read("shoots", list[_Stored], earlier)
        return [shoot for shoot in shoots if shoot.sources]

    def _write(self, shoots: list[_Stored]) -> None:
        self._preferences.write("shoots", shoots[:_MOST_RECENT])


def _stored(shoot: Shoot) -> _Stored:
    return _Stored(
        [os.fsencode(path) for path in shoot.sources],
        [os.fsencode(path) for path in shoot.closed],
        os.fsencode(shoot.current or ""),
        os.fsencode(shoot.export_folder or ""),
    )


def _loaded(stored: _Stored) -> Shoot:
    def path(name: bytes) -> Path:
        return Path(os.fsdecode(name))

    return Shoot(
        [path(name) for name in stored.sources],
        {path(name) for name in stored.closed},
        path(stored.current) if stored.current else None,
        path(stored.export_folder) if stored.export_folder else None,
    )


@dataclass(frozen=True)
class Listing:
    sources: list[Path]  # those that hold a photo
    photos: list[Path]
    handed_over: list[Path]
    problems: list[str]
    remarks: list[str]  # on what was passed over


def listed(paths: Sequence[Path], handed_over: bool, progress: Progress) -> Listing:
    """Return the files, with each folder replaced by its photos, and what went wrong."""
    from engine.shoot.sources import list_photos

    missing = [path for path in paths if not os.path.lexists(path)]
    sources = [_plainly_named(path) for path in paths if path not in missing]
    found = list_photos(sources)
    files = set(sources) & set(found.photos)
    holders = files | {photo.parent for photo in found.photos}
    return Listing(
        [source for source in sources if source in holders],
        found.photos,
        list(files) if handed_over else [],
        [f"Cannot open {path}: there is no such file or folder." for path in missing]
        + found.problems,
        found.remarks,
    )


def _plainly_named(path: Path) -> Path:
    """With two names for one photo, two histories would fight over its sidecar."""
    return real_path(path) if os.path.isdir(path) else real_path(path.parent) / path.name  # noqa: PTH112

"""A shoot: what was opened together, where the user was in it, and where it is delivered."""

import os
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from msgspec import Struct

from engine.core.progress import Progress
from engine.storage.folders import name_key, names_in
from engine.storage.identity import real_path
from retouch_gui.preferences import Preferences

Pairs = Literal["edited", "raw", "jpeg", "both"]
"""Which of a raw file and its JPEG is shown. "edited" is whichever has edits, or else the raw."""

_MOST_RECENT = 8
_BESIDE_A_RAW = (".jpg", ".jpeg", ".heic", ".heif", ".hif")
_SAMPLES = 3  # files of a folder, which tell whether it holds our exports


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
class ShootListing:
    sources: list[Path]  # those that hold a photo
    photos: list[Path]
    handed_over: list[Path]
    problems: list[str]
    remarks: list[str]  # on what was passed over
    twins: dict[Path, Path]  # by a photo, the other file of its pair, which is not among `photos`


def listed(
    paths: Sequence[Path],
    handed_over: bool,
    pairs: Pairs,
    progress: Progress,
    shown: Container[Path] = (),
) -> ShootListing:
    """Return the files, with each folder replaced by its photos, and what went wrong."""
    from engine.shoot.sources import list_photos

    missing = [path for path in paths if not os.path.lexists(path)]
    sources = [_plainly_named(path) for path in paths if path not in missing]
    found = list_photos(sources)
    found.subfolders = [folder for folder in found.subfolders if not _holds_exports(folder)]
    twins = _twins(found.photos, pairs, shown)
    hidden = set(twins.values())
    files = set(sources) & set(found.photos)
    holders = files | {photo.parent for photo in found.photos}
    return ShootListing(
        [source for source in sources if source in holders],
        [photo for photo in found.photos if photo not in hidden],
        list(files - hidden) if handed_over else [],
        [f"Cannot open {path}: there is no such file or folder." for path in missing]
        + found.problems,
        found.remarks,
        twins,
    )


def _twins(photos: list[Path], pairs: Pairs, shown: Container[Path]) -> dict[Path, Path]:
    """Return, by the file that stands for each pair, the other one."""
    from engine.photo.formats import RAW_SUFFIXES

    def stem(path: Path) -> tuple[Path, str]:
        return path.parent, name_key(path.stem)

    raws = {stem(path): path for path in photos if path.suffix.lower() in RAW_SUFFIXES}
    twins = {}
    for jpeg in () if pairs == "both" else photos:
        if jpeg.suffix.lower() in _BESIDE_A_RAW and (raw := raws.pop(stem(jpeg), None)):
            if pairs == "edited":  # what the user is working on stays, and no edit is hidden
                in_use = [each for each in (raw, jpeg) if _is_edited(each)]
                in_use = in_use or [jpeg if jpeg in shown and raw not in shown else raw]
            else:
                in_use = [raw if pairs == "raw" else jpeg]
            if len(in_use) == 1:
                twins[in_use[0]] = jpeg if in_use[0] == raw else raw
    return twins


def _is_edited(photo: Path) -> bool:
    from engine.shoot.sidecar import load_sidecar

    return load_sidecar(photo).recipe is not None


def _holds_exports(folder: Path, depth: int = 2) -> bool:
    """Several presets' files lie a folder deeper."""
    from engine.shoot.exported import export_at

    names = [name for name in names_in(folder) if name[0] != "."]
    some = [folder / name for name in names[:: len(names) // _SAMPLES + 1]]
    return bool(depth and some) and all(
        _holds_exports(each, depth - 1) if os.path.isdir(each) else export_at(each)  # noqa: PTH112
        for each in some
    )


def _plainly_named(path: Path) -> Path:
    """With two names for one photo, two histories would fight over its sidecar."""
    return real_path(path) if os.path.isdir(path) else real_path(path.parent) / path.name  # noqa: PTH112

"""The file in each folder of a shoot that keeps its people: names, settings and faces' places."""

import json
import os
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from engine.core.errors import RetouchError
from engine.people.roster import Person, Roster
from engine.recipe import Appearance, FacePlace, Frozen
from engine.shoot.kept import pixels_file
from engine.shoot.recipe_file import MAX_BYTES, from_plain, to_plain
from engine.storage.atomic import atomic_file
from engine.storage.folders import data_folder
from engine.storage.identity import file_state, fingerprint_if_any, real_path, short_hash
from engine.storage.records import taking_turns
from engine.storage.text import read_text

NAME = "retouch-people.json"
VERSION = 1


class _Face(Frozen, frozen=True):
    person: str
    place: FacePlace


class _Photo(Frozen, frozen=True):
    name: str
    fingerprint: str
    faces: tuple[_Face, ...] = ()


class _Entry(Frozen, frozen=True):
    changed: float  # seconds since 1970: of a person's copies in several folders, the latest counts
    person: Person


class _Content(Frozen, frozen=True):
    version: int = VERSION
    people: tuple[_Entry, ...] = ()
    photos: tuple[_Photo, ...] = ()


class StoredPeople(NamedTuple):
    roster: Roster
    unmatched: list[Path]  # photos that are new to it, or whose file has changed
    problems: list[str]  # why files could not be read


def fingerprint_of(photo: Path) -> str | None:
    """Follows the untouched pixels' file, so that a Save Back changes nobody."""
    return fingerprint_if_any(pixels_file(photo))


def load_people(photos: Iterable[Path]) -> StoredPeople:
    """Return the people of these photos' folders, with all the photos that the files name.

    A photo is known by its content, and so under a new name too.
    """
    photos, problems = list(photos), []
    entries: list[_Entry] = []
    stored: dict[Path, _Photo] = {}
    for folder in dict.fromkeys(photo.parent for photo in photos):
        for path in _places(folder):
            try:
                content = _read(path, file_state(path))
            except RetouchError as error:
                problems.append(str(error))
            else:
                entries += content.people
                stored |= {folder / photo.name: photo for photo in content.photos}
    people = {each.person.id: each.person for each in sorted(entries, key=lambda e: e.changed)}
    by_content, unmatched = {each.fingerprint: each for each in stored.values()}, []
    for photo in photos:
        own = fingerprint_of(photo) if stored else None
        if photo in stored and stored[photo].fingerprint == own:
            continue
        if own in by_content:
            stored[photo] = by_content[own]
        else:
            unmatched.append(photo)
    return StoredPeople(_roster(people, stored), unmatched, problems)


def state_of_files(photos: Iterable[Path]) -> object:
    """Return what changes whenever the people of these photos' folders are saved."""
    folders = dict.fromkeys(photo.parent for photo in photos)
    return tuple(file_state(path) for folder in folders for path in _places(folder))


def stored_appearances(photo: Path) -> tuple[Appearance, ...]:
    """Return the photo's people as far as they are on the disk. No face is looked at."""
    return _roster_in(photo.parent, state_of_files([photo])).appearances(photo)


@lru_cache(maxsize=16)
def _roster_in(folder: Path, state: object) -> Roster:
    return load_people([folder / NAME]).roster


def save_people(before: Roster, after: Roster) -> None:
    """Save a change, and keep what other windows saved meanwhile. Guessed people are not saved."""
    before, after = before.only_kept(), after.only_kept()
    with taking_turns("people"):
        for folder in dict.fromkeys(photo.parent for photo in after.faces):
            _save_in(folder, before, after)


def _save_in(folder: Path, before: Roster, after: Roster) -> None:
    beside, spare = _places(folder)
    contents, can_replace = [], os.path.isdir(folder)  # noqa: PTH112
    for path in beside, spare:
        try:
            contents.append(_read(path, file_state(path)))
        except RetouchError:
            if path is spare:
                raise
            can_replace = False  # it is damaged or newer, and somebody may still want it
    entries = {entry.person.id: entry for content in contents for entry in content.people}
    there = _roster(
        {id_: entry.person for id_, entry in entries.items()},
        {folder / photo.name: photo for content in contents for photo in content.photos},
    )
    fresh = {photo for photo in after.faces if photo not in there.faces}
    roster = there.with_change(_without(before, fresh), after)
    content = _content(roster, folder, entries)
    if not (content.people or entries):
        return
    if can_replace:
        with suppress(OSError, RetouchError):
            _write(beside, content)
            spare.unlink(missing_ok=True)
            return
    _write(spare, content)


def _without(roster: Roster, photos: Collection[Path]) -> Roster:
    faces = {photo: own for photo, own in roster.faces.items() if photo not in photos}
    fingerprints = {photo: own for photo, own in roster.fingerprints.items() if photo in faces}
    return Roster(roster.people, faces, fingerprints)


def _roster(people: dict[str, Person], photos: dict[Path, _Photo]) -> Roster:
    faces = {
        path: {face.place: face.person for face in photo.faces if face.person in people}
        for path, photo in photos.items()
    }
    return Roster(people, faces, {path: photo.fingerprint for path, photo in photos.items()})


def _content(roster: Roster, folder: Path, earlier: dict[str, _Entry]) -> _Content:
    photos = tuple(
        _Photo(
            photo.name,
            roster.fingerprints[photo],
            tuple(_Face(id_, place) for place, id_ in faces.items()),
        )
        for photo, faces in sorted(roster.faces.items())
        if photo.parent == folder
    )
    here = {face.person for photo in photos for face in photo.faces} | earlier.keys()
    people = tuple(
        entry if (entry := earlier.get(id_)) and entry.person == each else _Entry(time.time(), each)
        for id_, each in roster.people.items()
        if id_ in here
    )
    return _Content(VERSION, people, photos)


def _places(folder: Path) -> tuple[Path, Path]:
    """Return the file in the folder, and the one that stands in where that cannot be written."""
    name = short_hash(os.fsencode(real_path(folder)))
    return folder / NAME, data_folder() / "people" / f"{name}.json"


@lru_cache(maxsize=16)
def _read(path: Path, state: object) -> _Content:
    if state is None:
        return _Content()
    text = read_text(path, limit=MAX_BYTES)
    try:
        fields = json.loads(text)
        version = fields.get("version") if isinstance(fields, dict) else None
        if isinstance(version, int) and version > VERSION:
            raise RetouchError(f"Cannot read {path}: it comes from a newer Retouch.")
        content = msgspec.convert(fields, _Content, dec_hook=from_plain)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise RetouchError(f"Cannot read {path}: {str(error).rstrip('.')}.") from error
    if any(Path(photo.name).name != photo.name for photo in content.photos):
        raise RetouchError(f"Cannot read {path}: it names a photo in another folder.")
    return content


def _write(path: Path, content: _Content) -> None:
    if not content.people:
        path.unlink(missing_ok=True)
        return
    text = json.dumps(msgspec.to_builtins(content, enc_hook=to_plain), indent=1)  # any file name
    with atomic_file(path, overwrite=True) as file:
        file.write(text.encode())

"""A photo's edits, kept in a file beside it."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from engine.core.errors import RetouchError
from engine.photo.photo import Photo
from engine.recipe import Recipe
from engine.shoot.recipe_file import PhotoStamp, RecipeFile, read_recipe_file, write_recipe_file
from engine.storage.folders import data_folder

SUFFIX = ".retouch.json"


@dataclass(frozen=True)
class SavedEdits:
    recipe: Recipe | None = None
    photo_changed: bool = False  # since the edits were saved
    problem: str | None = None  # why a sidecar could not be read


@dataclass(frozen=True)
class _Place:
    """Where a sidecar may lie, and what is there."""

    path: Path
    content: RecipeFile | None = None
    written: int = 0
    problem: str | None = None


def load_sidecar(path: Path, photo: Photo | None = None) -> SavedEdits:
    """Return the latest edits of the photo at `path`, and any trouble in reading them."""
    places = list(_places(path))
    problem = next((place.problem for place in places if place.problem), None)
    latest = _latest(places)
    if latest is None or latest.content is None:
        return SavedEdits(problem=problem)
    stamp = latest.content.photo
    changed = photo is not None and stamp is not None and stamp != _stamp(photo)
    return SavedEdits(latest.content.recipe, changed, problem)


def save_sidecar(path: Path, recipe: Recipe, photo: Photo | None = None) -> Path:
    """Save the edits of the photo at `path`, and return where.

    They go to the user's data folder if the photo's folder cannot be written, or holds a
    sidecar that we cannot read.
    """
    places = list(_places(path))
    latest = _latest(places)
    stamp = _stamp(photo) if photo else latest.content.photo if latest and latest.content else None
    beside, spare = places[0], places[-1]
    # A folder that has gone, as a memory card does, is not made anew.
    if not beside.problem and os.path.isdir(beside.path.parent):  # noqa: PTH112
        try:
            write_recipe_file(beside.path, recipe, stamp)
        except RetouchError:
            pass
        else:
            if spare.content:
                spare.path.unlink(missing_ok=True)
            return beside.path
    write_recipe_file(spare.path, recipe, stamp)
    return spare.path


def _stamp(photo: Photo) -> PhotoStamp:
    height, width = photo.pixels.shape[:2]
    return PhotoStamp(width, height, photo.checksum)


def _latest(places: list[_Place]) -> _Place | None:
    # On a tie the spare wins: it exists only if the last save went there.
    readable = [place for place in reversed(places) if place.content]
    return max(readable, key=lambda place: place.written, default=None)


def _places(path: Path) -> Iterator[_Place]:
    """Yield the place beside the photo, then those in the data folder up to one that is usable."""
    yield _look(path.with_name(path.name + SUFFIX))
    key = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:24]
    for number in count(1):
        yield (place := _look(data_folder() / "sidecars" / f"{key}-{number}{SUFFIX}"))
        if not place.problem:
            return


def _look(path: Path) -> _Place:
    try:
        written = path.lstat().st_mtime_ns
    except OSError:
        return _Place(path)
    try:
        return _Place(path, read_recipe_file(path), written)
    except RetouchError as error:
        return _Place(path, problem=str(error))

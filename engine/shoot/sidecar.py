"""A photo's edits and rating, kept in a file beside it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import UNTOUCHED, Recipe
from engine.shoot.kept import kept_of
from engine.shoot.merging import merged
from engine.shoot.places import counted_from, has_places
from engine.shoot.rating import Rating
from engine.shoot.recipe_file import VERSION, PhotoStamp, SavedBack, Sidecar, write_sidecar_file
from engine.shoot.same_photo import PhotoFile, Remembered, key_of, shows, stamp_of
from engine.shoot.sidecar_places import (
    Place,
    current_place,
    look_at,
    note_place,
    own_places,
    set_aside,
)
from engine.storage.records import taking_turns

if TYPE_CHECKING:
    from engine.photo.photo import Photo

_BLANK = Sidecar(version=VERSION)
_BAKED = "It holds its retouch already, and no untouched copy of it is kept here."
_NAMESAKE = "The edits that are saved under its name are for another photo, and are not applied."
_REPLACED = (
    "Another program has changed it since it was saved back, so it counts as a new photo, "
    "and its earlier edits are not applied again."
)


@dataclass(frozen=True)
class SavedEdits:
    recipe: Recipe | None = None  # None: never edited
    photo_changed: bool = False  # since the edits were saved
    problem: str | None = None  # why a sidecar could not be read
    rating: Rating | None = None
    spent: str | None = None  # why the edits that were saved no longer apply

    @property
    def is_baked(self) -> bool:
        return self.spent == _BAKED

    @property
    def is_misplaced(self) -> bool:
        """Whether edits are tied to places in a picture that has changed."""
        return self.photo_changed and self.recipe is not None and has_places(self.recipe)


def load_sidecar(path: Path, photo: Photo | None = None) -> SavedEdits:
    """Return the latest edits of the photo at `path`, and any trouble in reading them."""
    sidecars = _SidecarSet(path, photo)
    content, spent = sidecars.usable()
    changed = photo is not None and content.photo is not None and not shows(content.photo, photo)
    problem = next((place.problem for place in sidecars.places if place.problem), None)
    return SavedEdits(content.recipe, changed, problem, content.rating, spent)


def load_and_settle(path: Path, photo: Photo) -> SavedEdits:
    """Load, and write down what only the picture can tell, so that it holds without it too."""
    saved = load_sidecar(path, photo)
    if saved.recipe != load_sidecar(path).recipe:
        with suppress(RetouchError), _changing(path, photo) as sidecars:
            sidecars.store(sidecars.usable()[0])
    return saved


def merge_into_sidecar(
    path: Path, base: Recipe | None, recipe: Recipe | None, photo: Photo | None = None
) -> Recipe | None:
    """Save a change from `base` to `recipe`, keep what others saved meanwhile, and return both.

    None stands for no edits. They go to the user's data folder if the photo's folder cannot be
    written, or holds a sidecar that we cannot read.
    """
    with _changing(path, photo) as sidecars:
        content, _ = sidecars.usable()
        recipe = _merged_with(content, base, recipe)
        sidecars.store(_with_recipe(content, recipe, photo))
    return recipe


def save_rating(path: Path, rating: Rating) -> None:
    with _changing(path, None) as sidecars:
        sidecars.store(replace(sidecars.content, rating=rating))


def note_saved_back(
    path: Path, base: Recipe | None, recipe: Recipe, photo: Photo, result: SavedBack
) -> None:
    """As `merge_into_sidecar`, for edits that are about to be written into the file."""
    with _changing(path, photo) as sidecars:
        content, _ = sidecars.usable()
        content = _with_recipe(content, _merged_with(content, base, recipe), photo)
        sidecars.store(replace(content, saved_back=result))


@contextmanager
def keeping_sidecar(path: Path) -> Iterator[None]:
    """Tie the sidecar to the photo's file again after the block has replaced that."""
    before = _SidecarSet(path, None).content
    yield
    if before != _BLANK:
        with suppress(RetouchError), _changing(path, None) as sidecars:  # or it goes by its name
            sidecars.store(before if sidecars.content == _BLANK else sidecars.usable()[0])


def has_sidecar(path: Path) -> bool:
    sidecars = _SidecarSet(path, None)
    return sidecars.found is not None or any(place.problem for place in sidecars.places)


class _SidecarSet:
    """The sidecars of one photo, as they are now."""

    def __init__(self, path: Path, photo: Photo | None) -> None:
        self._path, self._photo = path, photo
        self._kept = kept_of(path)
        self.places = own_places(path)
        self.found = current_place(path, self.places, photo.checksum if photo else None)
        self._is_namesakes = self.found is not None and self._is_anothers(self.found.content)
        if self._is_namesakes:
            self.found = None
        source = self.found or (self._kept and look_at(self._kept.edits_copy, path))
        self.content = (source and source.content) or _BLANK

    def _is_anothers(self, content: Sidecar | None) -> bool:
        """Whether another shot has taken the name."""
        if not (content and content.file and content.photo) or content.photo.by_version_1:
            return False
        known = Remembered(content.file.fingerprint, content.photo.checksum, content.shot)
        untouched = PhotoFile(self._path, self._kept.copy if self._kept else None)
        return not PhotoFile(self._path).is_same_file(known) and untouched.is_other_photo(known)

    def usable(self) -> tuple[Sidecar, str | None]:
        """Return the content for the picture as it opens, and why edits are left out of it."""
        content, photo = self.content, self._photo
        if (
            photo
            and content.recipe
            and (moved := on_todays_raw(content.recipe, content.photo, photo))
        ):
            content = _with_recipe(content, moved, photo)
        result = content.saved_back
        if result is None or self._kept:
            return content, _NAMESAKE if self._is_namesakes else None
        file = PhotoFile(self._path)
        same_file = file.is_same_file(Remembered(result.fingerprint))
        checksum = result.checksum if same_file else file.checksum
        if checksum is None:
            return content, None
        if content.photo and checksum == content.photo.checksum:  # it is untouched again
            return replace(content, saved_back=None), None
        rated = replace(_BLANK, rating=content.rating)
        if checksum == result.checksum:
            return replace(rated, recipe=replace(UNTOUCHED, retouched=True)), _BAKED
        return rated, _REPLACED

    def store(self, content: Sidecar) -> Path:
        if (key := key_of(self._path)) not in (None, content.file):
            content = replace(content, file=key, shot=PhotoFile(self._path).shot)
        beside, spare = self.places[0], self.places[-1]
        place = spare
        # A folder that has gone, as a memory card does, is not made anew.
        if not beside.problem and os.path.isdir(beside.path.parent):  # noqa: PTH112
            with suppress(RetouchError, OSError):
                self._write(beside, content)
                place = beside
        if place is spare:
            self._write(spare, content)
        elif spare.content and spare.content.file == self.content.file:
            spare.path.unlink(missing_ok=True)
        if self.found and self.found not in self.places and self.found.is_orphan:
            with suppress(OSError):
                self.found.path.unlink()
        return place.path

    def _write(self, place: Place, content: Sidecar) -> None:
        there = place.content and place.content.file
        if there and there != self.content.file and self.found not in self.places:
            set_aside(place.path, there)
        write_sidecar_file(place.path, content)
        note_place(place.path, place.owner, content.file)


@contextmanager
def _changing(path: Path, photo: Photo | None) -> Iterator[_SidecarSet]:
    with taking_turns("sidecars"):
        yield _SidecarSet(path, photo)


def _merged_with(content: Sidecar, base: Recipe | None, recipe: Recipe | None) -> Recipe | None:
    if content.recipe is None or content.recipe == base:
        return recipe
    return merged(base or UNTOUCHED, recipe or UNTOUCHED, content.recipe)


def _with_recipe(content: Sidecar, recipe: Recipe | None, photo: Photo | None) -> Sidecar:
    return replace(content, recipe=recipe, photo=stamp_of(photo) if photo else content.photo)


def on_todays_raw(recipe: Recipe, stamp: PhotoStamp | None, photo: Photo) -> Recipe | None:
    """Move what version 1 placed on this raw before the camera's crop; None for other edits."""
    negative = photo.negative
    if negative and stamp and stamp.by_version_1 and negative.had_size(stamp.width, stamp.height):
        return counted_from(recipe, negative.origin)
    return None

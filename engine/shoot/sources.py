"""Turning files and folders into photos, so that no picture is passed over in silence."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from engine.photo.facts import read_time
from engine.photo.formats import identify, is_other_picture, is_photo
from engine.photo.ordering import Order, by_time, name_order
from engine.shoot.sidecar_places import is_lost
from engine.storage.folders import names_in
from engine.storage.identity import real_path
from engine.storage.originals import file_identity
from engine.storage.reading import UNREADABLE, cause_of, open_file


@dataclass
class Listing:
    photos: list[Path] = field(default_factory=list)  # each once
    problems: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # a line for each backup or hidden picture
    strays: list[str] = field(default_factory=list)  # a line for each sidecar that lost its photo
    subfolders: list[Path] = field(default_factory=list)  # with photos, but not entered
    below: dict[Path, Path] = field(default_factory=dict)  # a photo's folder in the one given
    folders: list[Path] = field(default_factory=list)  # all that were listed

    @property
    def remarks(self) -> list[str]:
        return (
            self.left_out
            + self.strays
            + [f"The subfolder {f} was passed over." for f in self.subfolders]
        )

    def sort(self, order: Order) -> list[Path]:
        """Put the photos in order, across folders. Return those that have no time to go by."""
        if order == "name":
            self.photos.sort(key=name_order)
            return []
        times = {path: read_time(path) for path in self.photos}
        self.photos = by_time(self.photos, times)
        return [path for path in self.photos if times[path] is None]

    def leave_out_below(self, exports: Path) -> None:
        """Take no photos from the export folder, if it is only a subfolder of one that is given."""
        exports = real_path(exports)
        self.subfolders = [folder for folder in self.subfolders if real_path(folder) != exports]
        for photo, below in self.below.items():
            top = photo.parents[len(below.parts)]
            inside = [real_path(folder).is_relative_to(exports) for folder in (photo.parent, top)]
            if inside == [True, False] and photo in self.photos:
                self.photos.remove(photo)
                self.left_out.append(f"{photo} was passed over: it lies in the export folder.")


def list_photos(paths: Iterable[Path], *, recursive: bool = False) -> Listing:
    """Replace each folder by the photos in it. A picture that we cannot open counts as one."""
    listing = Listing()
    entered: set[Hashable] = set()
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112
            listing.photos.append(path)
        elif file_identity(path) not in entered:
            before = len(listing.photos), len(listing.problems)
            _enter(path, path, listing, entered, recursive)
            if before == (len(listing.photos), len(listing.problems)):
                listing.problems.append(f"There are no photos in {path}.")
    # By folder and name, since links to one file may each have a sidecar of their own.
    unique = {(file_identity(path.parent), path.name): path for path in listing.photos}
    listing.photos = list(unique.values())
    listing.subfolders = [f for f in listing.subfolders if file_identity(f) not in entered]
    return listing


def shows_picture(path: Path) -> bool:
    """Whether the content is a picture, whatever the name."""
    try:
        with open_file(path) as file:
            return bool(identify(file, path))
    except UNREADABLE:
        return is_other_picture(path)


def _enter(
    folder: Path, top: Path, listing: Listing, entered: set[Hashable], recursive: bool
) -> None:
    entered.add(file_identity(folder))  # links can lead in a circle
    try:
        paths = sorted(folder.iterdir(), key=name_order)
    except OSError as error:
        listing.problems.append(f"Cannot list {folder}: {cause_of(error)}")
        return
    listing.folders.append(folder)
    subfolders = []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112
            subfolders.append(path)
        elif path.name[0] != "." and _counts(path):
            listing.photos.append(path)
            listing.below[path] = folder.relative_to(top)
        elif is_lost(path):
            listing.strays.append(
                f"The edits in {path} belong to no photo. If it was renamed, rename them to match."
            )
        elif shows_picture(path):
            kind = "hidden" if path.name[0] == "." else "a backup or a thumbnail"
            listing.left_out.append(f"{path} was passed over: it is {kind}.")
    for path in subfolders:
        if path.name[0] == "." or file_identity(path) in entered:
            continue
        if recursive:
            _enter(path, top, listing, entered, recursive)
        elif _may_hold_photos(path):
            listing.subfolders.append(path)


def _counts(path: Path) -> bool:
    return is_photo(path) or is_other_picture(path)


def _may_hold_photos(folder: Path) -> bool:
    paths = (folder / name for name in names_in(folder) if name[0] != ".")
    return any(os.path.isdir(path) or _counts(path) for path in paths)  # noqa: PTH112

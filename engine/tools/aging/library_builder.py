"""Build a face library from photos of known age."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.core.arrays import Density, Floats, Pixels
from engine.core.errors import RetouchError
from engine.core.progress import Progress, part, parts, silent
from engine.photo.colour import srgb_pixels
from engine.photo.formats import photos_in
from engine.storage.atomic import check_target
from engine.storage.originals import Originals
from engine.tools.aging.ages_table import AgeRow, name_key, read_ages
from engine.tools.aging.blending import blend
from engine.tools.aging.donors import donor_skin
from engine.tools.aging.library import Entry, Library, save_library

_FEWEST_PEOPLE = 2
_PEOPLE_IN_A_PROTOTYPE = 20
_PROTOTYPES_IN_A_GROUP = 3
_MOST_IN_A_GROUP = _PEOPLE_IN_A_PROTOTYPE * _PROTOTYPES_IN_A_GROUP
_SKIN_TONE = np.array([0.65, 1.15, 1.45], np.float32)  # only texture is used; this makes it visible

Donor = tuple[Path, AgeRow]


def build_library(
    folder: Path, ages: Path, out: Path, *, overwrite: bool = False, progress: Progress = silent
) -> list[str]:
    """Write a library with prototypes for each decade. Return a message for each photo left out."""
    check_target(out, overwrite=overwrite)
    photos = photos_in(folder)
    Originals([ages, *photos]).protect(out)
    donors, skipped = _with_ages(photos, ages)
    decades: dict[int, list[Donor]] = defaultdict(list)
    for donor in donors:
        decades[int(donor[1].age // 10)].append(donor)
    library = blend_groups([decades[decade] for decade in sorted(decades)], skipped, progress)
    if not library.entries:
        reason = f"No decade of age has {_FEWEST_PEOPLE} people with a usable photo in {folder}."
        raise RetouchError(" ".join([reason, *skipped[:20]]))
    save_library(library, out, overwrite=overwrite)
    return skipped


def _with_ages(photos: Sequence[Path], ages: Path) -> tuple[list[Donor], list[str]]:
    keys = {name_key(name) for photo in photos for name in (photo.name, photo.stem)}
    rows, problems = read_ages(ages, keys)
    donors, skipped = [], []
    for photo in photos:
        key = name_key(photo.name)
        key = key if key in rows or key in problems else name_key(photo.stem)
        if key in rows:
            donors.append((photo, rows[key]))
        else:
            skipped.append(f"{photo.name}: {problems.get(key, f'{ages.name} has no age for it.')}")
    skipped += [
        f"{key}: it is in {ages.name}, but not in the folder." for key in rows if key not in keys
    ]
    return donors, skipped


def blend_groups(
    groups: Sequence[Sequence[Donor]], skipped: list[str], progress: Progress = silent
) -> Library:
    """Make prototypes of each group, and add to `skipped` why photos were left out."""
    library = Library([], [])
    for group, share in zip(groups, parts(progress, len(groups)), strict=True):
        people = _read_group(group, skipped, part(share, 0, 0.5))
        if len(people) < _FEWEST_PEOPLE:
            skipped += [f"{path.name}: nobody else is of its decade." for (path, _), *_ in people]
            continue
        # Overlapping runs of people: each prototype is different, and each is blended from many.
        size = min(len(people), _PEOPLE_IN_A_PROTOTYPE)
        count = min(1 + (len(people) - size + 2) // 3, _PROTOTYPES_IN_A_GROUP)
        starts = np.linspace(0, len(people) - size, count).astype(int)
        for start, blending in zip(starts, parts(part(share, 0.5, 1), count), strict=True):
            library.add(*_prototype(people[start : start + size], blending))
    return library


def _read_group(
    group: Sequence[Donor], skipped: list[str], progress: Progress
) -> list[tuple[Donor, Density, Floats]]:
    people: dict[str, tuple[Donor, Density, Floats]] = {}
    for index, (path, row) in enumerate(group):
        progress(index / len(group), f"Reading {path.name}")
        try:
            if row.person in people:
                raise RetouchError(f"{path.name}: another photo of this person is used.")
            if len(people) == _MOST_IN_A_GROUP:
                raise RetouchError(f"{path.name}: its decade has enough people already.")
            people[row.person] = (path, row), *donor_skin(path)
        except RetouchError as error:
            skipped.append(str(error))
    return list(people.values())


def _prototype(
    people: Sequence[tuple[Donor, Density, Floats]], progress: Progress
) -> tuple[Entry, Pixels]:
    donors, images, weights = zip(*people, strict=True)
    blended = blend(images, weights, progress=progress)
    age = float(np.mean([row.age for _, row in donors]))
    entry = Entry(round(age, 1), len(people), round(float(blended.shares.max()), 3))
    return entry, srgb_pixels(blended.density + _SKIN_TONE)

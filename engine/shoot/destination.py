"""Giving photos their files in one export folder, among the files that are there."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.photo.export_options import format_of_suffix
from engine.photo.naming import export_paths, number_in
from engine.recipe import Recipe
from engine.shoot.claims import Found, SourcePhoto, claims
from engine.shoot.exported import Export, export_at, settings_digest
from engine.shoot.jobs import Destination, Outcome, Output, Reason, failure
from engine.shoot.originals import Guard
from engine.shoot.recipe_file import digest_of
from engine.shoot.same_photo import pair_by_likeness
from engine.shoot.sources import shows_picture
from engine.storage.atomic import check_target
from engine.storage.folders import name_key, names_in
from engine.storage.identity import file_state, real_path

Step = Output | Outcome


class Planner:
    """Plans one destination. `promised` holds the names that earlier ones have taken."""

    def __init__(
        self,
        destination: Destination,
        guard: Guard,
        promised: set[tuple[Path, str]],
        *,
        update: bool,
    ) -> None:
        self._destination, self._options = destination, destination.options
        self._guard, self._promised, self._update = guard, promised, update
        self._pattern = digest_of(self._options.name)
        self._is_numbered = "{number}" in self._options.name and not destination.is_file
        self._exports: dict[Path, Export] = {}
        self._strangers: list[Path] = []  # files of which there is no record

    def plan(
        self,
        sources: Sequence[SourcePhoto],
        recipes: Mapping[Path, Recipe],
        below: Mapping[Path, Path],
        progress: Progress,
    ) -> dict[Path, Step]:
        if self._destination.is_file:
            return {source.path: self._to_file(source, recipes[source.path]) for source in sources}
        folders = {s.path: self._destination.path / below.get(s.path, "") for s in sources}
        for folder in dict.fromkeys(folders.values()):
            self._scan([folder / name for name in names_in(folder)], progress)
        own = self._claims(sources)
        shown = self._numbered_strangers([path for path in own if not own[path]])
        numbers = self._numbers(own, shown)
        wanted = self._wanted(folders, numbers)
        earlier = {path: self._earlier(path, own[path], wanted[path]) for path in own}
        # With --overwrite, a renamed photo leaves its old file to whichever has that name now.
        vacated = {
            file: path
            for path, files in own.items()
            for file, export in files
            if earlier[path] is None and self._is_like(file, export, wanted[path])
        }
        taken = self._promised | {_key(file) for file in self._exports if file not in vacated}
        reserved = set(map(_key, wanted.values()))

        steps: dict[Path, Step] = {}
        for source in sources:
            progress(1.0, "Naming the files")
            path, number = source.path, numbers.get(source.path)
            if (file := earlier[path]) and _key(file) not in self._promised:
                step = self._over_export(source, recipes[path], file, number)
            elif path in shown:
                step = _unrecorded(path, shown[path])
            elif _key(wanted[path]) in taken or self._shows_another(wanted[path], path):
                free = _free_name(wanted[path], taken | reserved)
                notice = f"Another picture has the name {wanted[path].name}, so it is {free.name}."
                step = Output(free, self._options, number, notices=(notice,))
            else:
                step = self._under_name(path, wanted[path], number)
            steps[path] = step
            if step.target:
                taken.add(_key(step.target))
                self._promised.add(_key(step.target))
        for file, path in vacated.items():
            step = steps[path]
            if isinstance(step, Output) and _key(file) not in taken:
                notice = f"Its export under its former name is still there, as {file}."
                steps[path] = replace(step, notices=(*step.notices, notice))
        return steps

    def _to_file(self, source: SourcePhoto, recipe: Recipe) -> Step:
        target = self._destination.path
        self._scan([target], lambda *_: None)
        if self._claims([source])[source.path]:
            return self._over_export(source, recipe, target, None)
        return self._under_name(source.path, target, None)

    def _scan(self, paths: list[Path], progress: Progress) -> None:
        for path in filter(os.path.isfile, filter(format_of_suffix, paths)):
            progress(1.0, "Looking for earlier exports")
            if export := export_at(path):
                self._exports[path] = export
            else:
                self._strangers.append(path)

    def _claims(self, sources: Sequence[SourcePhoto]) -> dict[Path, list[Found]]:
        replacing = self._update or self._options.overwrite
        return claims(sources, self._exports.items(), replacing=replacing)

    def _numbered_strangers(self, photos: list[Path]) -> dict[Path, Path]:
        """Return the photos that numbered files show, though an earlier release made those."""
        return pair_by_likeness(photos, files) if (files := self._strangers_in_series()) else {}

    def _strangers_in_series(self) -> list[Path]:
        if not self._is_numbered or self._options.overwrite:
            return []
        chosen = self._options.format
        return [
            file
            for file in self._strangers
            if number_in(file.name, self._options) is not None
            and chosen in (None, format_of_suffix(file))
            and self._is_comparable(file)
        ]

    def _is_comparable(self, file: Path) -> bool:
        return self._options.content == "photo" and shows_picture(file) and self._guard.allows(file)

    def _shows_another(self, file: Path, photo: Path) -> bool:
        if self._options.overwrite or file in self._exports or not self._is_comparable(file):
            return False
        return not pair_by_likeness([photo], [file])

    def _numbers(self, own: dict[Path, list[Found]], shown: dict[Path, Path]) -> dict[Path, int]:
        """A photo keeps the number that it was delivered under, and a new one gets a free one."""
        if not self._is_numbered:
            return {}
        used = {self._number_of(export) for export in self._exports.values()}
        used |= {number_in(file.name, self._options) for file in self._strangers_in_series()}
        free = (number for number in count(1) if number not in used)
        numbers = {}
        for path, files in own.items():
            had = [self._number_of(export) for _, export in files]
            had += [number_in(shown[path].name, self._options)] if path in shown else []
            numbers[path] = next(filter(None, had), None) or next(free)
        return numbers

    def _number_of(self, export: Export) -> int | None:
        return export.provenance.number if export.provenance.pattern == self._pattern else None

    def _wanted(self, folders: dict[Path, Path], numbers: dict[Path, int]) -> dict[Path, Path]:
        photos_of: dict[Path, list[Path]] = defaultdict(list)
        for path, folder in folders.items():
            photos_of[folder].append(path)
        wanted: dict[Path, Path] = {}
        for folder, paths in photos_of.items():
            theirs = [numbers[path] for path in paths if path in numbers]
            wanted.update(
                zip(paths, export_paths(paths, folder, self._options, theirs), strict=True)
            )
        return wanted

    def _earlier(self, photo: Path, own: list[Found], wanted: Path) -> Path | None:
        """Return the photo's export of the kind that is asked for."""
        if any(file == wanted for file, _ in own):
            return wanted
        for file, export in own:
            is_renamed = export.source is not None and Path(export.source).stem != photo.stem
            takes_new_name = is_renamed and self._options.overwrite and not self._is_numbered
            if self._is_like(file, export, wanted) and not takes_new_name:
                return file
        return None

    def _is_like(self, file: Path, export: Export, wanted: Path) -> bool:
        kind = (export.provenance.pattern, export.provenance.content, format_of_suffix(file))
        return kind == (self._pattern, self._options.content, format_of_suffix(wanted))

    def _over_export(
        self, source: SourcePhoto, recipe: Recipe, file: Path, number: int | None
    ) -> Step:
        export, photo = self._exports[file], source.path
        if self._options.overwrite:
            return self._replacing(photo, file, number)
        then = export.provenance.recipe, export.provenance.settings
        now = digest_of(recipe), settings_digest(photo, self._options)
        if then == now and source.is_same_file(export.made_from):
            return _skipped(photo, file, "there", f"it is exported already, as {file}.")
        if not self._update:
            return _skipped(photo, file, "changed", f"it has changed since its export as {file}.")
        if export.altered:
            return _skipped(photo, file, "in the way", f"another program has changed {file}.")
        return self._replacing(photo, file, number)

    def _under_name(self, photo: Path, target: Path, number: int | None) -> Step:
        step = self._replacing(photo, target, number)
        if isinstance(step, Output) and os.path.lexists(target) and not self._options.overwrite:
            return _unrecorded(photo, target)
        return step

    def _replacing(self, photo: Path, target: Path, number: int | None) -> Step:
        try:
            self._guard.protect(target)
            check_target(target, overwrite=True)
        except RetouchError as error:
            return failure(photo, error)
        return Output(target, self._options, number, file_state(target))


def _key(file: Path) -> tuple[Path, str]:
    return real_path(file.parent), name_key(file.name)


def _free_name(wanted: Path, taken: set[tuple[Path, str]]) -> Path:
    names = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
    return next(file for file in names if _key(file) not in taken and not os.path.lexists(file))


def _unrecorded(photo: Path, file: Path) -> Outcome:
    why = f"{file} already exists, though there is no record that it was made from this photo."
    return _skipped(photo, file, "in the way", why)


def _skipped(photo: Path, file: Path, reason: Reason, why: str) -> Outcome:
    return Outcome(photo, "skipped", f"{photo} was skipped: {why}", file, reason)

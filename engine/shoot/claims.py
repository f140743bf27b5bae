"""Telling which exports in a folder were made from which photos, after renames and rewrites."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from engine.shoot.exported import Export
from engine.shoot.kept import pixels_file
from engine.shoot.same_photo import PhotoFile
from engine.storage.identity import in_real_folder

Found = tuple[Path, Export]
"""A file, and how it was made."""


class SourcePhoto(PhotoFile):
    """A photo of a batch, as exports refer to it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, pixels_file(path))
        self.place = str(in_real_folder(path))


def claims(
    sources: Sequence[SourcePhoto], found: Iterable[Found], *, replacing: bool
) -> dict[Path, list[Found]]:
    """Return each photo's exports, the surest first. No export goes to two photos.

    Without a camera's data, a new picture at an old path may be an edit or another card's photo.
    It counts as an edit only if the user is `replacing` exports.
    """
    unclaimed: dict[tuple[str | None, str], list[Found]] = defaultdict(list)
    for file, export in found:
        unclaimed[export.source, export.provenance.digest].append((file, export))
    related: dict[str | None, list[SourcePhoto]] = defaultdict(list)
    for source in sources:
        for clue in (
            source.place,
            source.fingerprint,
            source.shot,
            source.path.name,
            source.path.stem,
        ):
            related[clue].append(source)
    claimed: dict[Path, list[Found]] = {source.path: [] for source in sources}

    def is_in_place(source: SourcePhoto, export: Export) -> bool:
        return export.source == source.place and source.is_same_file(export.made_from)

    def is_moved_or_copied(source: SourcePhoto, export: Export) -> bool:
        return _name_of_source(export) == source.path.name and source.is_same_file(export.made_from)

    def is_renamed(source: SourcePhoto, export: Export) -> bool:
        return _has_left(export) and source.is_same_file(export.made_from)

    def is_renamed_and_rewritten(source: SourcePhoto, export: Export) -> bool:
        return _has_left(export) and bool(source.is_same_picture(export.made_from))

    def is_rewritten(source: SourcePhoto, export: Export) -> bool:
        same_place = export.source == source.place
        if not same_place and os.path.lexists(export.source or ""):
            return False
        is_same_shot = source.is_same_shot(export.made_from)
        if is_same_shot or (is_same_shot is None and same_place and replacing):
            return True
        return not claimed[source.path] and bool(source.is_same_picture(export.made_from))

    for test in (
        is_in_place,
        is_moved_or_copied,
        is_renamed,
        is_rewritten,
        is_renamed_and_rewritten,
    ):
        for key, files in list(unclaimed.items()):
            file, export = files[0]
            clues = {
                is_in_place: export.source,
                is_renamed: export.provenance.fingerprint,
                is_renamed_and_rewritten: export.provenance.shot,
            }
            candidates = related[clues.get(test, _name_of_source(export) or file.stem) or ""]
            # Among equal files, one that has no export yet goes first.
            candidates = sorted(candidates, key=lambda source: bool(claimed[source.path]))
            if owner := next((source for source in candidates if test(source, export)), None):
                claimed[owner.path] += unclaimed.pop(key)
    return claimed


def _has_left(export: Export) -> bool:
    """Whether its source is no longer where it was."""
    return export.source is None or not PhotoFile(Path(export.source)).is_same_file(
        export.made_from
    )


def _name_of_source(export: Export) -> str | None:
    return export.source and Path(export.source).name

"""Listing and clearing the untouched copies that Save Back has kept."""

import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from engine.core.errors import RetouchError
from engine.shoot.kept import kept_folder, kept_of, saves_from
from engine.shoot.people_file import stored_appearances
from engine.shoot.recipe_file import digest_of
from engine.shoot.sidecar import load_sidecar
from engine.storage.folders import names_in
from engine.storage.held import FileHeldError, with_retries
from engine.storage.identity import file_state
from engine.storage.reading import cause_of
from engine.storage.records import taking_turns


@dataclass(frozen=True)
class KeptCopy:
    folder: Path
    photos: tuple[Path, ...]  # that were saved back from it
    size: int
    is_needed: bool  # by edits that were made since the last Save Back


def kept_copies() -> list[KeptCopy]:
    copies = []
    for folder in (kept_folder() / name for name in names_in(kept_folder())):
        states = (file_state(folder / name) for name in names_in(folder))
        if size := sum(state[0] for state in states if state):
            photos = tuple(dict.fromkeys(Path(kept.photo) for kept in saves_from(folder)))
            needed = any(_waits_for(folder, photo) for photo in photos)
            copies.append(KeptCopy(folder, photos, size, needed))
    return copies


def clear_kept_copies() -> list[KeptCopy]:
    """Delete the copies, and return those that must stay. The other photos keep their retouch."""
    with taking_turns("originals"):
        copies = kept_copies()
        for copy in (copy for copy in copies if not copy.is_needed):
            try:
                with_retries(partial(shutil.rmtree, copy.folder))
            except (OSError, FileHeldError) as error:
                raise RetouchError(f"Cannot delete {copy.folder}: {cause_of(error)}") from error
    return [copy for copy in copies if copy.is_needed]


def describe_copies(copies: list[KeptCopy]) -> str:
    size = sum(copy.size for copy in copies) / 1e6
    amount = f"{size / 1e3:.1f} GB" if size >= 1e3 else f"{max(size, 0.1):.1f} MB"
    if not copies:
        return f"There are no untouched copies in {kept_folder()}."
    number = (
        "1 untouched copy takes" if len(copies) == 1 else f"{len(copies)} untouched copies take"
    )
    return f"{number} {amount} in {kept_folder()}."


def _waits_for(folder: Path, photo: Path) -> bool:
    kept = kept_of(photo)
    if kept is None or kept.copy.parent != folder:
        return False
    recipe = load_sidecar(photo).recipe
    return digest_of(recipe and recipe.with_people(stored_appearances(photo))) != kept.edits

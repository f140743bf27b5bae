"""The paths in a recipe, of its face library and its cross-polarised twin, as files move."""

import os
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from msgspec.structs import replace

from engine.recipe import Recipe


def attachments(recipe: Recipe) -> list[str]:
    paths = (recipe.library, recipe.shine.crossed if recipe.shine else None)
    return [path for path in paths if path is not None]


def relative_to(recipe: Recipe, folder: Path) -> Recipe:
    def relative(path: str) -> str:
        try:
            return Path(os.path.relpath(path, folder)).as_posix() if Path(path).anchor else path
        except ValueError:  # on another drive
            return path

    return _with_paths(recipe, relative)


def found_from(recipe: Recipe, folder: Path, former_folder: str | None) -> Recipe:
    """Make the paths whole. A file may have moved with `folder`, or have stayed behind."""

    def found(path: str) -> str:
        places = [folder / path, *([Path(former_folder, path)] if former_folder else [])]
        if (whole := PureWindowsPath(path)).root:  # as version 1 stored it, on any system
            tails = [Path(*whole.parts[start:]) for start in range(1, len(whole.parts))]
            places += [near / tail for tail in tails for near in (folder, folder.parent)]
        names = [os.path.normpath(place) for place in places]
        return next(filter(os.path.exists, names), names[0])

    return _with_paths(recipe, found)


def _with_paths(recipe: Recipe, change: Callable[[str], str]) -> Recipe:
    shine = recipe.shine and replace(recipe.shine, crossed=change(recipe.shine.crossed))
    return replace(recipe, library=recipe.library and change(recipe.library), shine=shine)

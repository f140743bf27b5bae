"""Settings that suit any photo: a recipe without what belongs to one picture."""

import re
from pathlib import Path
from urllib.parse import unquote

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import Recipe
from engine.shoot.recipe_file import read_recipe_file, write_recipe_file
from engine.storage.folders import data_folder
from engine.storage.reading import cause_of

_SUFFIX = ".json"
_NOT_IN_FILE_NAMES = re.compile(
    r'(?i)[\x00-\x1f%/\\:*?"<>|]|^\.|^(?=(con|prn|aux|nul|com\d|lpt\d)$).'
)


def settings_of(recipe: Recipe) -> Recipe:
    """Return the sliders alone, so that faces and marks are found afresh.

    Where only single faces were adjusted, the first of them stands for all.
    """
    look = recipe.look
    if recipe.face_looks and look == Recipe().look:
        look = recipe.face_looks[0].look
    return Recipe(
        healing=recipe.healing,
        look=replace(look, current_age=None),
        library=recipe.library,
        reach=recipe.reach,
    )


def with_settings(recipe: Recipe, settings: Recipe) -> Recipe:
    """Return `recipe` with the sliders of `settings`. Its regions, marks and strokes stay."""
    settings = settings_of(settings)
    # How old someone is belongs to the photo.
    face_looks = tuple(
        replace(own, look=replace(settings.look, current_age=own.look.current_age))
        for own in recipe.face_looks
        if own.look.current_age is not None
    )
    return replace(
        recipe,
        healing=settings.healing,
        look=replace(settings.look, current_age=recipe.look.current_age),
        face_looks=face_looks,
        library=settings.library,
        reach=settings.reach if recipe.regions is None else recipe.reach,
    )


def write_preset(path: Path, recipe: Recipe) -> None:
    write_recipe_file(path, settings_of(recipe))


def preset_names() -> list[str]:
    names = (unquote(path.stem) for path in (data_folder() / "presets").glob(f"[!.]*{_SUFFIX}"))
    return sorted(names, key=str.casefold)


def save_preset(name: str, recipe: Recipe) -> None:
    """Save under any name, in place of a preset that has it already."""
    write_preset(_path(name), recipe)


def load_preset(name: str) -> Recipe:
    return settings_of(read_recipe_file(_path(name)).recipe)


def delete_preset(name: str) -> None:
    try:
        _path(name).unlink(missing_ok=True)
    except OSError as error:
        raise RetouchError(f"Cannot delete the preset {name}: {cause_of(error)}") from error


def _path(name: str) -> Path:
    if not name.strip():
        raise RetouchError("A preset needs a name.")
    stem = _NOT_IN_FILE_NAMES.sub(lambda found: f"%{ord(found[0]):02X}", name)
    return data_folder() / "presets" / (stem + _SUFFIX)

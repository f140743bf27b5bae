"""The versioned JSON that sidecars and presets are written in."""

import json
import math
import re
from collections import Counter
from numbers import Integral
from pathlib import Path
from typing import Annotated, SupportsFloat

import msgspec
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import Frozen, Recipe
from engine.shoot.migration import from_version_1
from engine.storage.atomic import atomic_file
from engine.storage.text import read_text

VERSION = 2
MAX_BYTES = 16 * 2**20


class PhotoStamp(Frozen, frozen=True):
    """Enough to tell whether a photo is still the one that was edited."""

    width: int
    height: int
    checksum: int


class _AnyVersion(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class RecipeFile(Frozen, frozen=True, kw_only=True, omit_defaults=True):
    version: int
    photo: PhotoStamp | None = None
    recipe: Recipe


def read_recipe_file(path: Path) -> RecipeFile:
    """Return a sidecar or preset. Relative paths in it count from its own folder."""
    text = read_text(path, limit=MAX_BYTES)
    try:
        content = _decode(text)
    except (ValueError, msgspec.ValidationError, RetouchError, RecursionError) as error:
        raise RetouchError(f"Cannot read {path}: {str(error).rstrip('.')}.") from error
    recipe, folder = content.recipe, path.absolute().parent
    if recipe.library is not None:
        recipe = replace(recipe, library=str(folder / recipe.library))
    if recipe.shine is not None:
        recipe = replace(
            recipe, shine=replace(recipe.shine, crossed=str(folder / recipe.shine.crossed))
        )
    return replace(content, recipe=recipe)


def write_recipe_file(path: Path, recipe: Recipe, photo: PhotoStamp | None = None) -> None:
    """Write a file that is known to read back."""
    try:
        content = RecipeFile(version=VERSION, photo=photo, recipe=recipe)
        text = msgspec.json.format(msgspec.json.encode(content, enc_hook=_plain_number)).decode()
        text = re.sub(r"\[\n\s+([-+.\de]+),\n\s+([-+.\de]+)\n\s+\]", r"[\1, \2]", text) + "\n"
        _decode(text)
    except (msgspec.MsgspecError, RetouchError, UnicodeError) as error:
        raise RetouchError(f"Cannot write {path}: {error}") from error
    data = text.encode()
    if len(data) > MAX_BYTES:
        raise RetouchError(f"Cannot write {path}: the edits exceed {MAX_BYTES // 2**20} MB.")
    with atomic_file(path, overwrite=True) as file:
        file.write(data)


def _plain_number(value: SupportsFloat) -> float:
    """Points that come from the engine may be NumPy's numbers."""
    return int(value) if isinstance(value, Integral) else float(value)


def _decode(text: str) -> RecipeFile:
    if not text.strip():
        raise RetouchError("the file is empty.")
    # Unlike msgspec's, this parser gives the line of a mistake, and shows repeated names.
    fields = json.loads(text, object_pairs_hook=_without_repeats)
    if not isinstance(fields, dict) or "version" not in fields:
        raise RetouchError('it is not a sidecar or preset: it has no "version".')
    version = msgspec.convert(fields, _AnyVersion, strict=False).version
    if version > VERSION:
        raise RetouchError(
            f"it comes from a newer Retouch (format {version}; this one reads up to {VERSION})."
        )
    content = msgspec.convert(fields, RecipeFile, strict=False)  # 1.0 and "1" are 1
    _check(content.recipe)
    if version == 1:
        content = replace(content, version=VERSION, recipe=from_version_1(content.recipe))
    return content


def _check(recipe: Recipe) -> None:
    """Check what the types of a recipe's fields cannot state."""
    for what, numbers in (
        ("regions have the id", [region.id for region in recipe.regions or ()]),
        ("looks are for face", [own.face for own in recipe.face_looks if own.face is not None]),
    ):
        for number, count in Counter(numbers).items():
            if count > 1:
                raise RetouchError(f"{count} {what} {number}.")
    if recipe.pigments is not None:
        for vector in (recipe.pigments.melanin, recipe.pigments.haemoglobin):
            if not 1e-6 < math.hypot(*vector) < 1e6:
                raise RetouchError(f"{list(vector)} is not the direction of a pigment.")
    paths = (recipe.library, recipe.shine and recipe.shine.crossed)
    if any(re.search("[\ud800-\udfff]", region.name) for region in recipe.regions or ()):
        raise RetouchError("a region's name is not valid text.")
    if any(path is not None and (not path or "\0" in path) for path in paths):
        raise RetouchError("the path of its library or crossed photo is not valid.")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise RetouchError(f'"{name}" is given twice.')
    return fields

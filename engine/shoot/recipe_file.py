"""The versioned JSON that sidecars and presets are written in."""

import json
import math
import re
from collections import Counter
from numbers import Integral
from pathlib import Path
from typing import Annotated, NamedTuple, SupportsFloat

import msgspec
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import Frozen, Recipe, Settings
from engine.shoot.attachments import attachments, found_from, relative_to
from engine.shoot.migration import FaceLook, as_version_2, migrated
from engine.shoot.rating import Rating
from engine.storage.atomic import atomic_file
from engine.storage.identity import real_path, short_hash
from engine.storage.text import read_text

VERSION = 3
MAX_BYTES = 16 * 2**20
_SURROGATE = re.compile("[\ud800-\udfff]")


class PhotoStamp(Frozen, frozen=True, omit_defaults=True):
    """Enough to tell whether a picture is still the one that was edited."""

    width: int
    height: int
    checksum: int
    by_version_1: bool = False  # which took a raw's checksum after developing, and did not crop


class FileKey(Frozen, frozen=True):
    """Enough to find a photo's file again under another name."""

    fingerprint: str
    inode: int


class SavedBack(Frozen, frozen=True):
    """The file and the picture that these edits were last written into."""

    fingerprint: str
    checksum: int


class _AnyVersion(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class _OldLooks(msgspec.Struct):
    face_looks: tuple[FaceLook, ...] = ()


class Sidecar(Frozen, frozen=True, kw_only=True, omit_defaults=True):
    version: int
    file: FileKey | None = None
    shot: str | None = None  # a hash of the camera and the time taken
    photo: PhotoStamp | None = None
    saved_back: SavedBack | None = None
    rating: Rating | None = None
    folder: str | None = None  # where it was written, if the recipe names other files
    recipe: Recipe | None = None  # None: the photo is only rated


class RecipeFile(NamedTuple):
    recipe: Recipe
    photo: PhotoStamp | None


class UnreadableError(RetouchError):
    """The message is for someone who writes such files by hand, and `plainly` for the others."""

    def __init__(self, path: Path, cause: Exception) -> None:
        super().__init__(f"Cannot read {path}: {str(cause).rstrip('.')}.")
        self.plainly = f"{path.name} is damaged"
        if isinstance(cause, _NewerError):
            self.plainly = f"{path.name} comes from a newer Retouch"
        elif isinstance(cause, json.JSONDecodeError):
            self.plainly += f" at line {cause.lineno}"


class _NewerError(RetouchError):
    pass


def read_recipe_file(path: Path) -> RecipeFile:
    """Return the edits in a sidecar or preset."""
    content = read_sidecar_file(path)
    if content.recipe is None:
        raise RetouchError(f'Cannot read {path}: it has no "recipe".')
    return RecipeFile(content.recipe, content.photo)


def write_recipe_file(path: Path, recipe: Recipe, photo: PhotoStamp | None = None) -> None:
    write_sidecar_file(path, Sidecar(version=VERSION, photo=photo, recipe=recipe))


def read_sidecar_file(path: Path) -> Sidecar:
    """Return a file's content. Relative paths in it count from its own folder."""
    text = read_text(path, limit=MAX_BYTES)
    try:
        content = _decode(text)
    except (ValueError, msgspec.ValidationError, RetouchError, RecursionError) as error:
        raise UnreadableError(path, error) from error
    recipe = content.recipe and found_from(content.recipe, real_path(path).parent, content.folder)
    return replace(content, recipe=recipe, folder=None)


def write_sidecar_file(path: Path, content: Sidecar) -> None:
    """Write a file that is known to read back."""
    if content.recipe and attachments(content.recipe):
        folder = real_path(path.parent)
        name = None if _SURROGATE.search(str(folder)) else str(folder)
        content = replace(content, recipe=relative_to(content.recipe, folder), folder=name)
    try:
        fields = msgspec.to_builtins(content, enc_hook=to_plain)
        fields.get("recipe", {}).pop("people", None)
        text = msgspec.json.format(msgspec.json.encode(fields)).decode()
        text = re.sub(r"\[\n\s+([-+.\de]+),\n\s+([-+.\de]+)\n\s+\]", r"[\1, \2]", text) + "\n"
        _decode(text)
    except (msgspec.MsgspecError, RetouchError, UnicodeError) as error:
        raise RetouchError(f"Cannot write {path}: {error}") from error
    data = text.encode()
    if len(data) > MAX_BYTES:
        raise RetouchError(f"Cannot write {path}: the edits exceed {MAX_BYTES // 2**20} MB.")
    with atomic_file(path, overwrite=True) as file:
        file.write(data)


def digest_of(*settings: object) -> str:
    """Return a short text that is equal for equal recipes and options."""
    stable = [as_version_2(each) if isinstance(each, Recipe) else each for each in settings]
    plain = msgspec.to_builtins(stable, enc_hook=to_plain)
    numbers_alike = json.loads(json.dumps(plain), parse_int=float)  # 1 is 1.0
    return short_hash(json.dumps(numbers_alike).encode())


def to_plain(value: Settings | SupportsFloat) -> dict[str, object] | float:
    """Encode what msgspec does not know. Points from the engine may be NumPy's numbers."""
    if isinstance(value, Settings):
        return dict(value)
    return int(value) if isinstance(value, Integral) else float(value)


def from_plain(kind: type, stored: object) -> Settings:
    """Decode `Settings`, the one type in a recipe that msgspec does not know."""
    return Settings.checked(stored)


def _decode(text: str) -> Sidecar:
    if not text.strip():
        raise RetouchError("the file is empty.")
    # Unlike msgspec's, this parser gives the line of a mistake, and shows repeated names.
    fields = json.loads(text, object_pairs_hook=_without_repeats)
    if not isinstance(fields, dict) or "version" not in fields:
        raise RetouchError('it is not a sidecar or preset: it has no "version".')
    version = msgspec.convert(fields, _AnyVersion, strict=False).version
    if version > VERSION:
        raise _NewerError(
            f"it comes from a newer Retouch (format {version}; this one reads up to {VERSION})."
        )
    looks: tuple[FaceLook, ...] = ()
    if version < VERSION and isinstance(stored := fields.get("recipe"), dict):
        looks = msgspec.convert(stored, _OldLooks, strict=False).face_looks
        stored.pop("face_looks", None)
    content = msgspec.convert(fields, Sidecar, strict=False, dec_hook=from_plain)  # "1" is 1
    recipe = content.recipe and replace(content.recipe, people=())
    if recipe:
        recipe = recipe if version == VERSION else migrated(recipe, looks, version)
        _check(recipe)
    if version == 1:
        content = Sidecar(
            version=1, photo=content.photo and replace(content.photo, by_version_1=True)
        )
    return replace(content, version=VERSION, recipe=recipe)


def _check(recipe: Recipe) -> None:
    """Check what the types of a recipe's fields cannot state."""
    for what, numbers in (
        ("regions have the id", [region.id for region in recipe.regions or ()]),
        ("looks are for face", [own.face for own in recipe.faces if own.face is not None]),
    ):
        for number, count in Counter(numbers).items():
            if count > 1:
                raise RetouchError(f"{count} {what} {number}.")
    if recipe.pigments is not None:
        for vector in (recipe.pigments.melanin, recipe.pigments.haemoglobin):
            if not 1e-6 < math.hypot(*vector) < 1e6:
                raise RetouchError(f"{list(vector)} is not the direction of a pigment.")
    if any(_SURROGATE.search(region.name) for region in recipe.regions or ()):
        raise RetouchError("a region's name is not valid text.")
    if any(not path or "\0" in path for path in attachments(recipe)):
        raise RetouchError("the path of its library or crossed photo is not valid.")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise RetouchError(f'"{name}" is given twice.')
    return fields

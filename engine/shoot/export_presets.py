"""Export options under a name, such as a client's gallery or a lab's print size."""

import json
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.recipe import Frozen
from engine.storage.atomic import atomic_file
from engine.storage.named import NamedFiles
from engine.storage.text import read_text

BUILT_IN = {
    "Full size": ExportOptions(format="jpeg", colour_space="srgb"),
    "Print": ExportOptions(format="tiff", colour_space="adobe-rgb", sharpen="print"),
    "Web": ExportOptions(
        format="jpeg",
        quality=85,
        colour_space="srgb",
        long_edge=2048,
        metadata="no-location",
        sharpen="screen",
    ),
}
"""A saved preset of the same name takes the place of one of these."""

_SAVED = NamedFiles("export-presets", "export preset")
_LARGEST = 2**20
_VERSION = 2  # adds the crop, the head and the eye line; a preset of version 1 has none


class _PresetVersion(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class _File(Frozen, frozen=True):
    version: int
    options: ExportOptions


def export_preset_names() -> list[str]:
    by_key = {name.casefold(): name for name in (*BUILT_IN, *_SAVED.names())}
    return [by_key[key] for key in sorted(by_key)]


def saved_names() -> list[str]:
    return _SAVED.names()


def known_name(name: str) -> str:
    """Return the preset's name as it was saved, whatever the letter case of `name`."""
    names = export_preset_names()
    if found := next((each for each in names if each.casefold() == name.casefold()), None):
        return found
    raise RetouchError(f"There is no export preset {name}. There are: {', '.join(names)}.")


def load_export_preset(name: str) -> ExportOptions:
    name = known_name(name)
    if name not in _SAVED.names():
        return BUILT_IN[name]
    path = _SAVED.path(name)
    try:
        options = _decoded(read_text(path, limit=_LARGEST))
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        cause = str(error).replace("$.options.", "").replace("$.", "").rstrip(".")
        raise RetouchError(f"Cannot read the export preset {name}: {cause}. See {path}.") from error
    logo = options.watermark_picture and str(path.parent / options.watermark_picture)
    return replace(options, overwrite=False, watermark_picture=logo)


def _decoded(text: str) -> ExportOptions:
    """80.0 and "80" are 80, as other programs and people write it."""
    # Unlike msgspec's, this parser gives the line of a mistake.
    fields = json.loads(text, parse_float=lambda s: int(n) if (n := float(s)).is_integer() else n)
    version = msgspec.convert(fields, _PresetVersion, strict=False).version
    if version > _VERSION:
        raise ValueError(
            f"it comes from a newer Retouch (format {version}; this one reads up to {_VERSION})"
        )
    return msgspec.convert(fields, _File, strict=False).options


def save_export_preset(name: str, options: ExportOptions) -> None:
    options.check()
    logo = options.watermark_picture and str(Path(options.watermark_picture).absolute())
    content = _File(_VERSION, replace(options, overwrite=False, watermark_picture=logo))
    name = next((each for each in _SAVED.names() if each.casefold() == name.casefold()), name)
    try:
        text = msgspec.json.format(msgspec.json.encode(content))
    except UnicodeError as error:
        raise RetouchError("The path of the watermark picture is not valid text.") from error
    with atomic_file(_SAVED.path(name), overwrite=True) as file:
        file.write(text + b"\n")


def delete_export_preset(name: str) -> None:
    _SAVED.delete(known_name(name))


def folder_for(name: str, among: int, folder: Path) -> Path:
    """Return where a preset's files go: each of several presets has a subfolder."""
    return folder / _SAVED.path(name).stem if among > 1 else folder

"""Export options under a name, such as a client's gallery or a lab's print size."""

from pathlib import Path
from typing import Literal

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


class _File(Frozen, frozen=True):
    version: Literal[1]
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
        options = msgspec.json.decode(read_text(path, limit=_LARGEST), type=_File).options
    except msgspec.DecodeError as error:
        raise RetouchError(
            f"The export preset {name} is damaged, or comes from a newer Retouch. See {path}."
        ) from error
    logo = options.watermark_picture and str(path.parent / options.watermark_picture)
    return replace(options, overwrite=False, watermark_picture=logo)


def save_export_preset(name: str, options: ExportOptions) -> None:
    options.check()
    logo = options.watermark_picture and str(Path(options.watermark_picture).absolute())
    content = _File(1, replace(options, overwrite=False, watermark_picture=logo))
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

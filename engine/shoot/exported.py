"""What was exported: which photo a file was made from, with which edits, and how.

The record lies in the data folder and finds a file by its content, so exports may be moved. A
mark in the export's XMP says the same to another computer, though without proof of the bytes.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from engine.core.errors import RetouchError
from engine.photo.export_options import FRAMING_FIELDS, ExportOptions
from engine.shoot.recipe_file import digest_of
from engine.shoot.same_photo import PhotoFile, Remembered
from engine.shoot.sidecar import load_sidecar
from engine.storage.identity import (
    FileStamp,
    fingerprint_if_any,
    in_real_folder,
    real_path,
)
from engine.storage.records import Records

_MOST = 16  # records to try among those of equal files


class Provenance(Struct, frozen=True, array_like=True):
    """How a file was made. It goes to clients in the mark, so it holds hashes and no names."""

    version: Literal[1]
    fingerprint: str  # of the source file
    digest: str
    checksum: int  # of its picture
    shot: str | None  # of the camera and the time
    pattern: str  # of the name
    number: int | None
    content: str
    recipe: str
    settings: str  # of all else that shaped the file

    @property
    def mark(self) -> str:
        return msgspec.json.encode(self).decode()


class Export(Struct, frozen=True):
    provenance: Provenance = msgspec.field(name="making")  # as version 1 stores it
    target: str
    file: FileStamp | None = None  # None: known by its mark alone
    source: str | None = None
    source_written: int = 0
    own_recipe: str | None = None  # the digest of the photo's own edits, before any flags
    altered: bool = False  # by another program

    @property
    def made_from(self) -> Remembered:
        made = self.provenance
        file = FileStamp(made.fingerprint, made.digest, self.source_written)
        return Remembered(file, made.checksum, made.shot)

    @property
    def is_as_written(self) -> bool:
        return self.file is not None and not self.altered


_EXPORTS = Records(Export, "export")
_WRITTEN = Records(FileStamp, "written")


def note_export(export: Export, replaced: Export | None) -> None:
    assert export.file is not None
    provenance = export.provenance
    sources = (f"from {export.source}", f"from {provenance.fingerprint}")
    if replaced and replaced.file and replaced.target == export.target:
        _EXPORTS.remove(f"{replaced.file.digest} {replaced.target}")
    name = f"{export.file.digest} {export.target}"
    _EXPORTS.put(
        name, export, [Path(export.target), export.file.fingerprint, provenance.mark, *sources]
    )


def note_written(path: Path, sources: Iterable[Path] = ()) -> None:
    """Remember a clip or a blend of ours, so that it may be replaced and its sources may not."""
    with suppress(OSError, RetouchError):
        _WRITTEN.put(real_path(path), FileStamp.of(path), map(_source_key, sources))


def export_at(path: Path) -> Export | None:
    """Return how the file was made, if it is an export."""
    from engine.photo.facts import read_mark

    here = str(real_path(path))
    same = _EXPORTS.find(fingerprint_if_any(path) or "", most=_MOST)
    for export in (*_EXPORTS.find(here), *same) if same else ():
        # A conversion can give the very bytes of its source, which is no export for that.
        distinct = export.file and export.file.digest != export.provenance.digest
        if export.file and (distinct or export.target == here) and export.file.fits(path):
            return export
    try:
        provenance = msgspec.json.decode(read_mark(path) or "", type=Provenance)
    except msgspec.DecodeError:
        return None
    known = _EXPORTS.find(provenance.mark, most=1)
    return replace(known[0], altered=True) if known else Export(provenance, here)


def is_ours(path: Path) -> bool:
    """Whether Retouch wrote these very bytes."""
    export = export_at(path)
    written = _WRITTEN.find(real_path(path))
    return (export is not None and export.is_as_written) or any(s.fits(path) for s in written)


def exports_from(path: Path) -> list[Export]:
    """Return what was made from a file at this path, the latest first."""
    return _EXPORTS.find(_source_key(path))


def was_source(path: Path) -> bool:
    """Whether an export, a clip or a blend was made from a file at this path."""
    return bool(exports_from(path) or _WRITTEN.find(_source_key(path), most=1))


def _source_key(path: Path) -> str:
    return f"from {in_real_folder(path)}"


def exports_before_move(pixels: Path) -> list[Export]:
    """Return what was made from this file while it lay elsewhere, the latest first."""
    photo = PhotoFile(pixels)
    same = _EXPORTS.find(f"from {photo.fingerprint}", most=_MOST)
    left = [export for export in same if not os.path.lexists(export.source or "")]
    return [export for export in left if photo.is_same_file(export.made_from)]


def given_stars(source: Path) -> int | None:
    """Return the stars that were given in Retouch, unless the photo has just those itself."""
    from engine.photo.facts import read_rating

    rating = load_sidecar(source).rating
    return rating.stars if rating and rating.stars != read_rating(source) else None


def settings_digest(source: Path, options: ExportOptions) -> str:
    """Sum up what shapes an export besides the photo's file and its recipe."""
    from engine.photo.instructions import orientation_beside
    from engine.photo.metadata.beside import descriptions_of

    logo = options.watermark_picture and fingerprint_if_any(Path(options.watermark_picture))
    shaping = replace(options, format=None, name="", overwrite=False, watermark_picture=logo)
    stars = given_stars(source) if options.keeps_metadata else None
    # Records hold this digest, so what was added since counts only where it is used.
    fields = {k: v for k, v in asdict(shaping).items() if v is not None or k not in FRAMING_FIELDS}
    turn = [orientation] if (orientation := orientation_beside(source)) else []
    return digest_of(fields, descriptions_of(source, stars)[0], *turn)

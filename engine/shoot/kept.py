"""The untouched copies that Save Back keeps. A photo that was saved back opens from its copy.

Beside each copy lies a receipt for every save from it. The database only finds those quickly.
"""

from __future__ import annotations

import dataclasses
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import Develop
from engine.shoot.same_photo import PhotoFile, Remembered, may_be_moved
from engine.storage.atomic import atomic_file, sync_folder
from engine.storage.folders import data_folder, names_in
from engine.storage.identity import FileStamp, real_path, short_hash
from engine.storage.reading import read_bytes
from engine.storage.records import Entry, Records

if TYPE_CHECKING:
    from engine.photo.photo import Photo

_AS_SHOT = Develop()
_RECEIPT_SUFFIX = ".receipt"
_LARGEST_RECEIPT = 2**20


class Kept(Struct, frozen=True):
    """One Save Back: the file that it wrote, and the untouched one."""

    photo: str  # where it was last seen
    original: FileStamp
    name: str  # of the copy
    result: FileStamp
    checksum: int  # of the picture that was written
    edits: str  # the digest of its recipe

    @property
    def written(self) -> Remembered:
        return Remembered(self.result, self.checksum)

    @property
    def copy(self) -> Path:
        return copy_path(self.original, self.name)

    @property
    def edits_copy(self) -> Path:
        """A second sidecar, for a photo that has lost its own."""
        return self.copy.with_name(f"{self.edits}.retouch.json")


class _Receipt(Struct, frozen=True):
    version: Literal[1]
    noted: int  # in nanoseconds; it orders the saves
    save: Kept


def _entry(kept: Kept) -> Entry[Kept]:
    keys = (kept.result.fingerprint, f"named {Path(kept.photo).name}", f"showing {kept.checksum}")
    return f"{kept.result.digest} {kept.photo}", kept, [*keys, f"of {kept.copy.parent.name}"]


def _write_receipt(receipt: _Receipt) -> None:
    name = short_hash(os.fsencode(_entry(receipt.save)[0])) + _RECEIPT_SUFFIX
    with atomic_file(receipt.save.copy.with_name(name), overwrite=True) as file:
        file.write(json.dumps(msgspec.to_builtins(receipt)).encode())
    sync_folder(receipt.save.copy.parent)


def _from_receipts(indexed: list[Kept]) -> list[Entry[Kept]]:
    """Return every save that is known. One from before there were receipts gets its own now."""
    receipts = {}
    for folder in (kept_folder() / name for name in names_in(kept_folder())):
        for name in (name for name in names_in(folder) if name.endswith(_RECEIPT_SUFFIX)):
            with suppress(RetouchError, ValueError, msgspec.ValidationError):
                content = json.loads(read_bytes(folder / name, limit=_LARGEST_RECEIPT))
                receipt = msgspec.convert(content, _Receipt)
                receipts[_entry(receipt.save)[0]] = receipt
    for kept in indexed:
        if (key := _entry(kept)[0]) not in receipts:
            receipts[key] = _Receipt(1, kept.result.written, kept)
            with suppress(OSError, RetouchError):
                if kept.copy.is_file():
                    _write_receipt(receipts[key])
    return [_entry(each.save) for each in sorted(receipts.values(), key=lambda each: each.noted)]


_KEPT = Records(Kept, "kept", _from_receipts)


def kept_folder() -> Path:
    return data_folder() / "originals"


def copy_path(original: FileStamp, name: str) -> Path:
    return kept_folder() / original.digest[:16] / name


def copies_named(name: str) -> list[Path]:
    paths = (kept_folder() / folder / name for folder in names_in(kept_folder()))
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113


def note_kept(kept: Kept) -> None:
    _write_receipt(_Receipt(1, time.time_ns(), kept))
    _KEPT.put(*_entry(kept))


def saves_from(folder: Path) -> list[Kept]:
    """Return what was written from the copy in one folder of `kept_folder`, the latest first."""
    return _KEPT.find(f"of {folder.name}")


def saves_to(path: Path) -> list[Kept]:
    """Return what was ever written to this path, the latest first."""
    real = real_path(path)
    return [kept for kept in _KEPT.find(f"named {real.name}") if kept.photo == str(real)]


def kept_of(path: Path) -> Kept | None:
    """Return the Save Back whose picture the file holds, if its untouched copy is still there.

    Pixels are decoded only once after another program has rewritten such a file.
    """
    if not kept_folder().is_dir():
        return None
    real, file = real_path(path), PhotoFile(path)
    namesakes = _KEPT.find(f"named {real.name}")
    same = [kept for kept in namesakes if kept.photo == str(real)]
    same += _KEPT.find(file.fingerprint or "", most=16)
    if found := next((k for k in same if k.copy.is_file() and file.is_same_file(k.written)), None):
        return found
    return _rewritten(file, namesakes)


def pixels_file(path: Path) -> Path:
    """Return the file that holds the photo's pixels before retouching."""
    kept = kept_of(path)
    return kept.copy if kept else path


def open_photo(path: Path, develop: Develop = _AS_SHOT) -> Photo:
    """Read a photo to work on: if it was saved back, its untouched pixels under its own path."""
    from engine.photo.facts import read_metadata
    from engine.photo.reading import read_photo

    kept = kept_of(path)
    if kept is None:
        photo = read_photo(path, develop)
        if kept_folder().is_dir():  # it may have been both renamed and rewritten
            kept = _rewritten(PhotoFile.of(path, photo), _KEPT.find(f"showing {photo.checksum}"))
        if kept is None:
            return photo
    metadata = read_metadata(path)  # with the keywords that were added since
    return dataclasses.replace(read_photo(kept.copy), path=path.absolute(), metadata=metadata)


def _rewritten(file: PhotoFile, saves: list[Kept]) -> Kept | None:
    """A catalogue writes its ratings and keywords into the file, which leaves the picture ours."""
    path = file.path
    for kept in saves:
        # Its lossless export has the same picture, but is another file.
        may_be_ours = may_be_moved(path, kept.photo) and kept.copy.is_file()
        if (
            may_be_ours
            and not file.is_same_file(Remembered(kept.original))
            and file.is_same_picture(kept.written)
        ):
            with suppress(OSError, RetouchError):
                kept = replace(kept, photo=str(real_path(path)), result=FileStamp.of(path))
                note_kept(kept)
            return kept
    return None

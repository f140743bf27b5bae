"""A face library: prototypes of skin at several ages, in one file.

The file is a ZIP archive of `library.json` and one PNG picture for each prototype. Reading it
decodes data and runs nothing.
"""

import lzma
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal

import cv2
import msgspec
import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.resources import resource_path
from engine.scene.canonical import SKIN_FRAME
from engine.storage.atomic import atomic_file
from engine.storage.reading import cause_of

SUFFIX = ".facelib"
BUILT_IN = "built-in" + SUFFIX
VERSION = 1

_MANIFEST = "library.json"
_LARGEST_MEMBER = 4_000_000  # bytes
_MOST_PROTOTYPES = 200
_PNG_SIZE = slice(16, 24)  # where a PNG's header holds its width and height


class Entry(msgspec.Struct, frozen=True):
    age: Annotated[float, msgspec.Meta(ge=0, le=130)]  # the mean of those blended
    people: int
    largest_share: float  # of the coefficients that came from one person


class _Header(msgspec.Struct):
    format: Literal["retouch-face-library"]
    version: int


class _Manifest(_Header):
    prototypes: Annotated[list[Entry], msgspec.Meta(min_length=1, max_length=_MOST_PROTOTYPES)]


@dataclass(frozen=True, eq=False)
class Library:
    entries: list[Entry]
    pngs: list[bytes]

    def picture(self, index: int) -> Pixels:
        """Return a prototype as 8-bit sRGB in `SKIN_FRAME`."""
        return _picture(self.pngs[index])

    def add(self, entry: Entry, picture: Pixels) -> None:
        _, png = cv2.imencode(".png", picture[..., ::-1], [cv2.IMWRITE_PNG_COMPRESSION, 9])
        self.entries.append(entry)
        self.pngs.append(png.tobytes())

    def nearest(self, age: float, count: int) -> list[int]:
        """Return the indices of the prototypes closest in age."""
        gaps = [abs(entry.age - age) for entry in self.entries]
        return np.argsort(gaps, kind="stable")[:count].tolist()


def save_library(library: Library, path: Path, *, overwrite: bool = False) -> None:
    manifest = _Manifest("retouch-face-library", VERSION, library.entries)
    with atomic_file(path, overwrite=overwrite) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            zipfile.ZipInfo(_MANIFEST), msgspec.json.format(msgspec.json.encode(manifest))
        )
        for index, png in enumerate(library.pngs):
            archive.writestr(zipfile.ZipInfo(f"{index}.png"), png)


def load_library(path: str | None) -> Library:
    """Return the library at `path`, or for None the built-in one."""
    file = resource_path("models", BUILT_IN) if path is None else Path(path)
    try:
        status = file.stat()
        if not file.is_file():
            raise RetouchError(f"{file} is not a face library, but a folder or a device.")
        return _read(file, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise RetouchError(f"Cannot read the face library {file}: {cause_of(error)}") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        KeyError,
        RuntimeError,
        ValueError,
        msgspec.DecodeError,
    ) as error:
        raise RetouchError(f"{file} is not a face library, or is damaged: {error}") from error


@lru_cache(maxsize=1)
def _read(path: Path, modified: int, size: int) -> Library:
    """The last two arguments make a rebuilt file miss the cache."""
    with zipfile.ZipFile(path) as archive:
        text = _member(archive, _MANIFEST)
        if msgspec.json.decode(text, type=_Header).version > VERSION:
            raise RetouchError(f"{path} was made by a newer Retouch. Update to use it.")
        entries = msgspec.json.decode(text, type=_Manifest).prototypes
        pngs = [_member(archive, f"{n}.png") for n in range(len(entries))]
    if path != resource_path("models", BUILT_IN):  # a drag should not wait to have ours checked
        for png in pngs:
            _picture(png)
    return Library(entries, pngs)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_MEMBER:
        raise ValueError(f"{name} is too large")
    return archive.read(name)


def _picture(png: bytes) -> Pixels:
    expected = np.array(SKIN_FRAME.shape[::-1], ">u4").tobytes()
    if png.startswith(b"\x89PNG") and png[_PNG_SIZE] == expected:
        picture = cv2.imdecode(
            np.frombuffer(png, np.uint8), cv2.IMREAD_COLOR_RGB | cv2.IMREAD_IGNORE_ORIENTATION
        )
        if picture is not None:
            return picture
    raise ValueError("a prototype is not a PNG picture of the right size")

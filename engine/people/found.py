"""The described faces of a photo. They are personal data, and are kept in the cache alone."""

import shutil
from contextlib import suppress
from pathlib import Path

import msgspec

from engine.core.errors import RetouchError
from engine.core.memo import cache_folder, trim
from engine.recipe import FacePlace, Frozen
from engine.storage.atomic import atomic_file
from engine.storage.folders import names_in
from engine.storage.identity import short_hash
from engine.storage.reading import cause_of

MOST_BYTES = 2**28
_FOLDER = "people"


class FoundFace(Frozen, frozen=True):
    place: FacePlace
    box: tuple[int, int, int, int]  # left, top, right and bottom, within the photo
    description: bytes  # float16
    picture: bytes  # a small JPEG, in sRGB
    seems_child: bool = False
    eye_opening: float | None = None  # these two as `culling` measures them
    sharpness: tuple[float, ...] = ()


class FoundFaces(Frozen, frozen=True):
    fingerprint: str  # of the file that holds the pixels
    faces: tuple[FoundFace, ...]  # from the left


def cached_faces(key: object) -> FoundFaces | None:
    """Return what was kept under a key whose `repr` says all of it."""
    if path := _path(key, only_reading=True):
        with suppress(OSError, msgspec.MsgspecError):
            return msgspec.msgpack.decode(path.read_bytes(), type=FoundFaces)
    return None


def cache_faces(key: object, found: FoundFaces) -> None:
    if path := _path(key):
        with suppress(OSError, RetouchError):  # they are then described again
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with atomic_file(path, overwrite=True) as file:
                file.write(msgspec.msgpack.encode(found))
            if path.name.startswith("00"):
                trim(path.parent, MOST_BYTES)


def forget_all() -> int:
    """Delete every description, and return of how many photos there were some."""
    folder = cache_folder(_FOLDER)
    if not (folder and folder.exists()):
        return 0
    count = len(names_in(folder))
    try:
        shutil.rmtree(folder)
    except OSError as error:
        raise RetouchError(f"Cannot delete {folder}: {cause_of(error)}") from error
    return count


def _path(key: object, *, only_reading: bool = False) -> Path | None:
    folder = cache_folder(_FOLDER, only_reading=only_reading)
    return folder and folder / short_hash(ascii(key).encode())

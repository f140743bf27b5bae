"""Finished retouches, kept in the cache, so that a photo is analysed once for review and export.

Each is the edited areas at full resolution, as their compressed difference from the photo.
"""

from __future__ import annotations

import os
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.geometry import Box, Grid
from engine.core.memo import cache_folder, trim
from engine.core.patches import Patch, lay
from engine.core.progress import Progress
from engine.core.resources import resource_path
from engine.recipe import Recipe
from engine.shoot.attachments import attachments
from engine.shoot.recipe_file import digest_of
from engine.storage.atomic import atomic_file
from engine.storage.identity import file_state
from engine.tools import is_idle

if TYPE_CHECKING:
    from engine.photo.photo import Photo
    from engine.render import Renderer

MOST_BYTES = 2**32
_FOLDER = "finished"


@dataclass(frozen=True, eq=False)
class Finished:
    patches: list[Patch]
    notices: tuple[str, ...]
    faces: int  # that were retouched

    @classmethod
    def of(cls, renderer: Renderer, recipe: Recipe, progress: Progress) -> Finished:
        patches = renderer.render(recipe, progress)
        return cls(patches, tuple(renderer.notices(recipe)), renderer.faces_retouched(recipe))

    def pixels(self, photo: Photo) -> Pixels:
        pixels = photo.pixels.copy()
        lay(self.patches, pixels, Box.of(pixels))
        return pixels


class _CachedResult(msgspec.Struct):
    boxes: list[tuple[int, int, int, int]]
    differences: list[bytes]
    notices: tuple[str, ...]
    faces: int


def is_kept(photo: Photo, recipe: Recipe) -> bool:
    folder = cache_folder(_FOLDER)
    return folder is not None and os.path.exists(folder / _name(photo, recipe))  # noqa: PTH110


def keep(photo: Photo, recipe: Recipe, finished: Finished) -> None:
    """Any trouble with the disk only means that the work is done again."""
    if is_idle(recipe) or not (folder := cache_folder(_FOLDER)):
        return
    boxes = [patch.grid.box for patch in finished.patches]
    differences = (
        _bits(patch.pixels) - _bits(photo.pixels[box.slices])  # wraps round, and so is exact
        for patch, box in zip(finished.patches, boxes, strict=True)
    )
    stored = _CachedResult(
        [(box.left, box.top, box.right, box.bottom) for box in boxes],
        [zlib.compress(np.ascontiguousarray(each).data, 1) for each in differences],
        finished.notices,
        finished.faces,
    )
    with suppress(OSError, RetouchError, UnicodeError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with atomic_file(folder / _name(photo, recipe), overwrite=True) as file:
            file.write(msgspec.msgpack.encode(stored))
        trim(folder, MOST_BYTES)


def recall(photo: Photo, recipe: Recipe) -> Finished | None:
    """Return what the renderer made of this photo and recipe, bit for bit, if it was kept."""
    folder = cache_folder(_FOLDER, only_reading=True)
    if not (folder and os.path.isdir(folder)):  # noqa: PTH112
        return None
    path = folder / _name(photo, recipe)
    with suppress(OSError, ValueError, zlib.error, msgspec.MsgspecError):
        stored, patches = msgspec.msgpack.decode(path.read_bytes(), type=_CachedResult), []
        for edges, packed in zip(stored.boxes, stored.differences, strict=True):
            before = _bits(photo.pixels[Box(*edges).slices])
            difference = np.frombuffer(zlib.decompress(packed), before.dtype).reshape(before.shape)
            patches.append(Patch(Grid(Box(*edges)), (before + difference).view(photo.pixels.dtype)))
        os.utime(path)
        return Finished(patches, stored.notices, stored.faces)
    return None


def _bits(pixels: Pixels) -> Pixels:
    return pixels.view(f"u{pixels.itemsize}")


def _name(photo: Photo, recipe: Recipe) -> str:
    space = zlib.crc32(photo.space.curves.tobytes() + photo.space.to_srgb.tobytes())
    picture = photo.checksum, photo.pixels.shape, photo.pixels.dtype.str, space, photo.develop
    attached = [str(file_state(Path(path))) for path in attachments(recipe)]
    return digest_of(recipe.retouch_alone, picture, attached, _engine())


@cache
def _engine() -> str:
    """Return what changes with the release, and in a checkout with its code and models."""
    files = [*Path(__file__).parents[1].rglob("*.py*"), *resource_path("models").iterdir()]
    states = sorted(str(file_state(each)) for each in files if each.suffix != ".pyc")
    return digest_of(metadata.version("skin-retouch"), states)

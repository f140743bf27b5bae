"""Small pictures of each photo and its faces, kept on disk so that a shoot is rendered once."""

import hashlib
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Box, Grid, step_for
from engine.core.memo import cache_folder, trim
from engine.core.raster import resize
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.cropping import framed
from engine.photo.frame import Framing
from engine.photo.light import lit
from engine.preview.pyramid import Pyramid, composed
from engine.recipe import NO_LIGHT, WHOLE, Frame, Light

EDGE = 640
MOST_BYTES = 2**29

_FACE_MARGIN = 0.04  # of the face's longer side
_JPEG = (
    *(cv2.IMWRITE_JPEG_QUALITY, 90),
    *(cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444),  # redness counts
)
_TRIM_EVERY = 200  # writes
_MOST_UNWRITTEN = 256


def square_round(face: Box, frame: Box) -> Box:
    """Return a square on the face, moved or cut to lie inside the photo."""
    side = min(round(max(face.shape) * (1 + 2 * _FACE_MARGIN)), *frame.shape)
    left = min(max((face.left + face.right - side) // 2, 0), frame.width - side)
    top = min(max((face.top + face.bottom - side) // 2, 0), frame.height - side)
    return Box(left, top, left + side, top + side)


def thumbnail_of(original: Pyramid, patches: Sequence[Pyramid], box: Box) -> bytes:
    """Return a box of the photo with the patches laid in, as a JPEG in the display's colours."""
    grid = Grid(box.aligned() & original.grid.box, step_for(EDGE / max(box.shape)))
    inside = box.within(grid.box)
    rows, columns = (slice(s.start // grid.step, -(-s.stop // grid.step)) for s in inside.slices)
    pixels = composed(original, patches, grid)[rows, columns]
    return encoded(cv2.cvtColor(pixels, cv2.COLOR_BGRA2RGB))


def encoded(pixels: NDArray[np.uint8]) -> bytes:
    """Return (h, w, 3) RGB as a JPEG of at most `EDGE` pixels each way."""
    small = _fitted(pixels, min(EDGE, max(pixels.shape[:2])))
    return cv2.imencode(".jpg", cv2.cvtColor(small, cv2.COLOR_RGB2BGR), _JPEG)[1].tobytes()


def decoded(
    thumbnail: bytes,
    edge: int,
    frame: Frame = WHOLE,
    light: Light = NO_LIGHT,
    space: ColourSpace = SRGB,
) -> NDArray[np.uint8] | None:
    """Return its RGB pixels, `edge` on the longer side; None if it is empty or damaged.

    They get the frame, and the light in the display's `space`.
    """
    pixels = (
        cv2.imdecode(np.frombuffer(thumbnail, np.uint8), cv2.IMREAD_COLOR_RGB)
        if thumbnail
        else None
    )
    if pixels is None:
        return None
    pixels = framed(pixels, Framing(frame, (pixels.shape[1], len(pixels))))
    return lit(_fitted(pixels, edge), space, light)


def _fitted(pixels: NDArray[np.uint8], edge: int) -> NDArray[np.uint8]:
    sides = pixels.shape[:2]
    return resize(pixels, [max(round(side * edge / max(sides)), 1) for side in sides])


class ThumbnailStore:
    """Bytes by key, within `MOST_BYTES`. Any thread may use it.

    A key is anything whose `repr` says all of it. With no disk, the newest are kept in memory.
    """

    def __init__(self) -> None:
        self._folder = cache_folder("proofs")
        self._unwritten: dict[str, bytes] = {}
        self._writes = 0
        self._lock = threading.Lock()

    def get(self, key: object) -> bytes | None:
        name = _name(key)
        if self._folder:
            with suppress(OSError):
                content = (self._folder / name).read_bytes()
                os.utime(self._folder / name)
                return content
        return self._unwritten.get(name)

    def put(self, key: object, content: bytes) -> None:
        name = _name(key)
        with self._lock:
            if not (self._folder and self._write(self._folder / name, content)):
                self._unwritten[name] = content
                if len(self._unwritten) > _MOST_UNWRITTEN:
                    del self._unwritten[next(iter(self._unwritten))]

    def _write(self, path: Path, content: bytes) -> bool:
        partial = path.with_suffix(f".{os.getpid()}")
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self._writes % _TRIM_EVERY == 0:
                trim(path.parent, MOST_BYTES)
            self._writes += 1
            partial.write_bytes(content)
            partial.replace(path)
        except OSError:
            return False
        return True


def _name(key: object) -> str:
    return hashlib.blake2b(ascii((_release(), key)).encode(), digest_size=16).hexdigest()


@cache
def _release() -> str:
    """Another release may retouch differently."""
    return metadata.version("skin-retouch")

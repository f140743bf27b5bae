"""Opening a photo, whatever its name says it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.display import Display
from engine.photo.formats import codec, identify
from engine.photo.icc import profile_fits, read_profile
from engine.photo.native import as_rgb, straight_colour
from engine.photo.photo import Photo
from engine.photo.resizing import shrunk_to
from engine.photo.samples import at_depth, bands
from engine.photo.spaces import ADOBE_RGB
from engine.photo.stored import Stored
from engine.photo.vips import to_image, to_samples
from engine.storage.reading import cause_of, open_file

_TURNS = {2: 0, 3: 180, 4: 180, 5: 90, 6: 90, 7: 270, 8: 270}
"""Degrees clockwise that make each EXIF orientation upright, before any mirroring."""
_MIRRORED = (2, 4, 5, 7)


def read_photo(path: Path) -> Photo:
    """Return the photo upright, in its own depth and colour space."""
    return _read(Path(path), None)


def read_thumbnail(path: Path, size: int, display: Display) -> Pixels:
    """Return the photo as `display` shows it, at most `size` pixels wide and high."""
    photo = _read(Path(path), size)
    return display.convert(shrunk_to(photo.pixels, size), photo.space)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (RetouchError, OSError, MemoryError) as error:
        raise RetouchError(f"Cannot open {path}: {cause_of(error)}") from error


def _read(path: Path, size: int | None) -> Photo:
    with _naming(path), open_file(path) as file:
        kind = identify(file, path)
        file.seek(0)
        stored = _upright(codec(kind).read(file, path, size))
        return replace(_photo(stored), path=path.absolute(), format=kind)


def _upright(stored: Stored) -> Stored:
    if stored.orientation not in _TURNS:
        return stored
    image = to_image(stored.samples).rot(f"d{_TURNS[stored.orientation]}")
    if stored.orientation in _MIRRORED:
        image = image.fliphor()
    return replace(stored, samples=to_samples(image), orientation=1)


def _photo(stored: Stored) -> Photo:
    stored = _finite(stored)
    if stored.model in ("rgb", "grey"):
        pixels = straight_colour(stored)
        space, stored = _space(stored)
        if stored.model == "grey":
            pixels = np.repeat(pixels, 3, axis=2)
    else:
        if stored.icc and not (stored.model == "cmyk" and profile_fits(stored.icc, "cmyk")):
            stored = replace(stored, icc=None)
        pixels, space = as_rgb(stored)
    alpha = stored.alpha
    return Photo(
        np.ascontiguousarray(pixels),
        space,
        alpha=None if alpha is None else at_depth(alpha.copy(), pixels.dtype),
        grey=stored.model == "grey",
        metadata=stored.metadata,
        lossless=stored.lossless,
        native=stored if stored.only_for_tiff or stored.model in ("cmyk", "lab") else None,
        notices=stored.notices,
    )


def _finite(stored: Stored) -> Stored:
    samples = stored.samples
    if samples.dtype.kind != "f" or all(np.isfinite(samples[r]).all() for r in bands(samples)):
        return stored
    notice = "Some samples are not numbers, or infinite. They were set to black or white."
    samples = np.nan_to_num(samples, posinf=1, neginf=0)
    return replace(stored, samples=samples, notices=(*stored.notices, notice))


def _space(stored: Stored) -> tuple[ColourSpace, Stored]:
    if not stored.icc:
        return ADOBE_RGB if stored.model == "rgb" and stored.metadata.adobe_rgb else SRGB, stored
    try:
        # Some programs leave an RGB profile on a grey picture.
        return read_profile(stored.icc, "grey" if _is_grey(stored) else "rgb"), stored
    except RetouchError:
        notice = "The colour profile is damaged or does not suit the picture, so sRGB is assumed."
        return SRGB, replace(stored, icc=None, notices=(*stored.notices, notice))


def _is_grey(stored: Stored) -> bool:
    return stored.model == "grey" and profile_fits(stored.icc or b"", "grey")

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
from engine.photo.formats.code_points import hdr_space_of
from engine.photo.frame import ORIENTATIONS, Framing, mapped
from engine.photo.icc import profile_fits, read_profile
from engine.photo.instructions import unapplied_settings
from engine.photo.native import as_rgb, straight_colour
from engine.photo.negative import Negative
from engine.photo.orientation import upright
from engine.photo.photo import AS_SHOT, Photo
from engine.photo.resizing import shrunk_to
from engine.photo.samples import at_depth, bands
from engine.photo.spaces import ADOBE_RGB
from engine.photo.stored import Sensor, Stored
from engine.recipe import Develop
from engine.storage.reading import cause_of, open_file


def read_photo(path: Path, develop: Develop = AS_SHOT) -> Photo:
    """Return the photo upright, in its own depth and colour space. `develop` is for raw files."""
    photo = _read(Path(path), None, develop)
    return replace(photo, notices=photo.notices + unapplied_settings(photo))


def read_thumbnail(path: Path, size: int, display: Display, develop: Develop = AS_SHOT) -> Pixels:
    """Return the photo as `display` shows it, at most `size` pixels wide and high."""
    photo = _read(Path(path), size, develop)
    return display.convert(shrunk_to(photo.pixels, size), photo.space)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (RetouchError, OSError, MemoryError) as error:
        raise RetouchError(f"Cannot open {path}: {cause_of(error)}") from error


def _read(path: Path, size: int | None, develop: Develop) -> Photo:
    with _naming(path), open_file(path) as file:
        kind = identify(file, path)
        file.seek(0)
        stored = codec(kind).read(file, path, size)
        turn = stored.orientation if 1 <= stored.orientation <= 8 else 1
        if stored.sensor:
            negative = _negative(stored.samples, stored.sensor, turn)
            photo = Photo(
                negative.develop(develop),
                _space(stored)[0],
                grey=stored.model == "grey",
                metadata=stored.metadata,
                notices=stored.notices,
                negative=negative,
                develop=develop,
            )
        else:
            samples = stored.samples if stored.turned else upright(stored.samples, turn)
            stored = replace(stored, samples=samples, orientation=1)
            photo = _photo(stored)
        return replace(photo, path=path.absolute(), format=kind, orientation=turn)


def _negative(samples: Pixels, sensor: Sensor, turn: int) -> Negative:
    turning, crop = Framing(ORIENTATIONS[turn], samples.shape[1::-1]), sensor.crop
    corners = mapped(turning.matrix, [(crop.left, crop.top), (crop.right, crop.bottom)])
    left, top = np.rint(np.min(corners, axis=0)).astype(int).tolist()
    light = upright(np.ascontiguousarray(samples[crop.slices]), turn)
    return Negative(
        light, sensor.baseline, sensor.checksum, (left, top), turning.size, sensor.user_crop
    )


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
    if space := stored.space or hdr_space_of(stored.icc or b""):
        hdr = ("This HDR photo is shown and exported in standard dynamic range.",) * space.hdr
        return space, replace(stored, icc=None, notices=stored.notices + hdr)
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

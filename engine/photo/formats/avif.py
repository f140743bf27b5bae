"""AVIF. libavif codes the pixels; the container is ours, as imagecodecs passes no metadata."""

import io
import struct
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Literal

import imagecodecs
import numpy as np

from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.core.threads import usable_cores
from engine.photo.formats.boxes import children
from engine.photo.formats.items import (
    XMP_TYPE,
    Item,
    ItemProperty,
    item_metadata,
    read_container,
    write_container,
)
from engine.photo.metadata import Metadata
from engine.photo.metadata.copying import all_in_xmp
from engine.photo.samples import by_bands, rounded
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step

_ORIENTATIONS = {b"": (1, 8, 3, 6), b"\0": (4, 5, 2, 7), b"\1": (2, 7, 4, 5)}
"""As EXIF counts them: by the axis of a mirror, then by quarter turns anticlockwise before it."""
_DEEP_BITS = 10  # few viewers decode 12
_FULL_CHROMA_FROM = 90
_SPEED = 8  # of 10; the slower ones take minutes for a few percent
_BT_709, _UNSPECIFIED, _BT_601, _SRGB_CURVE = 1, 2, 6, 13  # code points of H.273


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    container = read_container(file)
    picture = container.picture
    width, height = struct.unpack_from(">4xII", picture.stated(b"ispe").ljust(12, b"\0"))
    check_size(width, height)
    try:
        samples = imagecodecs.avif_decode(_as_still(file), numthreads=usable_cores())
    except (RuntimeError, ValueError, IndexError) as error:
        raise RetouchError(f"{DAMAGED} ({error}).") from error
    step = thumbnail_step(width, height, size)
    samples = np.atleast_3d(samples)[_shown(picture, Box.of(samples)).slices][::step, ::step]
    if samples.dtype == np.uint16:
        coding = container.first_tile.stated(b"av1C").ljust(3, b"\0")
        bits = 12 if coding[2] & 0x20 else 10
        samples = samples << (16 - bits) | samples >> (2 * bits - 16)
    model: Literal["grey", "rgb"] = "grey" if samples.shape[2] < 3 else "rgb"
    icc, space = container.colour()
    mirror = bytes(byte & 1 for byte in picture.stated(b"imir")[:1])
    return Stored(
        samples,
        model,
        icc,
        item_metadata(container, file),
        _ORIENTATIONS[mirror][int.from_bytes(picture.stated(b"irot")) & 3],
        space=space,
    )


def _as_still(file: BinaryIO) -> bytes:
    """Make libavif pass over an animation. Asked for one frame of it, imagecodecs crashes."""
    file.seek(0)
    brands = file.read(4)
    brands += file.read(max(int.from_bytes(brands) - 4, 0))
    return brands.replace(b"avis", b"avif") + file.read()


def _shown(picture: Item, whole: Box) -> Box:
    """Return the clean aperture: its size, and how far its centre lies from the picture's."""
    aperture = picture.stated(b"clap")
    fractions = list(struct.iter_unpack(">iI", aperture)) if len(aperture) == 32 else []
    if not fractions or not all(below for _, below in fractions):
        return whole
    width, height, across, down = (above / below for above, below in fractions)
    left, top = round((whole.width - width) / 2 + across), round((whole.height - height) / 2 + down)
    shown = Box(left, top, left + round(width), top + round(height)) & whole
    return shown if shown.area else whole


def read_metadata(file: BinaryIO) -> Metadata:
    return item_metadata(read_container(file), file)


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    """Samples of 16 bits are stored with 10."""
    samples, bits = stored.samples, 8
    if samples.dtype == np.uint16:
        bits = _DEEP_BITS
        scale = np.float32((2**bits - 1) / 65535)
        samples = by_bands(lambda band: rounded(band * scale, np.uint16), samples)
    try:
        coded = imagecodecs.avif_encode(
            np.ascontiguousarray(samples),
            level=quality,
            speed=_SPEED,
            bitspersample=bits,
            pixelformat="yuv444" if quality >= _FULL_CHROMA_FROM else "yuv420",
            primaries=_UNSPECIFIED if stored.icc else _BT_709,
            transfer=_UNSPECIFIED if stored.icc else _SRGB_CURVE,
            matrix=None if quality == 100 else _BT_601,
            numthreads=usable_cores(),
        )
    except (RuntimeError, ValueError) as error:
        raise RetouchError(f"the AVIF encoder failed ({error}).") from error

    bare = io.BytesIO(coded)
    container = read_container(bare)
    if stored.icc:
        container.picture.properties.append(ItemProperty(b"colr", b"prof" + stored.icc))
    items = {number: (item, item.data(bare)) for number, item in container.items.items()}
    about = Item(b"Exif", references={b"cdsc": [container.primary]})
    if exif := stored.metadata.exif:
        items[max(items) + 1] = about, bytes(4) + exif.block()
    if packet := all_in_xmp(stored.metadata):
        items[max(items) + 1] = replace(about, kind=b"mime", content_type=XMP_TYPE), packet
    write_container(file, children(bytes(coded))[0][1], items, container.primary)

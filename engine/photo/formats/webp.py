"""WebP. libvips codes the pixels; the chunks around them are ours."""

import io
import struct
from pathlib import Path
from typing import BinaryIO

import pyvips

from engine.core.errors import RetouchError
from engine.photo.metadata import Metadata
from engine.photo.metadata.copying import all_in_xmp
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step
from engine.photo.vips import source_of, to_image, to_samples, vips_errors

_PIXEL_CHUNKS = (b"ALPH", b"VP8 ", b"VP8L")
_FLAGS = {b"ICCP": 0x20, b"EXIF": 0x08, b"XMP ": 0x04}
_ALPHA_FLAG = 0x10
_EXTRAS = {b"ANIM": Extra.MORE_PICTURES, b"C2PA": Extra.CREDENTIALS}


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    chunks = _chunks(file)
    with vips_errors(DAMAGED):
        image = pyvips.Image.webpload_source(source_of(path), access="sequential", fail_on="error")
        check_size(image.width, image.height)
        step = thumbnail_step(image.width, image.height, size)
        samples = to_samples(image.subsample(step, step))
    metadata = read_metadata(file)
    return Stored(
        samples,
        "rgb",
        chunks.get(b"ICCP"),
        metadata,
        metadata.orientation,
        lossless=b"VP8L" in chunks,
    )


def read_metadata(file: BinaryIO) -> Metadata:
    chunks = _chunks(file)
    exif = Exif.parse(chunks.get(b"EXIF", b""))
    extras = frozenset(extra for name, extra in _EXTRAS.items() if name in chunks)
    return Metadata(exif, chunks.get(b"XMP ", b""), dpi=exif.dpi if exif else None, extras=extras)


def _chunks(file: BinaryIO) -> dict[bytes, bytes]:
    length = file.seek(0, io.SEEK_END)
    file.seek(0)
    end = 8 + struct.unpack("<4xI4x", file.read(12))[0]
    if end > length + 1:  # the last byte may be only padding
        raise RetouchError(f"{DAMAGED}.")
    chunks = {}
    while file.tell() + 8 <= min(end, length):
        name, size = struct.unpack("<4sI", file.read(8))
        chunks[name] = file.read(min(size, length))
        file.read(size % 2)
    return chunks


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    """Quality 100 is lossless."""
    options = {"lossless": True, "Q": 25} if quality == 100 else {"Q": quality}
    with vips_errors("the WebP encoder failed"):
        image = to_image(stored.samples)
        coded = image.webpsave_buffer(keep="none", exact=True, effort=2, **options)
    pixels = {
        name: data for name, data in _chunks(io.BytesIO(coded)).items() if name in _PIXEL_CHUNKS
    }
    metadata = stored.metadata
    packet = all_in_xmp(metadata)
    exif = metadata.exif.block() if metadata.exif else b""
    chunks = {b"ICCP": stored.icc or b"", **pixels, b"EXIF": exif, b"XMP ": packet}

    flags = sum(flag for name, flag in _FLAGS.items() if chunks[name])
    if b"ALPH" in pixels or (b"VP8L" in pixels and stored.alpha is not None):
        flags |= _ALPHA_FLAG
    sides = b"".join((side - 1).to_bytes(3, "little") for side in (image.width, image.height))
    body = b"".join(
        struct.pack("<4sI", name, len(data)) + data + bytes(len(data) % 2)
        for name, data in {b"VP8X": struct.pack("<I", flags) + sides, **chunks}.items()
        if data
    )
    file.write(b"RIFF" + struct.pack("<I", 4 + len(body)) + b"WEBP")
    file.write(body)

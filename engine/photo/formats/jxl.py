"""JPEG XL. libjxl codes the pixels and the profile; the boxes of metadata are ours."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Literal

import imagecodecs
import numpy as np

from engine.core.errors import RetouchError
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.formats import libjxl
from engine.photo.formats.boxes import box, boxes_in, children
from engine.photo.formats.jxl_header import read_header
from engine.photo.icc import read_profile
from engine.photo.metadata import Metadata
from engine.photo.metadata.copying import all_in_xmp
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.spaces import STANDARD_SPACES
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step

_BARE = b"\xff\x0a"  # how a file without boxes starts
_CODESTREAM = (b"jxlc", b"jxlp")  # the boxes of all of it, and of a numbered piece
_EXTRAS = {b"jhgm": Extra.GAIN_MAP, b"jumb": Extra.CREDENTIALS}
_LARGEST_BOX = 32 * 2**20


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    metadata = read_metadata(file)
    file.seek(0)
    stored = (_decode if libjxl.is_reachable() else _decode_by_header)(file.read(), metadata)
    step = thumbnail_step(stored.samples.shape[1], len(stored.samples), size)
    model = "grey" if stored.samples.shape[2] < 3 else stored.model
    return replace(stored, samples=stored.samples[::step, ::step], model=model)


def _decode(data: bytes, metadata: Metadata) -> Stored:
    """The orientation is the picture's own; that in its EXIF only repeats it."""
    samples, icc, info = libjxl.decode(data)
    if icc[16:20] == b"CMYK":
        raise RetouchError("Retouch cannot read CMYK from a JPEG XL file. Save it as TIFF.")
    extras = {Extra.MORE_PICTURES} if info.animated else set()
    extras |= {Extra.CHANNELS} if info.extra_channels > bool(info.alpha_bits) else set()
    metadata = replace(metadata, extras=metadata.extras | extras)
    # Only lossless pictures stay in their own space, and JPEG files that were packed anew.
    was_jpeg = not data.startswith(_BARE) and b"jbrd" in dict(children(data))
    lossless = bool(info.original_profile) and not was_jpeg
    space = _standard_space(icc) if samples.shape[2] >= 3 and not lossless else None
    return Stored(samples, "rgb", icc, metadata, info.orientation, lossless=lossless, space=space)


def _standard_space(icc: bytes) -> ColourSpace | None:
    """libjxl makes up a profile for a lossy picture, under a name that is a row of numbers."""
    with suppress(RetouchError):
        return next(filter(read_profile(icc, "rgb").looks_like, STANDARD_SPACES.values()), None)
    return None


def _decode_by_header(data: bytes, metadata: Metadata) -> Stored:
    """Refuse what could only be shown in wrong colours."""
    boxes = [(b"jxlc", data)] if data.startswith(_BARE) else children(data)
    pieces = (part[4 * (name == b"jxlp") :] for name, part in boxes if name in _CODESTREAM)
    header = read_header(b"".join(pieces))
    check_size(header.width, header.height)
    if header.space is None or not header.is_plain:
        what = "colour profile" if header.space is None else "extra channels"
        raise RetouchError(
            f"on this system Retouch cannot read this JPEG XL file's {what}. Save it as TIFF."
        )
    try:
        samples = np.atleast_3d(imagecodecs.jpegxl_decode(data, 0, keeporientation=True))
    except (RuntimeError, ValueError, IndexError) as error:
        raise RetouchError(f"{DAMAGED} ({error}).") from error
    if samples.dtype.kind == "f":
        samples = samples.astype(np.float32)
    elif header.bits < 8 * samples.itemsize:  # they come unscaled
        scale = np.iinfo(samples.dtype).max / (2**header.bits - 1)
        samples = np.rint(samples * np.float32(scale)).astype(samples.dtype)
    extras = metadata.extras | ({Extra.MORE_PICTURES} if header.animated else set())
    return Stored(
        samples,
        "rgb",
        metadata=replace(metadata, extras=extras),
        orientation=header.orientation,
        lossless=not header.lossy and b"jbrd" not in dict(boxes),
        space=header.space,
    )


def read_metadata(file: BinaryIO) -> Metadata:
    file.seek(0)
    if file.read(2) == _BARE:
        return Metadata()
    contents = {}
    for name, size in boxes_in(file):
        wanted = name in (b"Exif", b"xml ", b"brob")
        content = file.read(min(size, _LARGEST_BOX)) if wanted else b""
        if name == b"brob":  # another box, compressed
            with suppress(RuntimeError):
                unpacked = imagecodecs.brotli_decode(content[4:], out=_LARGEST_BOX)
                name, content = content[:4], bytes(unpacked)
        contents[name] = content
    exif = Exif.in_box(contents.get(b"Exif", b""))
    extras = frozenset(extra for name, extra in _EXTRAS.items() if name in contents)
    return Metadata(exif, contents.get(b"xml ", b""), dpi=exif.dpi if exif else None, extras=extras)


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    """Quality 100 is lossless."""
    if libjxl.is_reachable():
        coded = libjxl.encode(stored.samples, stored.icc, quality)
    else:
        coded = _encode_as_srgb(stored, quality)
    exif, packet = stored.metadata.exif, all_in_xmp(stored.metadata)
    about = [(b"Exif", exif and bytes(4) + exif.block()), (b"xml ", packet)]
    parts = children(coded)
    pixels_at = next(at for at, (name, _) in enumerate(parts) if name in _CODESTREAM)
    for name, content in (*parts[:pixels_at], *about, *parts[pixels_at:]):
        if content:
            file.write(box(name, content))


def _encode_as_srgb(stored: Stored, quality: int) -> bytes:
    """imagecodecs takes no profile: it tags 8 bits as sRGB, and more as linear light."""
    model: Literal["grey", "rgb"] = "grey" if stored.model == "grey" else "rgb"
    is_srgb = not stored.icc or read_profile(stored.icc, model).looks_like(SRGB)
    if stored.samples.dtype != np.uint8 or not is_srgb:
        raise RetouchError(
            "on this system JPEG XL can only be written in sRGB with 8 bits. "
            "Export it like that, or as TIFF."
        )
    samples, lossless = np.ascontiguousarray(stored.samples), quality == 100
    return bytes(imagecodecs.jpegxl_encode(samples, quality, lossless=lossless, usecontainer=True))

"""PNG. libvips codes the pixels; the chunks around them are ours."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import pyvips

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace
from engine.photo.formats.code_points import space_of_code_points
from engine.photo.icc import profile_of
from engine.photo.metadata import Metadata, photoshop
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.metadata.iptc import decode_text
from engine.photo.samples import rounded, white
from engine.photo.spaces import REC_709, colorants, make_space
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step
from engine.photo.vips import source_of, to_image, to_samples, vips_errors

_SIGNATURE_SIZE = 8
_HEADER_END = 33
_XMP_KEYWORD = "XML:com.adobe.xmp"
_RAW_PROFILE = "Raw profile type "  # ImageMagick's way, and so ExifTool's and GIMP's
_LARGEST_CHUNK = 32 * 2**20
_UNSPECIFIED = 2
_EXTRAS = {
    b"caBX": Extra.CREDENTIALS,
    b"gmAP": Extra.GAIN_MAP,
    b"gdAT": Extra.GAIN_MAP,
    b"acTL": Extra.MORE_PICTURES,
}
_COPIED_TAG = re.compile(
    r"(?i)(exif\w*|tiff|crs|hdrgm|dcterms|G(Camera|Image|Depth)|Container|Item):"
)
"""ImageMagick repeats EXIF and XMP as texts, which would not follow their changes."""
_INCH = 0.0254

_FIXED_POINT = 1e5  # what stands for 1 in gAMA and cHRM
_SRGB_GAMMA = 2.2
_GAMMA_TOLERANCE = 0.005


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    check_size(*struct.unpack_from(">16xII", file.read(24).ljust(24, b"\0")))
    named = dict(_chunks(file))
    with vips_errors(DAMAGED):
        image = pyvips.Image.pngload_source(
            source_of(path), access="sequential", fail_on="error", unlimited=True
        )
        step = thumbnail_step(image.width, image.height, size)
        samples = to_samples(image.subsample(step, step))
    model: Literal["grey", "rgb"] = "grey" if samples.shape[2] < 3 else "rgb"
    metadata = read_metadata(file)
    stored = Stored(samples, model, None, metadata, metadata.orientation)
    if len(code_points := named.get(b"cICP", b"")) == 4 and code_points[0] != _UNSPECIFIED:
        if not code_points[3]:
            stored = replace(stored, samples=_full_range(stored))
        return replace(stored, space=space_of_code_points(code_points[0], code_points[1]))
    if b"iCCP" in named:
        return replace(stored, icc=_inflate(named[b"iCCP"].partition(b"\0")[2][1:]) or b"damaged")
    space = _stated_space(named)
    return replace(stored, icc=None if space.looks_like(SRGB) else profile_of(space, model))


def _full_range(stored: Stored) -> Pixels:
    """Stretch the levels of video, which has black at 16 and white at 235."""
    samples = stored.samples.copy()
    full = white(samples.dtype)
    levels = rounded((np.arange(full + 1) * 256 / (full + 1) - 16) / 219 * full, samples.dtype)
    samples[..., : stored.colour.shape[2]] = levels[stored.colour]
    return samples


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Yield the name and content of every chunk but the pixels'."""
    file.seek(_SIGNATURE_SIZE)
    while len(head := file.read(8)) == 8:
        size, name = struct.unpack(">I4s", head)
        if name == b"IEND":
            return
        if name in (b"IDAT", b"fdAT") or size > _LARGEST_CHUNK:
            file.seek(size, io.SEEK_CUR)
        else:
            yield name, file.read(size)
        file.seek(4, io.SEEK_CUR)
    raise RetouchError(f"{DAMAGED}.")


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _LARGEST_CHUNK)
    except zlib.error:
        return b""


def _text(name: bytes, content: bytes) -> tuple[str, str] | None:
    keyword, _, rest = content.partition(b"\0")
    if name == b"iTXt":
        data = rest[2:].split(b"\0", 2)[-1]
        text = (_inflate(data) if rest[:1] == b"\1" else data).decode(errors="replace")
    elif name in (b"tEXt", b"zTXt"):
        text = decode_text(_inflate(rest[1:]) if name == b"zTXt" else rest)
    else:
        return None
    return keyword.decode("latin-1"), text


def read_metadata(file: BinaryIO) -> Metadata:
    listed = list(_chunks(file))
    chunks = dict(listed)
    texts = [text for chunk in listed if (text := _text(*chunk))]
    by_keyword = dict(texts)

    def raw_profile(kind: str) -> bytes:
        try:
            # After an empty line, a name and a size.
            return bytes.fromhex(by_keyword.get(_RAW_PROFILE + kind, "").split("\n", 3)[-1])
        except ValueError:
            return b""

    exif = Exif.parse(chunks.get(b"eXIf") or raw_profile("exif") or raw_profile("APP1"))
    iptc, resources = raw_profile("iptc"), raw_profile("8bim")
    if not iptc.startswith(b"\x1c"):
        resources = resources or iptc
        iptc = photoshop.read_resources(iptc or resources).get(photoshop.IPTC, b"")
    across, down, metric = struct.unpack_from(">IIB", chunks.get(b"pHYs", b"").ljust(9, b"\0"))
    dpi = (across * _INCH, down * _INCH) if metric and across and down else None
    copies = (_XMP_KEYWORD, _RAW_PROFILE)
    return Metadata(
        exif,
        by_keyword.get(_XMP_KEYWORD, "").encode() or raw_profile("xmp"),
        iptc,
        dpi or (exif.dpi if exif else None),
        tuple(
            text for text in texts if not (text[0].startswith(copies) or _COPIED_TAG.match(text[0]))
        ),
        photoshop.kept_resources(resources),
        frozenset(extra for name, extra in _EXTRAS.items() if name in chunks),
    )


def _stated_space(chunks: dict[bytes, bytes]) -> ColourSpace:
    """Return the space that a file without a profile describes by older chunks."""
    gamma = int.from_bytes(chunks.get(b"gAMA", b"")) / _FIXED_POINT
    if b"sRGB" in chunks or not 0.1 < gamma < 10:
        return SRGB
    # Writers that know nothing of colour put 1/2.2 for sRGB.
    curve = (
        SRGB.curves
        if abs(gamma - 1 / _SRGB_GAMMA) < _GAMMA_TOLERANCE
        else CURVE_KNOTS ** (1 / gamma)
    )
    chromaticities: tuple[float, ...] = REC_709
    if len(chunks.get(b"cHRM", b"")) == 32:
        stated = [value / _FIXED_POINT for value in struct.unpack(">8I", chunks[b"cHRM"])]
        chromaticities = (*stated[2:], *stated[:2]) if all(stated[:2]) else REC_709
    try:
        return make_space(f"Gamma {1 / gamma:.2g}", curve, colorants(chromaticities))
    except ValueError:
        return SRGB


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    with vips_errors("the PNG encoder failed"):
        # On photos a filter does far more than a high level of compression, in far less time.
        coded = to_image(stored.samples).pngsave_buffer(keep="none", compression=2, filter="paeth")
    file.write(coded[:_HEADER_END])
    for name, content in _metadata_chunks(stored):
        file.write(struct.pack(">I4s", len(content), name) + content)
        file.write(struct.pack(">I", zlib.crc32(name + content)))
    file.write(memoryview(coded)[coded.index(b"IDAT", _HEADER_END) - 4 :])


def _metadata_chunks(stored: Stored) -> Iterator[tuple[bytes, bytes]]:
    metadata = stored.metadata
    if stored.icc:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(stored.icc)
    if metadata.dpi:
        yield b"pHYs", struct.pack(">IIB", *(round(dpi / _INCH) for dpi in metadata.dpi), 1)
    if metadata.exif:
        yield b"eXIf", metadata.exif.block()
    if block := photoshop.resource_block({photoshop.IPTC: metadata.iptc}, metadata.resources):
        digits = block.hex("\n", -36)
        text = f"\nIPTC profile\n{len(block):8}\n{digits}\n"
        yield b"zTXt", f"{_RAW_PROFILE}iptc\0\0".encode() + zlib.compress(text.encode())
    if metadata.xmp:
        yield b"iTXt", _XMP_KEYWORD.encode() + bytes(5) + metadata.xmp
    for keyword, text in metadata.texts:
        yield b"iTXt", keyword.encode("latin-1") + bytes(5) + text.encode()

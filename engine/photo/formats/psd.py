"""The flattened picture of a Photoshop file."""

import io
import logging
import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.utils import has_transparency
from psd_tools.constants import ColorMode, Compression

from engine.core.errors import RetouchError
from engine.photo.formats.psd_document import PsdLayer, planes_of, write_document
from engine.photo.metadata import Metadata, photoshop
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.samples import DTYPES, at_depth
from engine.photo.stored import DAMAGED, Model, Stored, check_size, thumbnail_step

# It logs every feature of Photoshop that it does not know.
logging.getLogger("psd_tools").addHandler(logging.NullHandler())

_MODELS: dict[int, Model] = {
    ColorMode.GRAYSCALE: "grey",
    ColorMode.RGB: "rgb",
    ColorMode.CMYK: "cmyk",
    ColorMode.LAB: "lab",
    ColorMode.BITMAP: "grey",
    ColorMode.DUOTONE: "grey",
    ColorMode.INDEXED: "rgb",
}
_HEADER = struct.Struct(">14xIIHH")  # height, width, depth and mode
_MOST_RESOURCES = 2**28
_LAYER_RECORDS = 2**16  # bytes that hold the first of them
_NOT_PIXELS = re.compile(rb"8BIM(SoLd|SoLE|PlLd|TySh|vmsk|vsms|lfx2)")
"""Smart objects, type, vector masks and effects."""


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    height, width, depth, mode = _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0"))
    check_size(width, height)
    if mode not in _MODELS:
        raise RetouchError("the PSD is not a grey, RGB, CMYK or Lab picture.")
    step = thumbnail_step(width, height, size)
    try:
        _check_whole(file)
        file.seek(0)
        document = PSDImage.open(file, max_alloc_bytes="unlimited")
        if not document.has_preview():
            raise RetouchError("it has no flattened picture. Save it with Maximize Compatibility.")
        parts = [document.numpy("color")]
        if has_transparency(document):
            parts.append(document.numpy("shape"))
        planes = [at_depth(part[::step, ::step], DTYPES[max(depth, 8)]) for part in parts]
    except (RetouchError, MemoryError):
        raise
    except Exception as error:  # psd-tools has no error of its own
        raise RetouchError(f"{DAMAGED} ({error}).") from error
    if mode == ColorMode.CMYK:
        planes[0] = ~planes[0]
    metadata = read_metadata(file)
    if document.channels > sum(plane.shape[2] for plane in planes):
        metadata = replace(metadata, extras=metadata.extras | {Extra.CHANNELS})
    return Stored(
        np.dstack(planes),
        _MODELS[mode],
        photoshop.read_resources(_resources(file)).get(photoshop.ICC),
        metadata,
    )


def _check_whole(file: BinaryIO) -> None:
    """psd-tools leaves the rows that a truncated file lacks black."""
    file.seek(0)
    version, channels, height, width, depth = struct.unpack(">4xH6xHIIH2x", file.read(_HEADER.size))
    for size_of_size in (4, 4, 4 * version):  # the palette, the resources and the layers
        file.seek(int.from_bytes(file.read(size_of_size)), io.SEEK_CUR)
    compression, rows = int.from_bytes(file.read(2)), channels * height
    needed = 1
    if compression == Compression.RAW:
        needed = rows * -(-width * depth // 8)
    elif compression == Compression.RLE:
        needed = int(np.frombuffer(file.read(rows * 2 * version), f">u{2 * version}", rows).sum())
    if file.tell() + needed > file.seek(0, io.SEEK_END):
        raise RetouchError(f"{DAMAGED}.")


def read_metadata(file: BinaryIO) -> Metadata:
    block = _resources(file)
    resources = photoshop.read_resources(block)
    resolution = resources.get(photoshop.RESOLUTION, b"").ljust(12, b"\0")
    across, down = struct.unpack_from(">I4xI", resolution)
    return Metadata(
        Exif.parse(resources.get(photoshop.EXIF, b"")),
        resources.get(photoshop.XMP, b""),
        resources.get(photoshop.IPTC, b""),
        (across / 65536, down / 65536) if across and down else None,
        resources=photoshop.kept_resources(block),
        extras=frozenset([Extra.LAYERS] if _has_layers(file) else []),
    )


def _resources(file: BinaryIO) -> bytes:
    file.seek(_HEADER.size)
    file.seek(int.from_bytes(file.read(4)), io.SEEK_CUR)  # past the palette
    return file.read(min(int.from_bytes(file.read(4)), _MOST_RESOURCES))


def _has_layers(file: BinaryIO) -> bool:
    """One plain layer does not count: that is how a flat picture holds its transparency."""
    file.seek(4)
    size_of_size = 8 if file.read(2) == b"\0\2" else 4
    _resources(file)
    if not (section_size := int.from_bytes(file.read(size_of_size))):
        return False
    section = file.read(min(section_size, _LAYER_RECORDS))
    if any(section[:size_of_size]):
        listing = section[size_of_size:]
    elif deep := re.search(rb"8B(IM|64)(Lr16|Lr32|Layr)", section):
        listing = section[deep.end() + size_of_size :]
    else:
        return False
    count, channels = struct.unpack_from(">h16xH", listing.ljust(20, b"\0"))
    numbers = [listing[20 + n * (2 + size_of_size) :][:2] for n in range(min(channels, 56))]
    has_mask = b"\xff\xfe" in numbers
    return abs(count) > 1 or (count != 0 and (has_mask or bool(_NOT_PIXELS.search(listing))))


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    """Write a flat file. Only a layer can hold transparency."""
    layers = [] if stored.alpha is None else [PsdLayer(b"Layer 0", planes_of(stored))]
    write_document(file, stored, layers)

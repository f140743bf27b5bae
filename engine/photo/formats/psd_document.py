"""Writing a Photoshop file from its layers and its flattened picture.

psd-tools would hold the whole file in memory, and makes only 8-bit layers. Uncompressed planes
have known sizes, so here they go straight to the disk.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.photo.metadata import photoshop
from engine.photo.samples import bands, over_white
from engine.photo.stored import Stored

_MODES = {"grey": 1, "rgb": 3, "cmyk": 4, "lab": 9}
TRANSPARENCY, MASK = -1, -2
_UNCOMPRESSED = bytes(2)
_LARGEST_FILE = 2**31 - 1

_Part = bytes | Pixels
"""Bytes, or a plane to be written as big-endian samples."""


@dataclass(frozen=True)
class PsdLayer:
    name: bytes
    planes: dict[int, Pixels]  # by Photoshop's channel number
    clipped: bool = False  # to the transparency of the layer below
    corner: tuple[int, int] = (0, 0)  # its top and left in the picture


def planes_of(stored: Stored) -> dict[int, Pixels]:
    """Return a layer's planes. Without transparency, the lowest is Photoshop's Background."""
    return _planes(_colour(stored)) | ({} if stored.alpha is None else {TRANSPARENCY: stored.alpha})


def write_document(file: BinaryIO, picture: Stored, layers: Sequence[PsdLayer]) -> None:
    """`picture` is what the layers, from the lowest up, add up to."""
    height, width, channels = picture.samples.shape
    dtype, alpha, above = picture.samples.dtype, picture.alpha, _colour(picture)
    # A negative count says that the flattened picture has transparency. It is stored on white.
    listing: list[_Part] = [struct.pack(">h", len(layers) if alpha is None else -len(layers))]
    listing += [_record(layer) for layer in layers]
    for layer in layers:
        for plane in layer.planes.values():
            listing += [_UNCOMPRESSED, plane]
    listing.append(bytes(-_size(listing) % 4))
    flattened = [*_planes(above).values()]
    if alpha is not None:
        on_white = picture.model in ("rgb", "grey")
        matted = over_white(np.dstack([above, alpha])) if on_white else above
        flattened = [*_planes(matted).values(), alpha]

    nothing = bytes(4)  # a section of no length
    if not layers:
        section: list[_Part] = []
    elif dtype == np.uint8:
        section = [*_sized(listing), nothing]
    else:  # Photoshop looks for deeper layers in a tagged block
        section = [nothing, nothing, b"8BIMLr16", *_sized(listing)]
        section += [] if alpha is None else [b"8BIMMt16", nothing]
    header = b"8BPS" + struct.pack(
        ">H6xHIIHH", 1, channels, height, width, 8 * dtype.itemsize, _MODES[picture.model]
    )
    parts = [header, nothing, *_sized([_resources(picture)]), *_sized(section)]
    parts += [_UNCOMPRESSED, *flattened]
    _check_size(parts)
    for part in parts:
        if isinstance(part, bytes):
            file.write(part)
        else:
            for rows in bands(part):
                file.write(part[rows].astype(dtype.newbyteorder(">"), order="C").data)


def _colour(stored: Stored) -> Pixels:
    return ~stored.colour if stored.model == "cmyk" else stored.colour  # there, 0 is full ink


def _planes(colour: Pixels) -> dict[int, Pixels]:
    return {channel: colour[..., channel] for channel in range(colour.shape[2])}


def _size(parts: Sequence[_Part]) -> int:
    return sum(len(part) if isinstance(part, bytes) else part.nbytes for part in parts)


def _check_size(parts: Sequence[_Part]) -> None:
    if _size(parts) > _LARGEST_FILE:
        raise RetouchError("a PSD holds at most 2 GB. Choose 8 bits, a smaller size or TIFF.")


def _sized(parts: Sequence[_Part]) -> list[_Part]:
    _check_size(parts)
    return [struct.pack(">I", _size(parts)), *parts]


def _record(layer: PsdLayer) -> bytes:
    (top, left), (height, width) = layer.corner, layer.planes[0].shape
    box = struct.pack(">4i", top, left, top + height, left + width)
    record = box + struct.pack(">H", len(layer.planes))
    for channel, plane in layer.planes.items():
        record += struct.pack(">hI", channel, len(_UNCOMPRESSED) + plane.nbytes)
    record += b"8BIMnorm" + struct.pack(">BBBx", 255, layer.clipped, 0)
    mask = box + bytes(4) if MASK in layer.planes else b""  # black beyond its box, and enabled
    name = bytes([len(layer.name)]) + layer.name
    extra = struct.pack(">I", len(mask)) + mask + bytes(4) + name + bytes(-len(name) % 4)
    return record + struct.pack(">I", len(extra)) + extra


def _resources(stored: Stored) -> bytes:
    metadata = stored.metadata
    dpi = (int(value * 65536) for value in metadata.dpi or (72, 72))
    return photoshop.resource_block(
        {
            photoshop.RESOLUTION: b"".join(struct.pack(">IHH", value, 1, 1) for value in dpi),
            photoshop.IPTC: metadata.iptc,
            photoshop.ICC: stored.icc or b"",
            photoshop.EXIF: metadata.exif.block() if metadata.exif else b"",
            photoshop.XMP: metadata.xmp,
        },
        metadata.resources,
    )

"""Photoshop's image resources: the metadata of PSD files, and IPTC and paths in other formats."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace

from engine.photo.metadata.placement import ExportGeometry

RESOLUTION, IPTC, ICC, EXIF, XMP = 1005, 1028, 1039, 1058, 1060
COPYRIGHTED, _URL, _CLIPPING_PATH_NAME = 1034, 1035, 2999
_PATHS = (1025, *range(2000, 2998))  # the work path, and the saved ones
_OF_CHANNELS = (1006, 1007, 1045, 1053, 1077)  # names, colours and numbers of saved selections
_KEPT = {COPYRIGHTED, _URL, _CLIPPING_PATH_NAME, *_PATHS, *_OF_CHANNELS}
"""The others hold previews, or describe layers and settings that an export does not have."""

_SIGNATURE = b"8BIM"
_RECORD = struct.Struct(">H6i")  # a selector, then three points as (y, x)
_KNOTS = (1, 2, 4, 5)
_WHOLE_SIDE, _FARTHEST = 2**24, 2**31 - 1


@dataclass(frozen=True)
class Resource:
    key: int
    data: bytes
    name: bytes = b""

    @property
    def is_path(self) -> bool:
        return self.key in _PATHS


def _listed(block: bytes) -> Iterator[Resource]:
    at = 0
    while block.startswith(_SIGNATURE, at) and at + 12 <= len(block):
        key, name_size = struct.unpack_from(">HB", block, at + 4)
        name = block[at + 7 : at + 7 + name_size]
        at += 6 + (name_size + 2) // 2 * 2
        size = int.from_bytes(block[at : at + 4])
        yield Resource(key, block[at + 4 : at + 4 + size], name)
        at += 4 + size + size % 2


def read_resources(block: bytes) -> dict[int, bytes]:
    return {resource.key: resource.data for resource in _listed(block)}


def kept_resources(block: bytes) -> tuple[Resource, ...]:
    return tuple(resource for resource in _listed(block) if resource.key in _KEPT)


def resource_block(contents: dict[int, bytes], kept: tuple[Resource, ...] = ()) -> bytes:
    block = b""
    for resource in (*(Resource(key, data) for key, data in contents.items()), *kept):
        if data := resource.data:
            name = bytes([len(resource.name)]) + resource.name
            block += _SIGNATURE + struct.pack(">H", resource.key) + name + bytes(len(name) % 2)
            block += struct.pack(">I", len(data)) + data + bytes(len(data) % 2)
    return block


def updated(
    resources: tuple[Resource, ...], placement: ExportGeometry, *, selections: bool
) -> tuple[Resource, ...]:
    return tuple(
        _moved(resource, placement) if resource.is_path and placement.moves else resource
        for resource in resources
        if selections or resource.key not in _OF_CHANNELS
    )


def _moved(path: Resource, placement: ExportGeometry) -> Resource:
    """Knots are shares of the picture's sides, and may lie outside it."""
    data = bytearray(path.data)
    for at in range(0, len(data) - _RECORD.size + 1, _RECORD.size):
        selector, *numbers = _RECORD.unpack_from(data, at)
        if selector in _KNOTS:
            shares = [number / _WHOLE_SIDE for number in numbers]
            points = map(placement.share, shares[1::2], shares[::2])
            moved = [round(share * _WHOLE_SIDE) for x, y in points for share in (y, x)]
            _RECORD.pack_into(
                data, at, selector, *(min(max(n, -_FARTHEST), _FARTHEST) for n in moved)
            )
    return replace(path, data=bytes(data))

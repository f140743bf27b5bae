"""Photoshop's image resources, which carry metadata in PSD files and IPTC in JPEG and PNG."""

import struct

RESOLUTION, IPTC, ICC, EXIF, XMP = 1005, 1028, 1039, 1058, 1060
_SIGNATURE = b"8BIM"


def read_resources(block: bytes) -> dict[int, bytes]:
    resources, at = {}, 0
    while block.startswith(_SIGNATURE, at) and at + 12 <= len(block):
        key, name_size = struct.unpack_from(">HB", block, at + 4)
        at += 6 + (name_size + 2) // 2 * 2
        size = int.from_bytes(block[at : at + 4])
        resources[key] = block[at + 4 : at + 4 + size]
        at += 4 + size + size % 2
    return resources


def resource_block(resources: dict[int, bytes]) -> bytes:
    return b"".join(
        _SIGNATURE + struct.pack(">H2xI", key, len(data)) + data + bytes(len(data) % 2)
        for key, data in resources.items()
        if data
    )

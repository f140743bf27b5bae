"""Metadata as the first directory of a TIFF or raw file holds it."""

from engine.photo.metadata import Metadata, photoshop
from engine.photo.metadata.directories import BYTE, LAYERS, LONG, Directory, TagEntry
from engine.photo.metadata.exif import CHROMA_POSITION, Exif, set_resolution
from engine.photo.metadata.extras import Extra

_XMP, _IPTC, _PHOTOSHOP = 700, 33723, 34377
_EXTRAS = {LAYERS: Extra.LAYERS, 52545: Extra.CREDENTIALS}


def metadata_in(first: Directory | None) -> Metadata:
    if first is None:
        return Metadata()
    exif = Exif.within(first)
    block = first.data(_PHOTOSHOP)
    return Metadata(
        exif,
        first.data(_XMP),
        first.data(_IPTC) or photoshop.read_resources(block).get(photoshop.IPTC, b""),
        exif.dpi if exif else None,
        resources=photoshop.kept_resources(block),
        extras=frozenset(extra for tag, extra in _EXTRAS.items() if tag in first.listed),
    )


def directory_of(metadata: Metadata) -> Directory:
    first = metadata.exif.root.copy() if metadata.exif else Directory("<")
    first.entries.pop(CHROMA_POSITION, None)
    set_resolution(first, metadata.dpi or (72, 72))
    if metadata.xmp:
        first.entries[_XMP] = TagEntry(BYTE, metadata.xmp)
    if metadata.iptc:  # by tradition counted in four-byte units, though never swapped
        first.entries[_IPTC] = TagEntry(LONG, metadata.iptc + bytes(-len(metadata.iptc) % 4))
    if metadata.resources:
        first.entries[_PHOTOSHOP] = TagEntry(BYTE, photoshop.resource_block({}, metadata.resources))
    return first

"""Metadata as the first directory of a TIFF or raw file holds it."""

from engine.photo.metadata import Metadata, photoshop
from engine.photo.metadata.directories import BYTE, LONG, Directory, Entry
from engine.photo.metadata.exif import CHROMA_POSITION, Exif, set_resolution

_XMP, _IPTC, _PHOTOSHOP = 700, 33723, 34377


def metadata_in(first: Directory | None) -> Metadata:
    if first is None:
        return Metadata()
    exif = Exif.within(first)
    iptc = first.data(_IPTC) or photoshop.read_resources(first.data(_PHOTOSHOP)).get(photoshop.IPTC)
    return Metadata(exif, first.data(_XMP), iptc or b"", exif.dpi if exif else None)


def directory_of(metadata: Metadata) -> Directory:
    first = metadata.exif.root.copy() if metadata.exif else Directory("<")
    first.entries.pop(CHROMA_POSITION, None)
    set_resolution(first, metadata.dpi or (72, 72))
    if metadata.xmp:
        first.entries[_XMP] = Entry(BYTE, metadata.xmp)
    if metadata.iptc:  # by tradition counted in four-byte units, though never swapped
        first.entries[_IPTC] = Entry(LONG, metadata.iptc + bytes(-len(metadata.iptc) % 4))
    return first

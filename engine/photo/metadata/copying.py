"""The metadata that a copy of a photo carries."""

from dataclasses import replace

from engine.photo.metadata import Metadata, iptc, packets, photoshop, xmp
from engine.photo.metadata.placement import ExportGeometry
from engine.photo.metadata.private import holds_a_picture, names_a_place


def for_copy(
    old: Metadata,
    placement: ExportGeometry,
    *,
    srgb: bool | None,
    location: bool,
    raw: bool,
    selections: bool,
) -> Metadata:
    """`srgb` says whether the copy's new colour space is sRGB; None if it has the old one."""
    return Metadata(
        old.exif and old.exif.updated(placement, srgb=srgb, location=location),
        xmp.updated(old.xmp, placement, same_colour=srgb is None, location=location, raw=raw),
        iptc.updated(old.iptc, location=location),
        old.dpi and placement.sides(*old.dpi),
        tuple(
            (keyword, text)
            for keyword, text in old.texts
            if not holds_a_picture(text) and (location or not names_a_place(keyword))
        ),
        photoshop.updated(old.resources, placement, selections=selections),
    )


def marked(metadata: Metadata, mark: str) -> Metadata:
    return replace(
        metadata, xmp=packets.merge_packets(metadata.xmp, packets.packet_of({xmp.MARK: [mark]}))
    )


def all_in_xmp(metadata: Metadata) -> bytes:
    """Return the packet for a format that has no place for IPTC or Photoshop's resources."""
    properties = iptc.as_xmp_properties(metadata.iptc)
    if any(r.key == photoshop.COPYRIGHTED and any(r.data) for r in metadata.resources):
        properties["xmpRights:Marked"] = ["True"]
    if not properties:
        return metadata.xmp
    return packets.merge_packets(metadata.xmp, packets.packet_of(properties))

"""Keeping an XMP packet true of an exported picture."""

import re

from engine.photo.metadata import packets, panorama, regions
from engine.photo.metadata.extras import Extra
from engine.photo.metadata.packets import Property, full_name
from engine.photo.metadata.placement import ExportGeometry
from engine.photo.metadata.private import holds_a_picture, names_a_place

MARK = "retouch:Export"

# These patterns match a property's namespace and name, joined.
_GOOGLE, _APPLE = r"http://ns\.google\.com/photos/", r"http://ns\.apple\.com/"
_POINTERS = {
    Extra.GAIN_MAP: re.compile(
        rf"http://ns\.adobe\.com/hdr-gain-map/.*|{_APPLE}(HDRGainMap|HDRToneMap)/.*"
    ),
    Extra.DEPTH_MAP: re.compile(
        rf"{_GOOGLE}(1\.0/(depthmap|focus)/|dd/).*|{_APPLE}(depth|portrait|semantic).*"
    ),
    Extra.MOTION: re.compile(rf"{_GOOGLE}1\.0/camera/(MotionPhoto|MicroVideo).*"),
    Extra.HIDDEN_COPY: re.compile(rf"{_GOOGLE}1\.0/(image/|camera/RelitInputImage).*"),
    Extra.CREDENTIALS: re.compile(r"http://purl\.org/dc/terms/provenance"),
}
"""What speaks of things that stay behind in the source."""
_STALE = re.compile(
    r".*/xap/1\.0/(Thumbnails|PageInfo|g/img/.*)"
    rf"|{_GOOGLE}1\.0/container/.*|{_APPLE}pixeldatainfo/.*"
    rf"|.*/xmp/note/HasExtendedXMP|.*/photoshop/1\.0/TextLayers|{re.escape(full_name(MARK))}"
)
"""Previews of the unretouched photo, and what describes the source's file."""
_COLOUR = re.compile(r".*/(photoshop/1\.0/(ICCProfile|ColorMode)|exif/1\.0/ColorSpace)")
_DEVELOPMENT = re.compile(r"http://ns\.adobe\.com/camera-raw-settings/.*|http://darktable\..*")
_CONVERTERS_CROP = re.compile(r"http://ns\.adobe\.com/camera-raw-settings/1\.0/(HasCrop|Crop.*)")
_PANORAMA = re.compile(rf"{re.escape(panorama.NAMESPACE)}.*")


def updated(
    packet: bytes, placement: ExportGeometry, *, same_colour: bool, location: bool, raw: bool
) -> bytes:
    """Return the packet of a copy; nothing if it is not XML, and so cannot be checked."""
    document = packets.parse(packet)
    if document is None:
        return b""
    dropped = [_STALE, *_POINTERS.values()]
    dropped += [] if same_colour else [_COLOUR]
    dropped += [_DEVELOPMENT] if raw else []  # a converter would apply them to the developed copy
    dropped += [] if placement.framing.is_whole else [_CONVERTERS_CROP]
    dropped += [_PANORAMA] if panorama.is_broken_by(placement.framing.frame) else []
    width, height = placement.size
    values = {
        full_name("tiff:Orientation"): placement.orientation,
        full_name("tiff:ImageWidth"): width,
        full_name("tiff:ImageLength"): height,
        full_name("exif:PixelXDimension"): width,
        full_name("exif:PixelYDimension"): height,
    }
    is_dropped = re.compile("|".join(pattern.pattern for pattern in dropped)).fullmatch
    panorama.follow(packets.top_level(document), placement)
    # Each with the item of a list that it is a field of: a face's box goes with its name.
    pending: list[tuple[Property, Property | None]] = [
        (p, None) for p in packets.top_level(document)
    ]
    cropped_away = []
    while pending:
        found, item = pending.pop()
        if (
            is_dropped(found.name)
            or holds_a_picture(found.text)
            or (not location and names_a_place(found.local_name))
        ):
            found.remove()
            continue
        if found.name in values:
            found.set(str(values[found.name]))
        elif placement.moves and not regions.follow(found, placement):
            cropped_away.append(item or found)
        if not _DEVELOPMENT.fullmatch(found.name):  # most of a converter's packet, and only numbers
            pending += [(part, found if found.local_name == "li" else item) for part in found.parts]
    for found in dict.fromkeys(cropped_away):
        found.remove()
    return packets.serialise_packet(document)


def extras_in(packet: bytes) -> set[Extra]:
    """Return what the packet holds, or points at, that `updated` drops and a user may miss."""
    document = packets.parse(packet)
    if document is None:
        return {Extra.DAMAGED_XMP} if packet.strip(b"\0 \r\n") else set()
    extras = set()
    for found in packets.top_level(document):
        is_routine = _STALE.fullmatch(found.name) or _DEVELOPMENT.fullmatch(found.name)
        if is_routine or found.texts in ([], ["0"]):
            continue
        named = {extra for extra, pattern in _POINTERS.items() if pattern.fullmatch(found.name)}
        extras |= named or ({Extra.HIDDEN_COPY} if _hides_a_picture(found) else set())
    return extras


def _hides_a_picture(found: Property) -> bool:
    return any(map(holds_a_picture, found.texts))

"""The XMP files in which catalogues keep a photo's credits, keywords and rating."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.core.errors import RetouchError
from engine.photo.formats import RAW_SUFFIXES
from engine.photo.metadata import Metadata, iptc, packets, xmp
from engine.photo.metadata.exif import ARTIST, COPYRIGHT, DESCRIPTION, RATING, RATING_PERCENT
from engine.photo.metadata.extras import Extra
from engine.storage.identity import real_path
from engine.storage.reading import read_bytes

_LARGEST = 32 * 2**20
_DESCRIPTIVE = re.compile(
    r"http://purl\.org/dc/elements/1\.1/(?!format).*"
    r"|http://ns\.adobe\.com/xap/1\.0/(Rating|Label|Nickname|Identifier|rights/.*)"
    r"|http://ns\.adobe\.com/photoshop/1\.0/"
    r"(?!ICCProfile|ColorMode|SidecarForExtension|\w+Digest|History|DocumentAncestors).*"
    r"|http://ns\.adobe\.com/(lightroom/.*|exif/1\.0/(GPS.*|UserComment))"
    r"|http://(iptc\.org|ns\.useplus\.org|creativecommons\.org|ns\.microsoft\.com/photo"
    r"|www\.metadataworkinggroup\.com|ns\.camerabits\.com|ns\.iview-multimedia\.com)/.*"
    r"|http://www\.digikam\.org/ns/1\.0/(TagsList|\w+Label)"
)
"""The rest of such a file is a converter's settings, or a copy of the camera's data."""
_WINDOWS_RATING = re.compile(r"http://ns\.microsoft\.com/photo/1\.0/?Rating")  # in percent
_IN_EXIF = {"dc:creator": ARTIST, "dc:rights": COPYRIGHT, "dc:description": DESCRIPTION}


def descriptions_of(photo: Path, stars: int | None = None) -> tuple[bytes, list[str]]:
    """Return a packet of the descriptive fields beside a photo, and notices of unreadable files.

    NAME.EXT.xmp can only mean this photo, so it wins over NAME.xmp. `stars` win over both.
    """
    packet = b"" if stars is None else packets.packet_of({"xmp:Rating": [str(stars)]})
    notices = []
    for path, name in _files_beside(photo):
        try:
            packet = packets.merge_packets(packet, _descriptions_in(_packet_in(path, name)))
        except RetouchError as error:
            notices.append(f"{error} Its fields are left out.")
    return packet, notices


def packets_of(photo: Path) -> Iterator[bytes]:
    """Yield the readable packets that speak of this very file's picture, the one that wins first.

    Beside a raw file, NAME.xmp is the raw's: a JPEG of that name may be turned and cropped already.
    """
    for path, name in _files_beside(photo):
        if path.stem == name.name or not _has_raw_namesake(name):
            with suppress(RetouchError):
                yield _packet_in(path, name)


def _has_raw_namesake(photo: Path) -> bool:
    spellings = (spelt for suffix in RAW_SUFFIXES for spelt in (suffix, suffix.upper()))
    is_raw = photo.suffix.lower() in RAW_SUFFIXES
    return not is_raw and any(os.path.lexists(photo.with_suffix(each)) for each in spellings)


def _files_beside(photo: Path) -> Iterator[tuple[Path, Path]]:
    """Yield each XMP file, and the name of the photo that it lies beside."""
    names = (photo, real_path(photo)) if os.path.islink(photo) else (photo,)  # noqa: PTH114
    stems = {name.parent / stem: name for name in names for stem in (name.name, name.stem)}
    for stem, name in stems.items():
        spellings = (Path(f"{stem}{suffix}") for suffix in (".xmp", ".XMP"))
        if path := next(filter(os.path.isfile, spellings), None):
            yield path, name


def _packet_in(path: Path, photo: Path) -> bytes:
    content = read_bytes(path, limit=_LARGEST)
    if packets.parse(content) is None:
        raise RetouchError(f"Cannot read {path}: it is not XMP.")
    # Adobe's programs say which of the files of one name they mean.
    meant = packets.texts_of(content, "photoshop:SidecarForExtension")
    is_anothers = meant and not photo.name.lower().endswith(f".{meant[0].lower()}")
    return b"" if is_anothers and path.stem != photo.name else content


def _descriptions_in(packet: bytes) -> bytes:
    return packets.only(packet, lambda p: bool(_DESCRIPTIVE.fullmatch(p.name) and p.texts))


def described(metadata: Metadata, descriptions: bytes) -> Metadata:
    """Return the metadata with those fields, also where EXIF or IPTC would contradict them."""
    document = packets.parse(descriptions)
    if document is None:
        return metadata
    texts = {found.name: found.texts for found in packets.top_level(document)}
    exif = metadata.exif
    for name, tag in _IN_EXIF.items():
        if exif and (values := texts.get(packets.full_name(name))):
            exif = exif.with_text(tag, "; ".join(values) if tag == ARTIST else values[0])
    packet = packets.merge_packets(descriptions, metadata.xmp)
    if packets.full_name("xmp:Rating") in texts:
        exif = exif and exif.without(RATING, RATING_PERCENT)
        packet = packets.only(packet, lambda found: not _WINDOWS_RATING.fullmatch(found.name))
    is_damaged = Extra.DAMAGED_XMP in xmp.extras_in(metadata.xmp)  # and gone from `packet`
    return replace(
        metadata,
        exif=exif,
        xmp=packet,
        iptc=iptc.without(metadata.iptc, lambda name: packets.full_name(name) in texts),
        extras=metadata.extras | ({Extra.DAMAGED_XMP} if is_damaged else set()),
    )

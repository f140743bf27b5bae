"""JPEG. libjpeg codes the pixels; the metadata is ours, since libvips would rewrite it."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import pyvips

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.photo.formats.jpeg_bands import encode_in_bands
from engine.photo.metadata import Metadata, packets, photoshop
from engine.photo.metadata.directories import read_directory
from engine.photo.metadata.exif import PREFIX as EXIF_PREFIX
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.metadata.iptc import decode_text
from engine.photo.stored import DAMAGED, Model, Stored, check_size, thumbnail_step
from engine.photo.vips import source_of, to_image, to_samples, vips_errors

_JFIF = 0xE0, b"JFIF\0"
_EXIF = 0xE1, EXIF_PREFIX
_XMP = 0xE1, b"http://ns.adobe.com/xap/1.0/\0"
_MORE_XMP = 0xE1, b"http://ns.adobe.com/xmp/extension/\0"
_ICC = 0xE2, b"ICC_PROFILE\0"
_MORE_PICTURES = 0xE2, b"MPF\0"
_GAIN_MAP = 0xE2, b"urn:iso:std:iso:ts:21496:-1"
_JUMBF = 0xEB, b"JP"
_PHOTOSHOP = 0xED, b"Photoshop 3.0\0"
_COMMENT = 0xFE, b""
_ADOBE, _START_OF_SCAN = 0xEE, 0xDA
_END = b"\xff\xd9"
_SEGMENT_SIZE = 65533
LARGEST_EXIF = _SEGMENT_SIZE - len(EXIF_PREFIX)
_PICTURE_LIST, _PREVIEWS = 0xB002, range(0x010001, 0x010006)
_PIECE = 65000
_FULL_CHROMA_FROM = 90
_MOST_TRIES = 3

_MODELS: dict[int, Model] = {1: "grey", 3: "rgb", 4: "cmyk"}
_HARMLESS = ("extraneous bytes", "Invalid SOS", "Adobe color transform")
"""libjpeg's warnings about files that hold every pixel. After the others it fills in grey."""

_CM_PER_INCH = 2.54


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    with vips_errors(DAMAGED):
        header = pyvips.Image.jpegload_source(source_of(path))
        check_size(header.width, header.height)
        # libjpeg averages as it shrinks, so fewer samples will do than `thumbnail_step` leaves.
        step = thumbnail_step(header.width, header.height, size and max(size // 4, 1))
        shrink = max(factor for factor in (1, 2, 4, 8) if factor <= step)
        try:
            samples = _decode(source_of(path), shrink, "warning")
        except pyvips.Error:
            samples = _decode_despite_quirks(file, shrink)
    if samples.shape[2] not in _MODELS:
        raise RetouchError(f"a JPEG with {samples.shape[2]} channels is not a photo.")
    pieces = sorted(_contents(list(_segments(file)), _ICC))  # each starts with its number
    icc = b"".join(piece[2:] for piece in pieces)
    metadata = read_metadata(file)
    return Stored(samples, _MODELS[samples.shape[2]], icc or None, metadata, metadata.orientation)


def read_metadata(file: BinaryIO) -> Metadata:
    segments = list(_segments(file))
    block, packet, jfif = (next(_contents(segments, kind), b"") for kind in (_EXIF, _XMP, _JFIF))
    exif = Exif.parse(block)
    pieces = sorted(_contents(segments, _MORE_XMP))  # a digest, a size and its place first
    if pieces := [piece[40:] for piece in pieces if piece[:32] in packet]:
        packet = packets.merge_packets(packet, b"".join(pieces))
    resources = b"".join(_contents(segments, _PHOTOSHOP))
    return Metadata(
        exif,
        packet,
        photoshop.read_resources(resources).get(photoshop.IPTC, b""),
        (exif and exif.dpi) or _jfif_dpi(jfif),
        tuple(("Comment", decode_text(comment)) for comment in _contents(segments, _COMMENT)),
        photoshop.kept_resources(resources),
        frozenset(_extras(file, segments)),
    )


def _extras(file: BinaryIO, segments: list[tuple[int, bytes]]) -> Iterator[Extra]:
    if any(b"c2pa" in box for box in _contents(segments, _JUMBF)):
        yield Extra.CREDENTIALS
    if list(_contents(segments, _GAIN_MAP)):
        yield Extra.GAIN_MAP
    for listing in _contents(segments, _MORE_PICTURES):
        yield from _attached_pictures(file, listing)
    file.seek(max(file.seek(0, io.SEEK_END) - 1024, 0))
    if (tail := file.read()).endswith(b"SEFT") and b"\0\0\x30\x0a" in tail:  # Samsung's index
        yield Extra.MOTION


def _attached_pictures(file: BinaryIO, listing: bytes) -> Iterator[Extra]:
    """Say what the pictures after the first are (CIPA DC-007). Previews are not missed."""
    index = read_directory(io.BytesIO(listing))
    if index is None:
        return
    file.seek(0)
    start = file.read(2**21).find(listing)  # offsets count from there
    entries = index.data(_PICTURE_LIST)
    for at in range(16, min(len(entries) - 15, 16 * 16), 16):
        kind, _, offset = struct.unpack_from(index.order + "III", entries, at)
        file.seek(max(start + offset, 0))
        head = file.read(8192).lower()
        if head.startswith(b"\xff\xd8") and kind & 0xFFFFFF not in _PREVIEWS:
            if any(word in head for word in (b"gainmap", b"gain-map", _GAIN_MAP[1])):
                yield Extra.GAIN_MAP
            else:
                is_depth = b"depth" in head or b"matte" in head
                yield Extra.DEPTH_MAP if is_depth else Extra.MORE_PICTURES


def _contents(segments: list[tuple[int, bytes]], kind: tuple[int, bytes]) -> Iterator[bytes]:
    for marker, content in segments:
        if marker == kind[0] and content.startswith(kind[1]):
            yield content[len(kind[1]) :]


def _decode(source: pyvips.Source, shrink: int, fail_on: str) -> Pixels:
    options = {"access": "sequential", "shrink": shrink, "fail_on": fail_on, "unlimited": True}
    return to_samples(pyvips.Image.jpegload_source(source, **options))


def _decode_despite_quirks(file: BinaryIO, shrink: int) -> Pixels:
    """libjpeg gives only its first warning, so a quirk of the header could hide missing rows."""
    essential = [(m, content) for m, content in _segments(file) if m < _JFIF[0] or m == _ADOBE]
    scans = file.read()
    header = b"".join(_segment(marker, content) for marker, content in essential)
    tidy = b"\xff\xd8" + header + bytes([0xFF, _START_OF_SCAN]) + scans
    tries = _MOST_TRIES
    while True:
        try:
            return _decode(pyvips.Source.new_from_memory(tidy), shrink, "warning")
        except pyvips.Error as error:
            # All threads share libvips's log, so ours may be missing or have others beside it.
            warnings = {line for line in error.detail.splitlines() if line.startswith("VipsJpeg")}
            harmless = {any(words in line for words in _HARMLESS) for line in warnings}
            if harmless == {True} and _END in scans:
                return _decode(pyvips.Source.new_from_memory(tidy), shrink, "error")
            if not (tries := tries - 1):
                raise


def _segment(marker: int, content: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, 2 + len(content)) + content


def _segments(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """Yield the marker and the content of each segment before the pixels."""
    file.seek(2)
    previous = b""
    while byte := file.read(1):
        if previous == b"\xff" and byte not in b"\xff\0":
            if byte[0] == _START_OF_SCAN:
                return
            yield byte[0], file.read(max(int.from_bytes(file.read(2)) - 2, 0))
        previous = byte


def _jfif_dpi(content: bytes) -> tuple[float, float] | None:
    unit, across, down = struct.unpack_from(">2xBHH", content.ljust(7, b"\0"))
    per_inch = {1: 1.0, 2: _CM_PER_INCH}.get(unit)
    return (across * per_inch, down * per_inch) if per_inch and across and down else None


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    encode = _encode_inks if stored.model == "cmyk" else encode_in_bands
    coded = encode(stored.samples, quality, quality >= _FULL_CHROMA_FROM)
    start = 2
    if coded[3] == _JFIF[0]:
        start += 2 + int.from_bytes(coded[4:6])
    file.write(coded[:2])
    for (marker, prefix), content in _metadata_segments(stored):
        file.write(_segment(marker, prefix + content))
    file.write(memoryview(coded)[start:])


def _encode_inks(samples: Pixels, quality: int, full_chroma: bool) -> bytes:
    """libvips inverts and marks them as Photoshop does."""
    mode = "off" if full_chroma else "on"
    with vips_errors("the JPEG encoder failed"):
        image = to_image(samples, "cmyk")
        return bytes(image.jpegsave_buffer(Q=quality, keep="none", subsample_mode=mode))


def _pieces(data: bytes) -> list[bytes]:
    return [data[at : at + _PIECE] for at in range(0, len(data), _PIECE)]


def _metadata_segments(stored: Stored) -> Iterator[tuple[tuple[int, bytes], bytes]]:
    metadata = stored.metadata
    if stored.model != "cmyk":  # JFIF has no CMYK
        density = [round(value) for value in metadata.dpi or (1, 1)]
        yield _JFIF, struct.pack(">BBBHH2x", 1, 1, metadata.dpi is not None, *density)
    if metadata.exif:
        yield _EXIF, metadata.exif.block(LARGEST_EXIF)
    packet, extension = packets.split(metadata.xmp, _PIECE)
    if packet:
        yield _XMP, packet
    for index, piece in enumerate(_pieces(extension)):
        place = struct.pack(">II", len(extension), index * _PIECE)
        yield _MORE_XMP, packets.packet_digest(extension) + place + piece
    profile = _pieces(stored.icc or b"")
    if len(profile) > 255:
        raise RetouchError("its colour profile is too large for a JPEG. Choose a colour space.")
    for number, piece in enumerate(profile, 1):
        yield _ICC, bytes([number, len(profile)]) + piece
    for piece in _pieces(
        photoshop.resource_block({photoshop.IPTC: metadata.iptc}, metadata.resources)
    ):
        yield _PHOTOSHOP, piece
    for keyword, text in metadata.texts:
        if keyword == "Comment":
            yield _COMMENT, text.encode()[:_PIECE]

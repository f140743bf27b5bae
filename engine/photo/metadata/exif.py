"""The camera's data, and the changes that keep it true of an exported picture."""

from __future__ import annotations

import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from engine.photo.metadata.directories import (
    EXIF_DIRECTORY,
    GPS_DIRECTORY,
    INTEROP_DIRECTORY,
    LONG,
    RATIONAL,
    SHORT,
    TEXT,
    Directory,
    TagEntry,
    read_directory,
    serialise,
)
from engine.photo.metadata.placement import ExportGeometry

PREFIX = b"Exif\0\0"
DESCRIPTION, MAKE, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, UNIT = 270, 271, 274, 282, 283, 296
ARTIST, CHROMA_POSITION, RATING, RATING_PERCENT, COPYRIGHT = 315, 531, 18246, 18249, 33432
_SUBJECT_AREA, _SUBJECT_LOCATION = 37396, 41492
_MODEL, _MODIFIED, _TAKEN, _MAKER_NOTE = 272, 306, 36867, 37500
_SUBSECOND, _SERIAL, ISO = 37521, 42033, 34855
_TIMES = ((_TAKEN, _SUBSECOND, 36881), (36868, 37522, 36882))  # taken, digitised; with their zones
_COLOUR_SPACE, _WIDTH, _HEIGHT = 40961, 40962, 40963
_FOCAL_PLANE = (41486, 41487)
_INTEROP_INDEX = 1
_SRGB, _UNCALIBRATED = 1, 65535

_DESCRIPTIVE = {
    *(DESCRIPTION, MAKE, _MODEL, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, UNIT),
    *(_MODIFIED, ARTIST, CHROMA_POSITION, RATING, RATING_PERCENT, COPYRIGHT),
    *(269, 285, 305, 316),  # the names of the document, the page, the program and the computer
    *(50341, 50735, 50736),  # print settings, serial number and lens
    *(33434, 33437, 34850, ISO, _TAKEN, 37383, 37385, 37386),  # exposure, as TIFF/EP puts it
    *range(40091, 40096),  # the title, author and keywords of Windows
}
"""Tags of the first directory that speak of the photo. The rest lay out one file's pixels."""

_EMBEDDED_JPEG = re.compile(rb"\xd8\xff[\xc0\xc4\xdb\xe0-\xef].*\xff\xd9", re.DOTALL)
_DATE = re.compile(rb"([12]\d{3})[:-](\d\d)[:-](\d\d)")
_TIME = re.compile(_DATE.pattern + rb"[ T](\d\d:\d\d(?::\d\d)?)")
_FARTHEST_PIN = 2**20

_CM_PER_INCH = 2.54


@dataclass(frozen=True)
class Exif:
    """Only the first directory is kept, and so never the thumbnail that follows it."""

    root: Directory

    @classmethod
    def parse(cls, block: bytes) -> Exif | None:
        return cls.within(read_directory(io.BytesIO(block.removeprefix(PREFIX))))

    @classmethod
    def in_box(cls, content: bytes) -> Exif | None:
        """HEIC, AVIF and JPEG XL first say how many bytes lie before the TIFF header."""
        return cls.parse(content[4 + int.from_bytes(content[:4]) :])

    @classmethod
    def within(cls, first: Directory | None) -> Exif | None:
        """Return the camera's data in the first directory of a TIFF structure."""
        if first is None:
            return None
        root = first.copy()
        root.entries = {tag: root.entries[tag] for tag in root.entries.keys() & _DESCRIPTIVE}
        if root.data(DESCRIPTION).startswith((b'{"shape"', b"ImageJ=")):
            del root.entries[DESCRIPTION]  # a layout too, which readers would trust
        for directory in (root, *root.children.values()):
            # The 64-bit numbers of BigTIFF fit in no EXIF block.
            directory.entries = {
                t: e for t, e in directory.entries.items() if e.kind not in (16, 18)
            }
        return cls(root) if root.entries or root.children else None

    @property
    def _details(self) -> Directory:
        return self.root.children.get(EXIF_DIRECTORY) or Directory(self.root.order)

    @property
    def orientation(self) -> int:
        return self.root.number(ORIENTATION, 1)

    @property
    def adobe_rgb(self) -> bool:
        """Cameras set to Adobe RGB say so here, and embed no profile."""
        interop = self._details.children.get(INTEROP_DIRECTORY)
        option_file = interop is not None and interop.data(_INTEROP_INDEX).startswith(b"R03")
        stated = self._details.number(_COLOUR_SPACE)
        return stated == 2 or (stated == _UNCALIBRATED and option_file)

    @property
    def dpi(self) -> tuple[float, float] | None:
        fractions = self.root.numbers(X_RESOLUTION) + self.root.numbers(Y_RESOLUTION)
        per_inch = {2: 1.0, 3: _CM_PER_INCH}.get(self.root.number(UNIT, 2))
        if len(fractions) != 4 or not all(fractions) or not per_inch:
            return None
        return fractions[0] / fractions[1] * per_inch, fractions[2] / fractions[3] * per_inch

    @property
    def date(self) -> str | None:
        """The day on which the photo was taken, as 2025-12-31."""
        for text in (self._details.data(_TAKEN), self.root.data(_TAKEN), self.root.data(_MODIFIED)):
            if found := _DATE.match(text):
                return b"-".join(found.groups()).decode()
        return None

    @property
    def time(self) -> datetime | None:
        """When the photo was taken, with the fraction of a second that orders a burst."""
        details = self._details
        for tag, subsecond, zone in _TIMES:
            if found := _TIME.match(details.data(tag) or self.root.data(tag)):
                text = b"%b-%b-%bT%b" % found.groups()
                fraction = re.match(rb"\d+", details.data(subsecond).strip())
                offset = re.match(rb"[-+][01]\d:[0-5]\d", details.data(zone))
                text += (b"." + fraction[0] if fraction else b"") + (offset[0] if offset else b"")
                with suppress(ValueError):
                    return datetime.fromisoformat(text.decode())
        return None

    @property
    def shot(self) -> bytes | None:
        """The time taken and the camera, which tell one press of a shutter from another."""
        details = self.root.children.get(EXIF_DIRECTORY, self.root)
        taken = details.data(_TAKEN) or self.root.data(_TAKEN)
        if not taken.strip(b"0: \0"):
            return None
        facts = (taken, details.data(_SUBSECOND), self.root.data(_MODEL), details.data(_SERIAL))
        return b"|".join(fact.strip(b" \0") for fact in facts)

    def with_text(self, tag: int, text: str) -> Exif:
        root = self.root.copy()
        root.entries[tag] = TagEntry(TEXT, text.encode() + b"\0")
        return Exif(root)

    def with_details(self, other: Directory) -> Exif:
        """Add those of the camera's settings in `other` that are missing here."""
        root = self.root.copy()
        details = root.children.setdefault(EXIF_DIRECTORY, Directory(root.order))
        for tag in other.entries.keys() - details.entries.keys() - root.entries.keys():
            if tag != _MAKER_NOTE:  # its offsets count from another header
                details.entries[tag] = other.entry_in(root.order, tag)
        return Exif(root)

    def without(self, *tags: int) -> Exif:
        entries = {tag: entry for tag, entry in self.root.entries.items() if tag not in tags}
        return Exif(replace(self.root, entries=entries))

    def updated(self, placement: ExportGeometry, *, srgb: bool | None, location: bool) -> Exif:
        """Return the data of a copy. `srgb` is None if the colour space is the same."""
        root = self.root.copy()
        for directory in (root, *root.children.values()):
            directory.entries = {tag: _blanked(entry) for tag, entry in directory.entries.items()}
        if ORIENTATION in root.entries:
            root.set(ORIENTATION, SHORT, placement.orientation)
        if self.dpi and (turned := placement.sides(*self.dpi)) != self.dpi:
            set_resolution(root, turned)
        if not location:
            root.children.pop(GPS_DIRECTORY, None)
        if details := root.children.get(EXIF_DIRECTORY):
            details.set(_WIDTH, LONG, placement.size[0])
            details.set(_HEIGHT, LONG, placement.size[1])
            for tag in (_SUBJECT_AREA, _SUBJECT_LOCATION):
                if placement.moves and len(numbers := details.numbers(tag)) >= 2:
                    if moved := placement.subject_area(numbers):
                        details.set(tag, SHORT, *moved)
                    else:
                        del details.entries[tag]
            pitches = [value for tag in _FOCAL_PLANE for value in details.fractions(tag)]
            if placement.moves and len(pitches) == 2:  # pixels to an inch of the sensor
                for tag, pitch in zip(_FOCAL_PLANE, placement.sides(*pitches), strict=True):
                    details.set(tag, RATIONAL, round(pitch * placement.scale * 100) % 2**32, 100)
            if srgb is not None:
                details.set(_COLOUR_SPACE, SHORT, _SRGB if srgb else _UNCALIBRATED)
                details.children.pop(INTEROP_DIRECTORY, None)
            note = details.entries.pop(_MAKER_NOTE, None)
            if note and location:  # some makers put place names there
                # A note may hold offsets that are right only while it stays where it was.
                pinned = 8 <= note.offset < _FARTHEST_PIN
                details.entries[_MAKER_NOTE] = replace(note, pinned=pinned)
        return Exif(root)

    def block(self, limit: int | None = None) -> bytes:
        """Return the bytes, without the largest values if they would exceed `limit`."""
        root = self.root.copy()
        while len(block := serialise(root)) > (limit or len(block)):
            entries = [(d, tag) for d in (root, *root.children.values()) for tag in d.entries]
            if not entries:
                return b""
            owner, tag = max(entries, key=lambda found: _room(*found))
            del owner.entries[tag]
        return block


def _blanked(entry: TagEntry) -> TagEntry:
    """Maker notes, above all, may hold a preview of the unretouched face."""
    return replace(entry, data=_EMBEDDED_JPEG.sub(lambda found: bytes(len(found[0])), entry.data))


def _room(directory: Directory, tag: int) -> int:
    entry = directory.entries[tag]
    return len(entry.data) + (entry.offset if entry.pinned else 0)


def set_resolution(directory: Directory, dpi: tuple[float, float]) -> None:
    for tag, value in zip((X_RESOLUTION, Y_RESOLUTION), dpi, strict=True):
        directory.set(tag, RATIONAL, round(value * 1000), 1000)
    directory.set(UNIT, SHORT, 2)

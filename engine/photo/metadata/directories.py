"""The tag directories that TIFF files and EXIF blocks are made of.

Values stay the bytes that they were, so that tags unknown to us survive a copy.
"""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO, Literal

ByteOrder = Literal["<", ">"]
TIFF_HEADERS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # the last two are BigTIFF's

BYTE, TEXT, SHORT, LONG, RATIONAL, UNDEFINED = 1, 2, 3, 4, 5, 7
_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4}
_SIZES |= {16: 8, 18: 8, 129: 1}  # BigTIFF's whole numbers, and the UTF-8 of EXIF 3
_SIGNED_RATIONAL = 10
_CODES = {BYTE: "B", SHORT: "H", LONG: "I", RATIONAL: "I", 13: "I", 16: "Q", 18: "Q"}

EXIF_DIRECTORY, GPS_DIRECTORY, INTEROP_DIRECTORY = 34665, 34853, 40965
_POINTERS = (EXIF_DIRECTORY, GPS_DIRECTORY, INTEROP_DIRECTORY)
SUB_DIRECTORIES = 330
LAYERS = 37724  # Photoshop's; as large as the picture, and never copied
_MOST_DIRECTORIES = 32
_LARGEST_VALUE = 32 * 2**20
_LARGEST_TOTAL = 96 * 2**20
_MOST_ENTRIES = 1000
_HEADER_SIZE = 8
_SLACK = 16  # bytes left empty after a maker note; some are longer than they say


@dataclass(frozen=True)
class TagEntry:
    kind: int
    data: bytes
    offset: int = 0  # where the value was; if `pinned`, where it must be written
    pinned: bool = False


@dataclass
class Directory:
    order: ByteOrder
    entries: dict[int, TagEntry] = field(default_factory=dict)
    children: dict[int, Directory] = field(default_factory=dict)
    listed: frozenset[int] = frozenset()  # the tags in the file, also those that were not read

    def copy(self) -> Directory:
        children = {tag: child.copy() for tag, child in self.children.items()}
        return Directory(self.order, dict(self.entries), children)

    def data(self, tag: int) -> bytes:
        return self.entries[tag].data if tag in self.entries else b""

    def numbers(self, tag: int) -> tuple[int, ...]:
        """Return a tag's unsigned values; two for each rational, and none if it is absent."""
        entry = self.entries.get(tag)
        if entry is None or entry.kind not in _CODES:
            return ()
        layout = self.order + _CODES[entry.kind]
        return tuple(number for (number,) in struct.iter_unpack(layout, entry.data))

    def number(self, tag: int, default: int = 0) -> int:
        return next(iter(self.numbers(tag)), default)

    def fractions(self, tag: int) -> list[float]:
        """Return a tag's values, be they whole numbers or rationals."""
        kind = self.entries[tag].kind if tag in self.entries else None
        if kind not in (RATIONAL, _SIGNED_RATIONAL):
            return [float(number) for number in self.numbers(tag)]
        pairs = struct.iter_unpack(
            self.order + ("II" if kind == RATIONAL else "ii"), self.data(tag)
        )
        return [above / below if below else 0.0 for above, below in pairs]

    def entry_in(self, order: ByteOrder, tag: int) -> TagEntry:
        """Return a tag's entry for a directory of this or the other byte order."""
        entry = self.entries[tag]
        size = 4 if entry.kind in (RATIONAL, _SIGNED_RATIONAL) else _SIZES[entry.kind]
        numbers = (entry.data[at : at + size] for at in range(0, len(entry.data), size))
        return TagEntry(
            entry.kind, b"".join(n if order == self.order else n[::-1] for n in numbers)
        )

    def set(self, tag: int, kind: int, *numbers: int) -> None:
        data = struct.pack(f"{self.order}{len(numbers)}{_CODES[kind]}", *numbers)
        self.entries[tag] = TagEntry(kind, data)


def read_directory(file: BinaryIO) -> Directory | None:
    """Return the first directory and those that it points to, less whatever is damaged."""
    return next(read_directories(file), None)


def read_directories(file: BinaryIO) -> Iterator[Directory]:
    """Yield the directory of each page, and of each picture below one."""
    file.seek(0)
    header = file.read(16)
    if len(header) < _HEADER_SIZE or header[:2] not in (b"II", b"MM"):
        return
    order: ByteOrder = "<" if header[:2] == b"II" else ">"
    big = struct.unpack_from(order + "H", header, 2) == (43,) and len(header) == 16
    (first,) = struct.unpack_from(order + ("8xQ" if big else "4xI"), header)
    reader, offsets = _Reader(file, order, big), [first]
    for offset in islice(offsets, _MOST_DIRECTORIES):  # the list grows as it is read
        yield (directory := reader.directory(offset, depth=0))
        more = (*directory.numbers(SUB_DIRECTORIES)[:_MOST_DIRECTORIES], reader.following(offset))
        offsets += [at for at in more if at and at not in offsets]


class _Reader:
    def __init__(self, file: BinaryIO, order: ByteOrder, big: bool) -> None:
        self._file, self._order = file, order
        self._end = file.seek(0, io.SEEK_END)
        self._budget = _LARGEST_TOTAL
        self._count = struct.Struct(order + ("Q" if big else "H"))
        self._offset = struct.Struct(order + ("Q" if big else "I"))
        self._entry = struct.Struct(order + ("HHQ8s" if big else "HHI4s"))

    def _read(self, offset: int, size: int) -> bytes:
        if offset + size > self._end or size > min(_LARGEST_VALUE, self._budget):
            return b""
        self._budget -= size
        self._file.seek(offset)
        return self._file.read(size)

    def following(self, offset: int) -> int:
        """Return where the next page's directory lies; 0 if there is none."""
        head = self._read(offset, self._count.size)
        end = offset + len(head) + self._entry.size * self._count.unpack(head)[0] if head else 0
        link = self._read(end, self._offset.size) if end else b""
        return int(self._offset.unpack(link)[0]) if link else 0

    def directory(self, offset: int, depth: int) -> Directory:
        directory = Directory(self._order)
        head = self._read(offset, self._count.size) if offset >= _HEADER_SIZE else b""
        count = min(self._count.unpack(head)[0], _MOST_ENTRIES) if head else 0
        table = self._read(offset + len(head), count * self._entry.size)
        directory.listed = frozenset(tag for tag, *_ in self._entry.iter_unpack(table))
        for tag, kind, values, inline in self._entry.iter_unpack(table):
            size = 0 if tag == LAYERS else values * _SIZES.get(kind, 0)
            at = self._offset.unpack(inline)[0] if size > len(inline) else 0
            if data := self._read(at, size) if size > len(inline) else inline[:size]:
                directory.entries[tag] = TagEntry(kind, data, at)
        for tag in _POINTERS:
            at = directory.number(tag)
            directory.entries.pop(tag, None)
            if at and depth < 2 and (child := self.directory(at, depth + 1)).entries:
                directory.children[tag] = child
        return directory


def serialise(root: Directory) -> bytes:
    """Return a TIFF header and the directories. Their size does not depend on any value."""
    layout = _Layout(root)
    first = layout.add(root)
    mark = b"II" if root.order == "<" else b"MM"
    layout.block[:_HEADER_SIZE] = mark + struct.pack(root.order + "HI", 42, first)
    return bytes(layout.block)


class _Layout:
    """Places values one after another, around the one that is pinned."""

    def __init__(self, root: Directory) -> None:
        self.block = bytearray(_HEADER_SIZE)
        self._next = _HEADER_SIZE
        self._taken = range(0)
        for child in root.children.values():
            for entry in child.entries.values():
                if entry.pinned:
                    self._taken = range(entry.offset, entry.offset + len(entry.data) + _SLACK)
        self._put(self._taken.stop, b"")

    def _reserve(self, size: int) -> int:
        if self._next < self._taken.stop and self._next + size > self._taken.start:
            self._next = self._taken.stop
        at = self._next + self._next % 2
        self._next = at + size + size % 2
        return at

    def _put(self, at: int, data: bytes) -> None:
        self.block += bytes(max(at + len(data) - len(self.block), 0))
        self.block[at : at + len(data)] = data

    def add(self, directory: Directory) -> int:
        order = directory.order
        tags = sorted(directory.entries.keys() | directory.children.keys())
        start = self._reserve(2 + 12 * len(tags) + 4)
        table = struct.pack(order + "H", len(tags))
        for tag in tags:
            if tag in directory.children:
                table += struct.pack(
                    order + "HHII", tag, LONG, 1, self.add(directory.children[tag])
                )
                continue
            entry = directory.entries[tag]
            inline = entry.data
            if len(inline) > 4:
                at = entry.offset if entry.pinned else self._reserve(len(entry.data))
                self._put(at, entry.data)
                inline = struct.pack(order + "I", at)
            count = len(entry.data) // _SIZES[entry.kind]
            table += struct.pack(order + "HHI4s", tag, entry.kind, count, inline)
        self._put(start, table + bytes(4))
        return start

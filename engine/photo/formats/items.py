"""The container of HEIC and AVIF (ISO 23008-12): pictures and metadata as numbered items."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from engine.core.errors import RetouchError
from engine.photo.colour import ColourSpace
from engine.photo.formats.boxes import box, boxes_in, children
from engine.photo.formats.code_points import space_of_code_points
from engine.photo.metadata import Metadata
from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.stored import DAMAGED

XMP_TYPE = b"application/rdf+xml\0"
_PICTURES = (b"hvc1", b"av01", b"grid", b"iden", b"iovl", b"jpeg")
_CREDENTIALS = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
_AUXILIARY = {
    b"gainmap": Extra.GAIN_MAP,
    b"depth": Extra.DEPTH_MAP,
    b"matte": Extra.DEPTH_MAP,
    b"auxid:2": Extra.DEPTH_MAP,
}
"""By a word in the name of an auxiliary picture's kind."""
_VERSION_0 = bytes(4)
_LARGEST_ITEM = 2**30


@dataclass(frozen=True)
class ItemProperty:
    name: bytes
    content: bytes
    essential: bool = False


@dataclass
class Item:
    kind: bytes
    content_type: bytes = b""
    hidden: bool = False
    extents: list[tuple[int, int]] = field(default_factory=list)  # offset and size in the file
    properties: list[ItemProperty] = field(default_factory=list)
    references: dict[bytes, list[int]] = field(default_factory=dict)  # to other items

    def data(self, file: BinaryIO) -> bytes:
        data = b""
        for offset, size in self.extents:
            if offset < file.seek(0, io.SEEK_END):
                file.seek(offset)
                data += file.read(min(size or _LARGEST_ITEM, _LARGEST_ITEM - len(data)))
        return data

    def stated(self, name: bytes, prefix: bytes = b"") -> bytes:
        """Return the first such property's content after `prefix`; nothing if there is none."""
        contents = (found.content for found in self.properties if found.name == name)
        return next((c[len(prefix) :] for c in contents if c.startswith(prefix)), b"")


@dataclass(frozen=True)
class HeifContainer:
    items: dict[int, Item]
    primary: int
    extras: frozenset[Extra]  # those that lie outside the items

    @property
    def picture(self) -> Item:
        return self.items[self.primary]

    @property
    def first_tile(self) -> Item:
        """The picture itself, unless it is a grid. A grid may leave its colours to its tiles."""
        return self.items.get(next(iter(self.picture.references.get(b"dimg", ())), 0), self.picture)

    def colour(self) -> tuple[bytes | None, ColourSpace | None]:
        """Return the profile, and the space of the code points if that is what counts."""
        item = self.picture if self.picture.stated(b"colr") else self.first_tile
        icc = item.stated(b"colr", b"prof") or item.stated(b"colr", b"rICC") or None
        if len(code_points := item.stated(b"colr", b"nclx")) < 4:
            return icc, None
        space = space_of_code_points(*struct.unpack_from(">HH", code_points))
        return icc, space if space.hdr or not icc else None


class _FullBox(io.BytesIO):
    """The content of a box that starts with a version and flags."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self.version, self.flags = self.number(1), self.number(3)

    def number(self, size: int) -> int:
        if len(data := self.read(size)) < size:
            raise RetouchError(f"{DAMAGED}.")
        return int.from_bytes(data)

    def item(self, wide_from: int = 1) -> int:
        """Read an item's number, or a count of items. Later versions have wider ones."""
        return self.number(4 if self.version >= wide_from else 2)


def read_container(file: BinaryIO) -> HeifContainer:
    meta, meta_at, extras = b"", 0, set()
    for name, size in boxes_in(file):
        if name == b"meta":
            meta_at, meta = file.tell(), file.read(size)
        elif name in (b"moov", b"mpvd"):
            extras.add(Extra.MORE_PICTURES if name == b"moov" else Extra.MOTION)
        elif name == b"uuid" and file.read(16) == _CREDENTIALS:
            extras.add(Extra.CREDENTIALS)
    parts = dict(children(meta[4:]))
    try:
        items = dict(_listed(_FullBox(parts[b"iinf"])))
        _locate(items, _FullBox(parts[b"iloc"]), meta_at + meta.rfind(parts.get(b"idat", b"")))
        _describe(items, children(parts[b"iprp"]))
        _link(items, _FullBox(parts.get(b"iref", _VERSION_0)))
        primary = _FullBox(parts[b"pitm"]).item()
        if primary not in items:
            raise KeyError(primary)
    except LookupError as error:
        raise RetouchError(f"{DAMAGED}.") from error
    return HeifContainer(items, primary, frozenset(extras))


def _listed(listing: _FullBox) -> Iterator[tuple[int, Item]]:
    listing.item()
    for _, content in children(listing.read()):
        entry = _FullBox(content)
        number, _, kind = entry.item(wide_from=3), entry.read(2), entry.read(4)
        yield number, Item(kind, entry.read().partition(b"\0")[2], bool(entry.flags & 1))


def _locate(items: dict[int, Item], table: _FullBox, inline_at: int) -> None:
    offset_size, length_size = divmod(table.number(1), 16)
    base_size, index_size = divmod(table.number(1), 16)
    for _ in range(table.item(wide_from=2)):
        item = items[table.item(wide_from=2)]
        is_inline = table.version > 0 and table.number(2) & 15 == 1
        table.read(2)
        base = table.number(base_size) + (inline_at if is_inline else 0)
        for _ in range(table.number(2)):
            table.read(index_size if table.version else 0)
            item.extents.append((base + table.number(offset_size), table.number(length_size)))


def _describe(items: dict[int, Item], parts: list[tuple[bytes, bytes]]) -> None:
    properties = children(dict(parts)[b"ipco"])
    for table in (_FullBox(content) for name, content in parts if name == b"ipma"):
        size = 2 if table.flags & 1 else 1
        for _ in range(table.number(4)):
            item = items[table.item()]
            for _ in range(table.number(1)):
                essential, index = divmod(table.number(size), 1 << (8 * size - 1))
                if index:
                    item.properties.append(ItemProperty(*properties[index - 1], bool(essential)))


def _link(items: dict[int, Item], table: _FullBox) -> None:
    for name, content in children(table.read()):
        link = _FullBox(bytes([table.version, 0, 0, 0]) + content)
        if item := items.get(link.item()):
            item.references[name] = [link.item() for _ in range(link.number(2))]


def item_metadata(container: HeifContainer, file: BinaryIO) -> Metadata:
    about = [
        item
        for item in container.items.values()
        if container.primary in item.references.get(b"cdsc", [container.primary])
    ]
    exif = Exif.in_box(next((item.data(file) for item in about if item.kind == b"Exif"), b""))
    packets = (item.data(file) for item in about if item.content_type.startswith(XMP_TYPE[:-1]))
    extras = container.extras | set(_extra_items(container))
    return Metadata(exif, next(packets, b""), dpi=exif.dpi if exif else None, extras=extras)


def _extra_items(container: HeifContainer) -> Iterator[Extra]:
    parts = {n for item in container.items.values() for n in item.references.get(b"dimg", ())}
    parts.add(container.primary)
    parts |= {n for n, item in container.items.items() if item.hidden or b"thmb" in item.references}
    for number, item in container.items.items():
        if item.kind == b"tmap":
            yield Extra.GAIN_MAP
        elif role := item.stated(b"auxC").lower():
            yield from (extra for word, extra in _AUXILIARY.items() if word in role)
        elif item.kind in _PICTURES and number not in parts:
            yield Extra.MORE_PICTURES


def write_container(
    file: BinaryIO, brands: bytes, items: dict[int, tuple[Item, bytes]], primary: int
) -> None:
    """Write items, each with its data. `brands` is the content of the file's first box."""
    properties = [found for item, _ in items.values() for found in item.properties]
    entries, links, uses = [], [], []
    for number, (item, _) in items.items():
        head = struct.pack(">B3xH2x4sx", 2, number, item.kind)
        entries.append(box(b"infe", head, item.content_type))
        for name, others in item.references.items():
            links.append(box(name, struct.pack(f">HH{len(others)}H", number, len(others), *others)))
        if indices := [properties.index(p) + 1 | p.essential << 7 for p in item.properties]:
            uses.append(struct.pack(">HB", number, len(indices)) + bytes(indices))

    def header(start: int) -> bytes:
        places = b""
        for number, (_, data) in items.items():
            places += struct.pack(">H2xHII", number, 1, start, len(data))
            start += len(data)
        return box(b"ftyp", brands) + box(
            b"meta",
            _VERSION_0,
            box(b"hdlr", bytes(8), b"pict", bytes(13)),
            box(b"pitm", _VERSION_0, primary.to_bytes(2)),
            box(b"iloc", _VERSION_0, b"\x44\0", len(items).to_bytes(2), places),
            box(b"iinf", _VERSION_0, len(items).to_bytes(2), *entries),
            box(b"iref", _VERSION_0, *links) if links else b"",
            box(
                b"iprp",
                box(b"ipco", *(box(found.name, found.content) for found in properties)),
                box(b"ipma", _VERSION_0, len(uses).to_bytes(4), *uses),
            ),
        )

    file.write(header(len(header(0) + box(b"mdat"))))
    file.write(box(b"mdat", *(data for _, data in items.values())))

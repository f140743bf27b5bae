"""IPTC records: captions, credits and keywords."""

import re
import struct
from collections.abc import Callable, Iterator

_PREVIEW = {(2, 200), (2, 201), (2, 202), (8, 10)}  # the last is the picture itself
_PLACES = {(2, number) for number in (26, 27, 90, 92, 95, 100, 101)}
_DATE, _TIME = 55, 60
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") for code in range(0x80, 0xA0)}
"""Where it differs from Latin-1, which has only control characters there."""

_IN_XMP = {
    5: "dc:title",
    10: "photoshop:Urgency",
    15: "photoshop:Category",
    20: "photoshop:SupplementalCategories",
    25: "dc:subject",
    40: "photoshop:Instructions",
    _DATE: "photoshop:DateCreated",
    80: "dc:creator",
    85: "photoshop:AuthorsPosition",
    90: "photoshop:City",
    92: "Iptc4xmpCore:Location",
    95: "photoshop:State",
    100: "Iptc4xmpCore:CountryCode",
    101: "photoshop:Country",
    103: "photoshop:TransmissionReference",
    105: "photoshop:Headline",
    110: "photoshop:Credit",
    115: "photoshop:Source",
    116: "dc:rights",
    120: "dc:description",
    122: "photoshop:CaptionWriter",
}
"""Where IPTC Core puts the fields of record 2."""


def _fields(iptc: bytes) -> Iterator[tuple[tuple[int, int], bytes, bytes]]:
    """Yield each field's record and number, its header and its value."""
    at = 0
    while at + 5 <= len(iptc) and iptc[at] == 0x1C:
        record, number, size = struct.unpack_from(">xBBH", iptc, at)
        start = at + 5
        if size & 0x8000:  # a long value: this is the size of its size
            start += size & 0x7FFF
            size = int.from_bytes(iptc[at + 5 : start])
        yield (record, number), iptc[at:start], iptc[start : start + size]
        at = start + size


def updated(iptc: bytes, *, location: bool) -> bytes:
    return _less(iptc, _PREVIEW if location else _PREVIEW | _PLACES)


def without(iptc: bytes, is_replaced: Callable[[str], bool]) -> bytes:
    """Return the records less the fields that XMP replaces, which are asked for by that name."""
    dropped = {(2, number) for number, name in _IN_XMP.items() if is_replaced(name)}
    return _less(iptc, dropped)


def _less(iptc: bytes, dropped: set[tuple[int, int]]) -> bytes:
    return b"".join(header + value for key, header, value in _fields(iptc) if key not in dropped)


def as_xmp_properties(iptc: bytes) -> dict[str, list[str]]:
    """Return the texts by their names in XMP, for a format that cannot hold IPTC records."""
    properties: dict[str, list[str]] = {}
    for (record, number), _, value in _fields(iptc):
        if record == 2 and number in _IN_XMP:
            properties.setdefault(_IN_XMP[number], []).append(decode_text(value))
    if days := properties.get(_IN_XMP[_DATE]):
        time = next((decode_text(v) for key, _, v in _fields(iptc) if key == (2, _TIME)), "")
        days[0] = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", days[0])
        if parts := re.fullmatch(r"(\d\d)(\d\d)(\d\d)([+-]\d\d)(\d\d)", time):
            days[0] += "T{}:{}:{}{}:{}".format(*parts.groups())
    return properties


def decode_text(value: bytes) -> str:
    """Many writers use UTF-8 without saying so; the others use Windows-1252, or its subset."""
    try:
        return value.rstrip(b"\0").decode()
    except UnicodeDecodeError:
        return value.rstrip(b"\0").decode("latin-1").translate(_WINDOWS_1252)

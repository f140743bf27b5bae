"""What a 64-bit binary of Windows links to. objdump loses the names that a wheel has changed."""

import struct
from collections.abc import Iterator
from itertools import count, takewhile
from pathlib import Path

_BY_ORDINAL = 1 << 63


def imports(binary: Path) -> dict[str, list[str]]:
    """Return the functions that it takes by name from each library, which is in lower case."""
    data = binary.read_bytes()
    (header,) = struct.unpack_from("<I", data, 0x3C)
    section_count, optional_size = struct.unpack_from("<H12xH", data, header + 6)
    (directory,) = struct.unpack_from("<I", data, header + 144)
    first = header + 24 + optional_size
    sections = list(struct.iter_unpack("<12xI4xI16x", data[first : first + 40 * section_count]))

    def offset(address: int) -> int:
        start, in_file = max(section for section in sections if section[0] <= address)
        return int(address - start + in_file)

    def text(address: int) -> str:
        return data[offset(address) : data.index(0, offset(address))].decode()

    def table(layout: str, address: int) -> Iterator[tuple[int, ...]]:
        places = count(offset(address), struct.calcsize(layout))
        return takewhile(any, (struct.unpack_from(layout, data, at) for at in places))

    return {
        text(name).lower(): [
            text(entry + 2) for (entry,) in table("<Q", lookup or bound) if entry < _BY_ORDINAL
        ]
        for lookup, name, bound in (table("<I8xII", directory) if directory else ())
    }

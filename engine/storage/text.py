"""Text files as people save them."""

import codecs
from pathlib import Path

from engine.core.errors import RetouchError
from engine.storage.reading import read_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BY_ZEROS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
"""Without a mark, by which of the first four bytes are zero."""


def read_text(path: Path, *, limit: int) -> str:
    """Return UTF-8, UTF-16 or UTF-32 text with plain line ends. A code page is not guessed."""
    data = read_bytes(path, limit=limit)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _BY_ZEROS.get(tuple(byte == 0 for byte in data[:4]), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise RetouchError(
            f"Cannot read {path}: line {line} is not Unicode text. Save the file as UTF-8."
        ) from error
    # Old editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")

"""The table that gives each photo's age, saved any ordinary way."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from engine.core.errors import RetouchError
from engine.recipe import GREATEST_AGE
from engine.storage.reading import read_bytes
from engine.storage.text import read_text

_LIMIT = 20_000_000  # bytes
_DELIMITERS = ",;\t|"
# The last is for UTF-8 with a stray byte.
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251", "cp850", "cp932", "gbk", "cp949", "utf-8")
_HEADINGS = {
    "file": {"file", "filename", "photo", "image", "path"},
    "age": {"age", "years", "ageyears"},
    "person": {"person", "subject"},
}
_AGE = re.compile(
    r"\+?(\d{1,3}(?:[.,]\d+)?(?:e[+-]?\d{1,2})?)(?: ?(?:y|yr|yrs|years?))?", re.IGNORECASE
)


@dataclass(frozen=True)
class AgeRow:
    age: float
    person: str  # several photos of one person count once in a prototype


def name_key(name: str) -> str:
    """Spell a file's name so that the table's and the disk's spellings meet."""
    return unicodedata.normalize("NFKC", PureWindowsPath(name).name).casefold()


def read_ages(path: Path, names: Collection[str]) -> tuple[dict[str, AgeRow], dict[str, str]]:
    """Return the rows by `name_key`, and by the same key what is wrong with the other rows.

    `names` are the keys of the photos at hand. They tell which code page a table is in.
    """
    try:
        return _parse(read_text(path, limit=_LIMIT), path)
    except RetouchError as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
    data = read_bytes(path, limit=_LIMIT)
    readings = (_parse(data.decode(page, "replace"), path) for page in _CODE_PAGES)
    return max(readings, key=lambda reading: len(reading[0].keys() & names))


def _parse(text: str, path: Path) -> tuple[dict[str, AgeRow], dict[str, str]]:
    rows: dict[str, AgeRow] = {}
    problems: dict[str, str] = {}
    for line, cells in _records(text, path):
        key = name_key(cells["file"])
        match = _AGE.fullmatch(cells["age"].lstrip("'"))
        age = float(match[1].replace(",", ".")) if match else -1
        if not 0 <= age <= GREATEST_AGE:
            problems[key] = f"line {line} of {path.name} gives its age as {cells['age']!r}."
        elif key in rows and rows[key].age != age:
            problems[key] = f"line {line} of {path.name} gives it a second, different age."
        else:
            rows[key] = AgeRow(age, cells.get("person") or key)
    return {key: row for key, row in rows.items() if key not in problems}, problems


def _records(text: str, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the rows under the heading, wherever that stands and whatever parts its cells."""
    for delimiter in _DELIMITERS:
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        columns: dict[str, int] = {}
        try:
            for row in reader:
                cells = [cell.strip(" \t\u00a0\u200b\ufeff") for cell in row]
                if not columns:
                    columns = _heading(cells)
                    continue
                found = {name: "".join(cells[at : at + 1]) for name, at in columns.items()}
                if found["file"]:
                    yield reader.line_num, found
        except csv.Error as error:
            raise RetouchError(f"Cannot read {path}: line {reader.line_num}: {error}") from error
        if columns:
            return
    raise RetouchError(f"{path} must be a CSV table with columns headed 'file' and 'age'.")


def _heading(cells: list[str]) -> dict[str, int]:
    words = [re.sub(r"[\W_]", "", cell).casefold() for cell in cells]
    columns = {
        name: next(at for at, word in enumerate(words) if word in spellings)
        for name, spellings in _HEADINGS.items()
        if spellings.intersection(words)
    }
    return columns if {"file", "age"} <= columns.keys() else {}

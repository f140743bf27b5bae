"""The order of a shoot's photos: by name, or by the time taken."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Literal, get_args

Order = Literal["name", "time"]
ORDERS: tuple[Order, ...] = get_args(Order)

_DIGITS = re.compile(r"(\d+)")
_Words = tuple[str | int, ...]


def name_order(path: Path) -> tuple[list[_Words], _Words, str, str]:
    """Return a sort key: folder by folder, whatever the letter case, and digits by their value."""
    folders = [_words(part) for part in path.parent.parts]
    return folders, _words(path.stem), path.suffix.casefold(), str(path)


def _words(name: str) -> _Words:
    """Texts and numbers alternate, so that like is always compared with like."""
    pieces = _DIGITS.split(name.casefold())
    return tuple(int(piece) if at % 2 else piece for at, piece in enumerate(pieces))


def by_time(paths: Iterable[Path], times: Mapping[Path, datetime | None]) -> list[Path]:
    """Return the photos as they were taken, and then those without a time. Ties go by name.

    Time zones count only if every photo states one. Otherwise the cameras' clocks are compared.
    """
    named = sorted(paths, key=name_order)
    known = {path: time for path in named if (time := times.get(path))}
    if not all(time.tzinfo for time in known.values()):
        known = {path: time.replace(tzinfo=None) for path, time in known.items()}
    return sorted(known, key=known.__getitem__) + [path for path in named if path not in known]

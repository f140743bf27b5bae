"""Expanding `*.jpg`, which Windows leaves to each program."""

import argparse
import glob
import sys
from collections.abc import Iterable
from pathlib import Path


def expanded(names: Iterable[str]) -> list[str]:
    """No name there has * or ?, but brackets are ordinary. A pattern that fits nothing stays."""
    if sys.platform != "win32":
        return list(names)
    return [match for name in names for match in _matches(name)]


def expand_photos(args: argparse.Namespace) -> None:
    """Only photos are patterns: a watermark of "*" is text."""
    if photos := getattr(args, "photos", None):
        names = expanded(map(str, photos))
        args.photos = list(map(Path, names)) if isinstance(photos[0], Path) else names


def _matches(name: str) -> list[str]:
    if not {"*", "?"} & set(name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]")), key=str.casefold) or [name]  # noqa: PTH207

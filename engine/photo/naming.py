"""The names of exported files."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from engine.core.errors import RetouchError
from engine.photo.export_options import FORMATS, NAME_TOKEN, ExportOptions, Format
from engine.photo.facts import read_metadata, read_time
from engine.photo.formats import identify
from engine.storage.folders import name_key
from engine.storage.reading import open_file

_LIKE: dict[str, Format] = {kind: kind for kind in FORMATS if kind != "psd"}
_LIKE |= {"bmp": "png", "gif": "png"}
"""The other kinds of source become TIFF."""
_ENDINGS = {"photo": "", "mask": "-mask", "sheet": "-before-after", "ages": "-ages"}


def export_paths(
    sources: Sequence[Path], folder: Path, options: ExportOptions, numbers: Sequence[int] = ()
) -> list[Path]:
    """Return a different path for each source. The same call gives the same paths again.

    Sources that would share a name get their own suffix added, then their folder's name,
    then a number. `numbers` fill in {number}; by default they count from 1.
    """
    options.check()
    numbers = numbers or range(1, len(sources) + 1)
    digits = max(len(str(max(numbers, default=0))), 3)
    stems = [_stem(s, f"{n:0{digits}}", options) for s, n in zip(sources, numbers, strict=True)]
    suffixes = [_suffix(path, options) for path in sources]
    for additions in (
        [path.suffix[1:] for path in sources],
        [path.absolute().parent.name for path in sources],
    ):
        keys = [name_key(stem + suffix) for stem, suffix in zip(stems, suffixes, strict=True)]
        variants = Counter(key for key, _ in set(zip(keys, map(name_key, additions), strict=True)))
        stems = [
            f"{stem}-{addition}" if variants[key] > 1 and addition else stem
            for stem, key, addition in zip(stems, keys, additions, strict=True)
        ]

    taken: set[str] = set()
    repeats: Counter[str] = Counter()
    paths = []
    for stem, suffix in zip(stems, suffixes, strict=True):
        name = stem + suffix
        while name_key(name) in taken:
            repeats[stem] += 1
            name = f"{stem}-{repeats[stem] + 1}{suffix}"
        taken.add(name_key(name))
        paths.append(folder / name)
    return paths


def number_in(name: str, options: ExportOptions) -> int | None:
    """Return the {number} in a file's name, if the name fits the pattern."""
    pieces = NAME_TOKEN.split(options.name + _ENDINGS[options.content])
    tokens = {"number": r"(\d{3,9})", "name": ".*?", "date": ".*?"}
    pattern = "".join(tokens[p] if at % 2 else re.escape(p) for at, p in enumerate(pieces))
    found = re.fullmatch(pattern, Path(name).stem)
    return int(found[1]) if found and found.groups() else None


def _stem(source: Path, number: str, options: ExportOptions) -> str:
    values = {"name": source.stem, "number": number}
    stem = NAME_TOKEN.sub(lambda token: values.get(token[1]) or _day(source), options.name)
    return stem + _ENDINGS[options.content]


def _day(source: Path) -> str:
    """Return the day on which the photo was taken, or else its file was written."""
    if taken := read_time(source):
        return taken.date().isoformat()
    exif = read_metadata(source).exif
    try:
        return (exif and exif.date) or date.fromtimestamp(source.stat().st_mtime).isoformat()
    except OSError:
        return "undated"  # exporting it will say what is wrong


def _suffix(source: Path, options: ExportOptions) -> str:
    output = FORMATS[options.format or _natural_format(source, options)]
    return source.suffix if source.suffix.lower() in output.suffixes else output.suffixes[0]


def _natural_format(source: Path, options: ExportOptions) -> Format:
    if options.content != "photo" and options.depth != 32:
        return "jpeg" if options.content != "mask" and options.depth != 16 else "png"
    try:
        with open_file(source) as file:
            kind = identify(file, source)
            if kind == "heif":
                from engine.photo.formats.heif import fits_jpeg

                kind = "jpeg" if fits_jpeg(file) else kind
    except (OSError, RetouchError):
        return "jpeg"  # exporting it will say what is wrong
    natural = _LIKE.get(kind, "tiff")
    return natural if options.depth in (None, *FORMATS[natural].depths) else "tiff"

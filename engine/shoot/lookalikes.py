"""Telling by their looks which photos some exports show, where there is no record of them."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.photo.formats import RAW_SUFFIXES
from engine.shoot.shots import shot_of

_SIDE = 24  # of a miniature, in which a retouch hardly shows
_ALIKE = 2.0  # mean difference, in levels of 255


def lookalikes(photos: Sequence[Path], files: Sequence[Path]) -> dict[Path, Path]:
    """Return the file that shows each photo, if one does. No file stands for two photos."""
    shots = {path: shot_of(path) for path in (*photos, *files)}
    frames = Counter(shots.values())
    miniature = cache(_miniature)

    def distance(photo: Path, file: Path) -> float:
        if shots[photo] and shots[file]:
            if shots[photo] != shots[file]:
                return np.inf
            if frames[shots[photo]] == 2:  # no burst within one second
                return 0.0
        one, other = miniature(photo), miniature(file)
        if one is None or other is None:
            return np.inf
        if photo.suffix.lower() in RAW_SUFFIXES:  # it may have been developed otherwise
            one = one * other.mean() / max(one.mean(), 1)
        return float(np.abs(one - other).mean())

    pairs = [(gap, p, f) for p in photos for f in files if (gap := distance(p, f)) < _ALIKE]
    matched: dict[Path, Path] = {}
    for _, photo, file in sorted(pairs):
        if photo not in matched and file not in matched.values():
            matched[photo] = file
    return matched


def _miniature(path: Path) -> Pixels | None:
    from engine.core.raster import resize
    from engine.photo.display import Display
    from engine.photo.reading import read_thumbnail

    try:
        thumbnail = read_thumbnail(path, 8 * _SIDE, Display())
    except RetouchError:
        return None
    return resize(thumbnail[..., :3].astype(np.float32), (_SIDE, _SIDE))

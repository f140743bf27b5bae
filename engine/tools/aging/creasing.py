"""The relief of wrinkles: valleys with soft flanks, and pads that hang over them."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.raster import blur, smoothstep
from engine.scene.site import Site
from engine.tools.aging.curves import ZONES
from engine.tools.aging.model import ageing_model
from engine.tools.aging.wrinkles import Wrinkle, line_count

# A cross-section is a sum of bells: the width of each in eye distances, and its steepness.
_LINE = ((0.0035, -2.0), (0.009, -2.6), (0.022, -2.3))
_FOLD = ((0.005, -0.9), (0.014, -1.6), (0.035, -1.4))
_PAD = ((0.04, 0.7),)
_PAD_OFFSET = 0.06  # eye distances from a fold to the crest of the cheek that hangs over it
_HOLLOW = 0.3  # of a fold's depth
_FOLD_RISE = 0.15  # of its length; it starts at the nose or the mouth, and fades downwards
_EACH_FAINTER = 0.85  # than the line before it
_DEEPEST_LINE = 0.2  # what the detector finds past this, round the eyes, is the lid's shadow


def wrinkle_relief(site: Site, wrinkles: Sequence[Wrinkle], smile: float, age: float) -> Floats:
    """Return the height of the wrinkles at an age, on no particular scale."""
    lines, folds, pads = np.zeros((3, *site.shape), np.float32)
    for wrinkle in wrinkles:
        zone, depth = ZONES[wrinkle.zone], _depth(wrinkle, age, smile)
        _engrave(folds if zone.is_fold else lines, wrinkle.points, depth)
        if zone.is_fold:
            _engrave(pads, wrinkle.points + _outwards(wrinkle) * _PAD_OFFSET * site.unit, depth)
        elif zone.is_hollow and wrinkle.rank == 0:
            _engrave(folds, wrinkle.points, depth * _HOLLOW)

    height = np.zeros(site.shape, np.float32)
    for traces, bells in (lines, _LINE), (folds, _FOLD), (pads, _PAD):
        for width, steepness in bells:
            sigma = width * site.unit
            height += blur(traces, sigma) * np.float32(steepness * sigma**2)
    return height


def _outwards(fold: Wrinkle) -> Points:
    """Return the unit vector across a fold, which runs downwards, towards the ear."""
    x, y = fold.points[-1] - fold.points[0]
    return np.array([y, -x]) * fold.side / np.hypot(x, y)


def _depth(wrinkle: Wrinkle, age: float, smile: float) -> Floats:
    """Return a wrinkle's depth along its length. A new one grows from its middle."""
    depth = ageing_model().lines_at(wrinkle.zone, age, smile)[2]
    grown = np.clip(line_count(wrinkle.zone, age, smile) - wrinkle.rank, 0, 1)
    along = np.linspace(0, 1, len(wrinkle.points))
    is_fold = ZONES[wrinkle.zone].is_fold
    from_middle = np.interp(along, (0, _FOLD_RISE if is_fold else 1 / 2, 1), (1, 0, 1))
    taper = smoothstep(from_middle, (2 + grown) / 3, grown / 3)
    depth = depth if is_fold else min(depth, _DEEPEST_LINE)
    return wrinkle.relief * taper * np.float32(depth * grown * _EACH_FAINTER**wrinkle.rank)


def _engrave(groove: Floats, points: Points, depth: Floats) -> None:
    """Add `depth` at each point, shared between the four pixels round it."""
    corner = np.floor(points).astype(np.intp)
    within = points - corner
    inside = ((corner >= 0) & (corner < np.array(groove.shape[::-1]) - 1)).all(1)
    for step in (0, 0), (0, 1), (1, 0), (1, 1):
        share = np.where(step, within, 1 - within).prod(1)
        columns, rows = (corner + step)[inside].T
        np.add.at(groove, (rows, columns), (depth * share)[inside])

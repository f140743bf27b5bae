"""Where a line and a spot claim the same skin."""

from collections.abc import Collection

import numpy as np

from engine.detection.lines import Crease
from engine.detection.spots import Spot
from engine.recipe import USUAL_SENSITIVITY

# In faintness.
_PLAIN_PIMPLE = 0.0  # a fainter red spot on a line is a knot in it
_PLAIN_BY_A_FOLD = -0.5
_KNOTS_UP_TO = 0.6  # a fainter line does not explain a spot away


def reconcile(creases: list[Crease], spots: list[Spot]) -> tuple[list[Crease], list[Spot]]:
    """A spot answers the Gabor bank, and a crease has knots. Let each flaw be one or the other."""
    if not (creases and spots):
        return creases, spots
    x, y, radius, darkness, faintness, is_red = np.array(
        [(s.x, s.y, s.radius, s.darkness, s.faintness, s.is_red) for s in spots], np.float32
    ).T
    is_pimple = (is_red > 0) & (faintness < _PLAIN_PIMPLE)
    is_knot, real = np.zeros(len(spots), np.bool_), []
    left, top, right, bottom = x - radius, y - radius, x + radius, y + radius
    for crease in creases:
        box = crease.box
        (near,) = (
            (right >= box.left) & (left <= box.right - 1)
            & (bottom >= box.top) & (top <= box.bottom - 1)
        ).nonzero()  # fmt: skip
        if near.size:
            apart = np.hypot(crease.columns[:, None] - x[near], crease.rows[:, None] - y[near])
            as_clear = faintness[near] < max(crease.faintness + 0.2, USUAL_SENSITIVITY)
            covered = ((apart < 1.3 * radius[near] + 4) & as_clear).any(1)
            power, is_short = crease.depths**2, len(crease.rows) < 7 * radius[near].max() + 10
            if is_short and power[covered].sum() > 0.8 * power.sum():
                continue
            on_line = near[(apart.min(0) < 0.6 * radius[near] + 1) & ~is_pimple[near]]
            if on_line.size and crease.faintness <= _KNOTS_UP_TO:
                is_knot[on_line] |= darkness[on_line] < 3 * np.median(crease.depths)
        real.append(crease)
    return real, [spot for spot, knot in zip(spots, is_knot, strict=True) if not knot]


def clear_of(folds: Collection[Crease], spots: list[Spot]) -> list[Spot]:
    """A fold is only softened, so a spot healed beside it bites a piece out. Few are worth that."""
    seen = [fold.columns + 1j * fold.rows for fold in folds if fold.faintness <= USUAL_SENSITIVITY]
    if not seen:
        return spots
    places = np.concatenate(seen)[::2]
    return [
        spot
        for spot in spots
        if spot.is_mole
        or spot.faintness < _PLAIN_BY_A_FOLD
        or np.abs(places - complex(spot.x, spot.y)).min() > 1.5 * spot.radius + 4
    ]

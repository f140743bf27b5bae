"""Ferguson curves, and the zones of the face whose wrinkles they model."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Points


@dataclass(frozen=True)
class Zone:
    """Places are in the face frame. A paired zone is described on the side where x > 0."""

    name: str
    paired: bool
    across: tuple[float, float]  # the range of a line's middle
    down: tuple[float, float]
    steep: bool | None  # whether its lines run more down than across; None for either
    shortest: float
    spacing: float  # between neighbouring lines
    most: int  # lines on one side
    at_rest: float  # their depth on a neutral face, over that on a smiling one
    variety: float = 1.0  # deviations over which they are drawn
    is_fold: bool = False
    hollow: float = 0.0  # how far the skin sinks round the first line, as under an eye's bag


ZONES = (
    Zone("laugh", True, (0.33, 0.72), (0.65, 1.2), True, 0.3, 0.13, 1, 0.7, 0.5, is_fold=True),
    Zone(
        "marionette", True, (0.38, 0.72), (1.2, 1.65), True, 0.14, 0.13, 1, 0.55, 0.5, is_fold=True
    ),
    Zone("forehead", False, (-0.7, 0.7), (-1.15, -0.45), False, 0.4, 0.085, 5, 1.0),
    Zone("frown", True, (0.0, 0.2), (-0.5, -0.05), True, 0.12, 0.09, 1, 1.0, 0.7, hollow=0.35),
    Zone("under-eye", True, (0.28, 0.7), (0.1, 0.42), False, 0.18, 0.045, 4, 0.8, hollow=0.4),
    Zone("crow's feet", True, (0.7, 1.05), (-0.15, 0.35), None, 0.1, 0.04, 5, 0.6),
)


def zone_of(line: Points) -> Zone | None:
    """Return the zone of a line, given as points in the face frame in any order."""
    (x, y), (width, height) = line.mean(0), np.ptp(line, axis=0)
    for zone in ZONES:
        across = abs(x) if zone.paired else x
        inside = zone.across[0] <= across < zone.across[1] and zone.down[0] <= y < zone.down[1]
        if inside and zone.steep in (None, bool(height > width)):
            return zone
    return None


def _hermite(t: Floats) -> Floats:
    return np.column_stack(
        [2 * t**3 - 3 * t**2 + 1, 3 * t**2 - 2 * t**3, t**3 - 2 * t**2 + t, t**3 - t**2]
    )


def curve_points(curves: Floats, count: int) -> Floats:
    """Return (..., count, 2) along (..., 4, 2) curves: start, end, and the velocity at each."""
    return (_hermite(np.linspace(0, 1, count, dtype=np.float32)) @ curves).astype(np.float32)


def fit_curve(line: Points, zone: Zone) -> tuple[Floats, float]:
    """Return the (4, 2) curve through points in any order, and its RMS distance from them.

    It runs downwards in a steep zone, and otherwise to the right.
    """
    axis = np.linalg.svd(line - line.mean(0), full_matrices=False)[2][0]
    along = line @ (axis if axis[int(bool(zone.steep))] > 0 else -axis)
    basis = _hermite((along - along.min()) / np.ptp(along))
    curve = np.linalg.lstsq(basis, line)[0].astype(np.float32)
    return curve, float(np.sqrt(np.square(basis @ curve - line).sum(1).mean()))

"""Ferguson curves, and the zones of the face whose wrinkles they model."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats


@dataclass(frozen=True)
class WrinkleZone:
    """A paired zone's curves are those of the side where x > 0."""

    name: str
    spacing: float  # eye distances between neighbouring lines
    paired: bool = True
    is_fold: bool = False  # one deep line, with a pad of cheek over it
    is_hollow: bool = False  # the skin sinks round its first line, as under an eye's bag


ZONES = (
    WrinkleZone("laugh", 0.13, is_fold=True),
    WrinkleZone("marionette", 0.13, is_fold=True),
    WrinkleZone("forehead", 0.085, paired=False),
    WrinkleZone("frown", 0.13, is_hollow=True),
    WrinkleZone("under-eye", 0.045, is_hollow=True),
    WrinkleZone("crow's feet", 0.04),
)


def hermite(t: Floats) -> Floats:
    """Return the weights of a curve's start, its end, and the velocity at each."""
    ease = t * t * (3 - 2 * t)
    return np.column_stack([1 - ease, ease, t * (1 - t) ** 2, t * t * (t - 1)])


def curve_points(curves: Floats, count: int) -> Floats:
    """Return (..., count, 2) along (..., 4, 2) curves."""
    return (hermite(np.linspace(0, 1, count, dtype=np.float32)) @ curves).astype(np.float32)

"""Creases, scuffs and dust to plant on a backdrop."""

import numpy as np
from numpy.random import Generator

from engine.core.arrays import Floats
from engine.core.raster import blur
from resources.scripts.cleanup.wigs import curve, drawn
from resources.scripts.marks.stamps import log_uniform


def backdrop_flaws(rng: Generator, side: int, count: int) -> Floats:
    """Return the density that they add to a square. A crease is a ridge, lit from one side."""
    flaws, scale = np.zeros((side, side), np.float32), side / 1000
    light = rng.normal(0, 1, 2)
    for _ in range(count):
        width = log_uniform(rng, 1.5, 8) * scale
        ridge = blur(drawn(side, curve(rng, side, scale, rng.uniform(150, 900), 0.001), 2), width)
        shade = sum(slope * each for slope, each in zip(np.gradient(ridge), light, strict=True))
        flaws += shade * np.float32(rng.uniform(0.04, 0.2) / max(np.abs(shade).max(), 1e-9))
        mark = curve(rng, side, scale, log_uniform(rng, 1, 35), 0.03)
        flaws += blur(drawn(side, mark, log_uniform(rng, 2, 7) * scale), 0.8) * rng.uniform(
            0.1, 0.7
        )
    return flaws

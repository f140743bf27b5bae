import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def match(
    image: Floats,
    trust: Floats | None,
    norm: Floats,
    usable: NDArray[np.uint8],
    windows: Labels,
    index: Labels,
    radius: int,
    stride: int,
    brightness_range: float,
    locality_weight: float,
    steepness: float,
    near: float,
    coherence: float,
    turn: int,
    reach: int,
    matches: Labels,
    costs: Floats,
) -> None: ...
def robust_gains(
    image: Floats, windows: Labels, matches: Labels, radius: int, tolerance: float, gains: Floats
) -> None: ...
def vote(
    image: Floats,
    pixels: Labels,
    index: Labels,
    matches: Labels,
    weights: Floats,
    gains: Floats,
    radius: int,
    stride: int,
    result: Floats,
) -> None: ...

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def match(
    image: Floats,
    norm: Floats,
    usable: NDArray[np.uint8],
    windows: Labels,
    index: Labels,
    radius: int,
    brightness_range: float,
    locality_weight: float,
    steepness: float,
    near: float,
    turn: int,
    reach: int,
    matches: Labels,
    costs: Floats,
) -> None: ...
def vote(
    image: Floats,
    norm: Floats,
    holes: Labels,
    index: Labels,
    matches: Labels,
    weights: Floats,
    radius: int,
    brightness_range: float,
) -> None: ...

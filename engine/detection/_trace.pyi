import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def trace_lines(
    response: Floats,
    angle: Floats,
    flawed: NDArray[np.uint8],
    seeds: NDArray[np.intp],
    fade: float,
    gap: int,
    labels: Labels,
) -> int: ...

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats

def choose(
    examples: Floats,
    context: Floats,
    prior: Floats,
    deviation: Floats,
    smoothing: float,
    chosen: NDArray[np.uint8],
) -> None: ...

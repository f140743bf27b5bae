import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats

def sweep(
    response: Floats,
    prior: Floats,
    inside: NDArray[np.uint8],
    means: Floats,
    deviations: Floats,
    coupling: float,
    posterior: Floats,
    mixing: Floats,
) -> NDArray[np.float64]: ...

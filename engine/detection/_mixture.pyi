import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def sweep(
    response: Floats,
    prior: Floats,
    inside: NDArray[np.uint8],
    spans: Labels,
    means: Floats,
    deviations: Floats,
    coupling: float,
    posterior: Floats,
    mixing: Floats,
    pull: Floats,
) -> NDArray[np.float64]: ...

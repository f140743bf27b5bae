import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats

def strongest_response(
    padded: Floats,
    margin: int,
    offsets: NDArray[np.intp],
    taps: NDArray[np.int32],
    weights: Floats,
    wanted: NDArray[np.uint8],
    response: Floats,
    winner: NDArray[np.uint8],
) -> None: ...

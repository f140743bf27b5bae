import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def borrow(
    detail: Floats,
    holes: NDArray[np.uint8],
    offsets: Labels,
    stride: int,
    margin: int,
    result: Floats,
) -> None: ...

import numpy as np
from numpy.typing import NDArray

def add_enlarged(
    correction: NDArray[np.uint32],
    x0: float,
    y0: float,
    step: float,
    gain: int,
    shown: NDArray[np.uint8],
    covers: bool = False,
) -> None: ...

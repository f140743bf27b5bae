import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels

def quilt(
    texture: Floats,
    holes: NDArray[np.uint8],
    clean: NDArray[np.uint8],
    usable: NDArray[np.uint8],
    contrast: Floats,
    wanted_contrast: Floats,
    cells: Labels,
    spiral: Labels,
    side: int,
    candidates: int,
    contrast_weight: float,
    reuse_weight: float,
    offsets: Labels,
) -> None: ...

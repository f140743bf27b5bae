"""Names for the arrays that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]
"""(H, W, 3) uint8, uint16 or float32, encoded in a photo's own colour space."""

Floats = NDArray[np.float32]

Density = NDArray[np.float32]
"""(H, W, 3) negative log of linear sRGB light, or a change of it. Larger is darker."""

Mask = NDArray[np.bool_]
Labels = NDArray[np.int32]

Points = NDArray[np.float32]
"""(N, 2) x and y. Pixel centres lie on whole numbers."""

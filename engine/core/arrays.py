"""Names for the arrays that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]
"""(H, W, 3) uint8, uint16 or float32, encoded in a photo's own colour space."""

Floats = NDArray[np.floating[Any]]
"""float32. NumPy's own annotations cannot follow that through arithmetic."""

Density = Floats
"""(H, W, 3) negative log of linear sRGB light, or a change of it. Larger is darker."""

Mask = NDArray[np.bool_]
Labels = NDArray[np.int32]

Points = Floats
"""(N, 2) x and y. Pixel centres lie on whole numbers."""

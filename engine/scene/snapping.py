"""Moving a coarse mask's edges onto the photo's, by He and Sun's fast guided filter."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Box
from engine.core.raster import blur, bounds, enlarge, shrink, times
from engine.scene import _snapping

STEP = 3
"""The masks come in at this step of the analysis image."""

_NO_EDGE = 0.035**2  # variance of density that is only the skin's own
_CRISPER = 1.25  # the filter blurs wherever it finds no edge
_ABSENT = 0.03  # share; making the mask crisper takes away three times as much
_REACH = 5  # sigmas, of both blurs together

_SIGMA_PER_DOUBT = 1.3
_SIGMA_RANGE = 1.2, 4  # in steps


class Edges:
    """Within each small window, a mask is taken to be a linear function of the colour."""

    def __init__(self, density: Density, doubt: float) -> None:
        """`doubt` is how far, in pixels, an edge may be out of place."""
        self._density, self._small = density, shrink(density, STEP)
        self._sigma = float(np.clip(_SIGMA_PER_DOUBT * doubt / STEP, *_SIGMA_RANGE))
        red, green, blue = cv2.split(self._small)
        products = np.square(self._small), cv2.merge([green * blue, blue * red, red * green])
        self._moments = [blur(each, self._sigma) for each in (self._small, *products)]

    def snapped(self, share: Floats) -> Floats:
        snapped = np.zeros(self._density.shape[:2], np.float32)
        if not (there := bounds(share > _ABSENT)).area:
            return snapped
        box = there.grown(_REACH * self._sigma).aligned(2) & Box.of(share)
        share, small = share[box.slices], self._small[box.slices]
        mean, together = (blur(each, self._sigma) for each in (share, times(small, share)))
        functions = np.empty((*share.shape, 4), np.float32)
        colour, squares, crossed = (each[box.slices].copy() for each in self._moments)
        _snapping.fit(colour, squares, crossed, mean, together, _NO_EDGE, functions)
        own = Box(STEP * box.left, STEP * box.top, STEP * box.right, STEP * box.bottom).slices
        functions = enlarge(blur(functions, self._sigma / 2), STEP, snapped[own].shape)
        _snapping.predict(functions, self._density[own], _CRISPER, snapped[own])
        return snapped

"""Moving a coarse mask's edges onto the photo's, by He and Sun's fast guided filter."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, mix, shrink, times

STEP = 3
"""The masks come in at this step of the analysis image."""

_NO_EDGE = 0.035**2  # variance of density that is only the skin's own
_CRISPER = 1.25  # the filter blurs wherever it finds no edge


class Edges:
    """Within each small window, a mask is taken to be a linear function of the colour."""

    def __init__(self, density: Density, doubt: float) -> None:
        """`doubt` is how far, in pixels, an edge may be out of place."""
        self._density, self._small = density, shrink(density, STEP)
        self._sigma = float(np.clip(1.3 * doubt / STEP, 1.2, 4))
        self._mean = blur(self._small, self._sigma)
        first, second, third = (
            cv2.split(self._covariance(channel) + _NO_EDGE * np.eye(3, dtype=np.float32)[index])
            for index, channel in enumerate(cv2.split(self._small))
        )
        # The rows of a symmetric matrix's inverse are cross products of its rows.
        crossed = [_cross(second, third), _cross(third, first), _cross(first, second)]
        determinant = mix(cv2.merge(first) * crossed[0], (1, 1, 1))
        self._inverse = [times(row, 1 / determinant) for row in crossed]

    def snapped(self, share: Floats) -> Floats:
        covariance = self._covariance(share)
        slopes = cv2.merge([mix(row * covariance, (1, 1, 1)) for row in self._inverse])
        level = blur(share, self._sigma) - mix(slopes * self._mean, (1, 1, 1))
        height, width = self._density.shape[:2]
        slopes, level = (
            cv2.resize(blur(each, self._sigma / 2), None, fx=STEP, fy=STEP)[:height, :width]
            for each in (slopes * _CRISPER, (level - 0.5) * _CRISPER + 0.5)
        )
        level += mix(cv2.multiply(slopes, self._density), (1, 1, 1))
        return np.clip(level, 0, 1)

    def _covariance(self, plane: Floats) -> Floats:
        """Return a plane's local covariance with each channel."""
        together = blur(times(self._small, plane), self._sigma)
        return together - times(self._mean, blur(plane, self._sigma))


def _cross(left: tuple[Floats, ...], right: tuple[Floats, ...]) -> Floats:
    return cv2.merge([left[n - 2] * right[n - 1] - left[n - 1] * right[n - 2] for n in range(3)])

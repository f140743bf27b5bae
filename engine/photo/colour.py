"""Between a photo's own colour space and the density in which the engine works.

Density is ``-log(light + TOE)`` of linear sRGB light. Shadow and pigment multiply light, so
they add in density, and a flaw has the same contrast on light and on dark skin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from engine.core.arrays import Density, Floats, Pixels
from engine.photo import _light

TOE = 0.004
"""Keeps the noise of the deepest shadows from growing without bound in the logarithm."""

CURVE_KNOTS = np.linspace(0, 1, 4097)
_WORTH_THREADS = 100_000  # samples

_MATRIX_TOLERANCE = 1e-3
_CURVE_TOLERANCE = 1e-3  # relative
_BLACK_TOLERANCE = 5e-5  # light


@dataclass(frozen=True, eq=False)
class ColourSpace:
    """An RGB space as three tone curves and a matrix."""

    curves: Floats  # (3, 4097): rising linear light at each of CURVE_KNOTS
    to_srgb: Floats  # (3, 3): from its linear light to that of sRGB
    name: str = "sRGB"
    icc: bytes | None = None  # the profile that it came from
    exact: bool = True  # False: `icc` holds tables, which the curves and matrix only approach
    hdr: bool = False  # the curves map PQ or HLG down to standard range; no file is written so

    def light(self, pixels: Pixels) -> Floats:
        """Return linear sRGB light; negative for colours that sRGB lacks."""
        return self._decoded(pixels, toe=0)

    def encode(self, light: Floats, dtype: DTypeLike) -> Pixels:
        """Return the pixels of linear sRGB light. Whole-number depths clip to this space."""
        pixels = np.empty(light.shape, dtype)
        inverses, back = self._way_back
        light = np.ascontiguousarray(light, np.float32)
        _light.from_light(light, self.curves, inverses, back, pixels)
        return pixels

    def density(self, pixels: Pixels) -> Density:
        return self._decoded(pixels, TOE)

    def changed(self, pixels: Pixels, change: Density) -> Pixels:
        """Return a copy with `change` added to its density. Where that is 0, bits are kept."""
        result = np.array(pixels, order="C")
        self.add_density(result, change)
        return result

    def add_density(self, pixels: Pixels, change: Density, *, threads: bool = True) -> None:
        """Do the same in place, to an array or a box of one. With `threads`, on every core."""
        if change.shape != pixels.shape or not pixels[:1].flags.c_contiguous:
            raise ValueError(f"cannot add a change of {change.shape} to rows of {pixels.shape}")
        inverses, back = self._way_back
        change = np.ascontiguousarray(change, np.float32)
        threads &= pixels.size > _WORTH_THREADS
        _light.add_density(pixels, change, self.curves, inverses, self.to_srgb, back, TOE, threads)

    def looks_like(self, other: "ColourSpace") -> bool:
        """Return whether both give the same colours, to within the rounding of a profile."""
        return self is other or (
            self.exact
            and other.exact
            and np.allclose(self.to_srgb, other.to_srgb, rtol=0, atol=_MATRIX_TOLERANCE)
            and np.allclose(self.curves, other.curves, rtol=_CURVE_TOLERANCE, atol=_BLACK_TOLERANCE)
        )

    def _decoded(self, pixels: Pixels, toe: float) -> Floats:
        if not pixels[:1].flags.c_contiguous:
            pixels = np.ascontiguousarray(pixels)
        result = np.empty(pixels.shape, np.float32)
        _light.to_light(pixels, self.curves, self.to_srgb, toe, result)
        return result

    @cached_property
    def _way_back(self) -> tuple[Floats, Floats]:
        # Indexed by the root of the light, so that shadows keep 16 bits of precision.
        inverses = [np.interp(CURVE_KNOTS, np.sqrt(curve), CURVE_KNOTS) for curve in self.curves]
        return np.array(inverses, np.float32), np.linalg.inv(self.to_srgb).astype(np.float32)


def srgb_pixels(density: Density) -> Pixels:
    """Return the 8-bit sRGB picture of a density."""
    white = np.full(density.shape, 255, np.uint8)
    return SRGB.changed(white, density + np.float32(np.log(1 + TOE)))


_SRGB_CURVE = np.where(
    CURVE_KNOTS <= 0.04045, CURVE_KNOTS / 12.92, ((CURVE_KNOTS + 0.055) / 1.055) ** 2.4
)
SRGB = ColourSpace(np.array([_SRGB_CURVE] * 3, np.float32), np.eye(3, dtype=np.float32))

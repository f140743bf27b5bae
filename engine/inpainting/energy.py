"""Inpainting by energy minimisation (Kawai, Sato & Yokoya)."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.raster import distance_to, nearest_pixels, resize, shrink
from engine.inpainting import _energy

# The paper's table 1, for 8-bit intensities.
_BRIGHTNESS_RANGE = 0.1  # D
_LOCALITY_WEIGHT = 120.0  # w_dis
_STEEPNESS = 0.4  # K
_NEAR = 20.0  # X0
_CONFIDENCE_BASE = 1.3  # c, which the paper leaves open

_GAMMA = 2.2
_SKIN_LEVEL = 170.0  # any skin is scaled to this intensity, so the weights suit every tone
_COARSE_RADIUS = 4
_FINE_RADII = (4, 3, 2, 1)  # windows from 9 down to 3
_MOST_PASSES = 3
_SETTLED = 0.97  # of the pass before's energy
_MARGIN = 2 * _COARSE_RADIUS + 2


@dataclass(frozen=True)
class Extensions:
    """The paper's two additions to Wexler's energy."""

    brightness: bool = True
    locality: bool = True


def minimise_energy(
    density: Density, holes: Mask, clean: Mask, *, extensions: Extensions | None = None
) -> Density | None:
    """Fill `holes`, whose `density` is the first guess, from windows of `clean` pixels.

    Voting blurs the pores, which the caller restores. Returns None if no window fits into the
    clean pixels.
    """
    if not clean.any():
        return None
    exposure = np.float32(density[clean][::11].mean() / _GAMMA + np.log(_SKIN_LEVEL))
    image = np.exp(exposure - density / np.float32(_GAMMA))
    solver = _Solver(extensions or Extensions())
    solved = solver.solve(image, holes, clean, _FINE_RADII)
    if solved is None:
        return None
    return (exposure - np.log(solved[0])) * np.float32(_GAMMA)


class _Solver:
    def __init__(self, extensions: Extensions) -> None:
        self._range = _BRIGHTNESS_RANGE * extensions.brightness
        self._locality = _LOCALITY_WEIGHT * extensions.locality
        self._turn = 0

    def solve(
        self, image: Floats, holes: Mask, clean: Mask, radii: tuple[int, ...]
    ) -> tuple[Floats, Labels] | None:
        depth = distance_to(~holes)
        offsets = np.zeros((*holes.shape, 2), np.int32)
        if depth.max() > 1.5 * _COARSE_RADIUS and min(holes.shape) > 8 * _COARSE_RADIUS:
            small_holes, small_clean = (shrink(m.astype(np.float32), 2) for m in (holes, clean))
            coarse = self.solve(shrink(image, 2), small_holes > 0, small_clean == 1, (3,))
            if coarse:
                image = np.where(holes[..., None], resize(coarse[0], holes.shape), image)
                offsets = 2 * coarse[1].repeat(2, 0).repeat(2, 1)[: len(holes), : holes.shape[1]]

        border = ((_MARGIN, _MARGIN),) * 2
        image = np.pad(image, (*border, (0, 0)), mode="edge")
        offsets = np.pad(offsets, (*border, (0, 0)))
        holes, clean, depth = np.pad(holes, border), np.pad(clean, border), np.pad(depth, border)
        settled = [self._settle(image, holes, clean, depth, offsets, radius) for radius in radii]
        inner = (slice(_MARGIN, -_MARGIN),) * 2
        return (image[inner], offsets[inner]) if any(settled) else None

    def _settle(
        self, image: Floats, holes: Mask, clean: Mask, depth: Floats, offsets: Labels, radius: int
    ) -> bool:
        """Match and vote with one window size, in place. Return whether there were sources."""
        square = np.ones((2 * radius + 1,) * 2, np.uint8)
        usable = cv2.erode(clean.view(np.uint8), square)
        if not usable.any():
            return False
        windows = _places(cv2.dilate(holes.view(np.uint8), square))
        at = windows[:, 0], windows[:, 1]
        index = np.full(holes.shape, -1, np.int32)
        index[at] = np.arange(len(windows))
        wished = np.clip(windows + offsets[at], 0, np.array(holes.shape, np.int32) - 1)
        matches = nearest_pixels(usable.view(np.bool_), wished)
        weights = np.float32(_CONFIDENCE_BASE) ** -np.minimum(depth[at], np.float32(200))
        costs, gaps = np.empty(len(windows), np.float32), _places(holes.view(np.uint8))
        reach = int(_NEAR) + 4 if self._locality else max(holes.shape)

        energy = np.inf
        for _ in range(_MOST_PASSES):
            power = cv2.transform(image * image, np.ones((1, 3), np.float32))
            norm = np.sqrt(np.maximum(cv2.blur(power, square.shape), np.float32(1e-6)))
            self._turn += 1
            _energy.match(
                image, norm, usable, windows, index, radius, self._range, self._locality,
                _STEEPNESS, _NEAR, self._turn, reach, matches, costs,
            )  # fmt: skip
            _energy.vote(image, norm, gaps, index, matches, weights, radius, self._range)
            before, energy = energy, float((weights * costs).sum())
            if energy > _SETTLED * before:
                break
        offsets[at] = matches - windows
        return True


def _places(mask: Labels) -> Labels:
    """Return (y, x) of the set pixels in raster order."""
    return np.ascontiguousarray(cv2.findNonZero(mask).reshape(-1, 2)[:, ::-1])

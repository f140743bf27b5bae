"""The windows over a gap, each with its match in the clean pixels (Kawai, Sato & Yokoya)."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels, Mask
from engine.core.raster import bounds, mix, nearest_pixels
from engine.inpainting import _energy

GAMMA = 2.2
"""Windows are compared in light to the power of 1 / GAMMA, on a scale of 255."""

MARGIN = 16
"""Pixels round an image, so that no window, nor its neighbour, reaches past it."""

INNER = (slice(MARGIN, -MARGIN),) * 2

_CONFIDENCE_BASE = np.float32(1.3)  # c, which the paper leaves open
_DEEPEST = np.float32(200)  # pixels; beyond it the confidence would underflow
_LEAST_POWER = np.float32(1e-6)


@dataclass(frozen=True)
class Energy:
    """What makes a good match. The defaults are the paper's, from its table 1."""

    brightness_range: float = 0.1  # D
    locality_weight: float = 120.0  # w_dis
    steepness: float = 0.4  # K, for each pixel
    near: float = 20.0  # X0, in pixels
    reach: int | None = 24  # pixels, of the random search; None: everywhere
    coherence: float = 0.0  # share of the cost forgiven for each neighbour with the same offset
    # With one, a vote corrects the colour too, and only by the pixels that match about so well.
    # A hair across a window would otherwise leave a haze on the backdrop beside it.
    tolerance: float | None = None


def padded(values: NDArray[Any], *, repeating: bool = False) -> NDArray[Any]:
    """Return a copy with the `MARGIN`, which is 0 or repeats the edge."""
    border = cv2.BORDER_REPLICATE if repeating else cv2.BORDER_CONSTANT
    numbers = values.view(np.uint8) if values.dtype == np.bool_ else values
    return cv2.copyMakeBorder(numbers, *[MARGIN] * 4, border).view(values.dtype)


class Windows:
    """Those that touch `holes`, with centres `stride` apart. All arrays are `padded`.

    `image` holds the present guess, and the caller writes the votes into it. `depth` is each
    pixel's distance into the holes.
    """

    def __init__(
        self,
        image: Floats,
        holes: Mask,
        clean: Mask,
        depth: Floats,
        radius: int,
        energy: Energy,
        stride: int = 1,
    ) -> None:
        self._image, self._energy, self._radius, self.stride = image, energy, radius, stride
        self._square = np.ones((2 * radius + 1,) * 2, np.uint8)
        self._usable = cv2.erode(clean.view(np.uint8), self._square)
        touching = cv2.dilate(holes.view(np.uint8), self._square)
        self.centres = _places(touching[::stride, ::stride]) * np.int32(stride)
        self._pixels = _places(holes.view(np.uint8))
        self.at, self.pixels = tuple(self.centres.T), tuple(self._pixels.T)  # as indices
        self._index = np.full(holes.shape, -1, np.int32)
        self._index[self.at] = np.arange(len(self.centres))
        self._weights = _CONFIDENCE_BASE ** -np.minimum(depth[self.at], _DEEPEST)
        self._matches = self.centres.copy()
        self._changing = bounds(touching).slices
        self._norm = self._norm_of(image)

    @property
    def offsets(self) -> Labels:
        """(N, 2) dy and dx from each window to its match."""
        return self._matches - self.centres

    def start_from(self, offsets: Labels) -> bool:
        """Take the usable matches nearest to these. Return whether there are any."""
        if not self._usable.any():
            return False
        last = np.array(self._usable.shape, np.int32) - 1
        self._matches = matches = np.clip(self.centres + offsets, 0, last)
        if (unusable := self._usable[tuple(matches.T)] == 0).any():
            matches[unusable] = nearest_pixels(self._usable.view(np.bool_), matches[unusable])
        return True

    def match(self, turn: int, trust: Floats | None = None) -> float:
        """Improve the matches by one pass, and return the energy. `trust` weighs each sample."""
        energy, costs = self._energy, np.empty(len(self.centres), np.float32)
        self._measure_guess()
        _energy.match(
            self._image, trust, self._norm, self._usable, self.centres, self._index,
            self._radius, self.stride, energy.brightness_range, energy.locality_weight,
            energy.steepness, energy.near, energy.coherence, turn,
            energy.reach or max(self._usable.shape), self._matches, costs,
        )  # fmt: skip
        return float((self._weights * costs).sum())

    def vote(self) -> Floats:
        """Return (N, 3): what the matches propose for `pixels`."""
        sources, spread = tuple(self._matches.T), self._energy.brightness_range
        if tolerance := self._energy.tolerance:
            gains: Floats = np.empty((len(self.centres), 3), np.float32)
            _energy.robust_gains(
                self._image, self.centres, self._matches, self._radius, tolerance, gains
            )
        else:
            ratio = self._norm[self.at] / self._norm[sources]
            gains = np.clip(ratio, 1 - spread, 1 + spread)[:, None].repeat(3, 1)
        votes = np.empty((len(self._pixels), 3), np.float32)
        _energy.vote(
            self._image, self._pixels, self._index, self._matches, self._weights,
            gains, self._radius, self.stride, votes,
        )  # fmt: skip
        return votes

    def _measure_guess(self) -> None:
        by, (rows, columns) = self._radius, self._changing
        seen = self._image[rows.start - by : rows.stop + by, columns.start - by : columns.stop + by]
        self._norm[self._changing] = self._norm_of(seen)[by:-by, by:-by]

    def _norm_of(self, image: Floats) -> Floats:
        power = cv2.blur(mix(image * image, (1, 1, 1)), self._square.shape)
        return np.sqrt(np.maximum(power, _LEAST_POWER))


def _places(mask: NDArray[Any]) -> Labels:
    """Return (y, x) of the set pixels in raster order."""
    return np.ascontiguousarray(cv2.findNonZero(mask).reshape(-1, 2)[:, ::-1])

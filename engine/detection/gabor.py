"""The Gabor bank and its orientation field (Batool & Chellappa, equations 1-4)."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Mask
from engine.core.raster import blur, resize, shrink
from engine.detection import _gabor

ORIENTATIONS = 16
ANGLES = np.arange(ORIENTATIONS, dtype=np.float32) * np.float32(np.pi / ORIENTATIONS)

_SCALES = np.array([0.7, 0.8, 0.9, 1.0])  # of the bank; a finer one would alias

# In analysis pixels, at 4 px/mm. The same bank on a half-size copy finds the broad creases.
_WAVELENGTH = 8.0
_SIGMA_ACROSS = 1.6
_SIGMA_ALONG = 4.5
_RADIUS = 11
_BLOCK = 32
_BLUR = 0.9
_TAPS = 24
_COHERENCE_SIGMA = 3.0
_DOUBLED_ANGLES = [np.resize(part(2 * ANGLES), 256) for part in (np.cos, np.sin)]


@dataclass(frozen=True, eq=False)
class LineField:
    """The strongest dark line through each pixel."""

    response: Floats  # about the line's depth, in density
    angle: Floats  # along the line, 0 to π radians, clockwise from horizontal on screen
    coherence: Floats  # 1 where the angles nearby agree, 0 where they are random
    breadth: Floats  # the coarse scale's share of the response: 0.4 for a fine line
    bright: Floats  # the response to a fine bright line: light caught on a crease's edge
    scale: float = 1.0  # of the bank; sizes in analysis pixels go with it

    @classmethod
    def blank(cls, shape: tuple[int, int]) -> "LineField":
        """Return the field of skin where no line is sought."""
        nothing = np.zeros(shape, np.float32)
        return cls(nothing, nothing, nothing, nothing, nothing)


@cache
def gabor_bank(scale: float = 1.0) -> Floats:
    """Return the real, zero-mean kernels, scaled so that a line answers with its depth."""
    y, x = np.mgrid[-_RADIUS : _RADIUS + 1, -_RADIUS : _RADIUS + 1] / scale
    kernels = []
    for angle in ANGLES:
        along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        envelope = np.exp(-0.5 * ((along / _SIGMA_ALONG) ** 2 + (across / _SIGMA_ACROSS) ** 2))
        wave = np.cos(2 * np.pi * across / _WAVELENGTH)
        kernel = envelope * (wave - np.average(wave, weights=envelope))
        kernels.append(kernel / (kernel * np.exp(-0.5 * (across / _SIGMA_ACROSS) ** 2)).sum())
    return np.array(kernels, np.float32)


@cache
def _taps(scale: float) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """Return row, column and weight of each kernel's taps, which count on both sides.

    The kernels are smooth, so after a slight blur a few taps, spaced out, reproduce them to
    within about a tenth at a third of the cost.
    """
    y, x = (axis.ravel() for axis in np.mgrid[-_RADIUS : _RADIUS + 1, -_RADIUS : _RADIUS + 1])
    half = np.flatnonzero(((y > 0) | ((y == 0) & (x >= 0))) & ((x + y) % 2 == 0))
    bump = np.exp(-((y[:, None] - y[half]) ** 2 + (x[:, None] - x[half]) ** 2) / (2 * _BLUR**2))
    effects = (bump + bump[::-1]) / (2 * np.pi * _BLUR**2)  # of each pair of taps
    gram = effects.T @ effects + 10  # the constant holds the taps' sum to 0
    chosen, weights = [], []
    for kernel in gabor_bank(scale):
        match, taps = effects.T @ kernel.ravel(), np.arange(len(half))
        while True:  # drop the weakest taps and fit the rest again
            fit = np.linalg.solve(gram[np.ix_(taps, taps)], match[taps])
            if len(taps) == _TAPS:
                break
            taps = taps[
                np.argsort(-np.abs(fit).round(9), kind="stable")[: max(_TAPS, len(taps) * 3 // 4)]
            ]
        chosen.append(half[taps])
        weights.append(fit - fit.mean())
    return y[chosen], x[chosen], np.array(weights, np.float32)


def strongest_response(
    darkness: Floats, where: Mask, scale: float = 1.0
) -> tuple[Floats, NDArray[np.uint8]]:
    """Return the largest response, at least 0, and its index in `ANGLES`; 0 outside `where`.

    Both have shape (2, H, W): for dark lines, then for bright ones.
    """
    padded = cv2.copyMakeBorder(
        blur(darkness, _BLUR), _RADIUS, _RADIUS, _RADIUS, _RADIUS + _BLOCK, cv2.BORDER_REFLECT
    )
    rows, columns, weights = _taps(scale)
    offsets, taps = np.unique(rows * padded.shape[1] + columns, return_inverse=True)
    response, winner = (np.zeros((2, *where.shape), dtype) for dtype in (np.float32, np.uint8))
    wanted = np.ascontiguousarray(where).view(np.uint8)
    _gabor.strongest_response(
        padded, _RADIUS, offsets, taps.astype(np.int32), weights, wanted, response, winner
    )
    response *= where
    winner *= where
    return response, winner


def line_field(darkness: Floats, where: Mask, mm: float = 4.0) -> LineField:
    """Filter the analysis image's darkness at two scales, within `where`. It has `mm` px/mm."""
    scale = float(_SCALES[np.abs(_SCALES - mm / 4).argmin()])
    (fine, bright), (fine_winner, bright_winner) = strongest_response(darkness, where, scale)
    half = shrink(darkness, 2)
    (broad, _), (broad_winner, _) = strongest_response(
        half, resize(where.astype(np.float32), half.shape) > 0, scale
    )

    def doubled(response: Floats, winner: NDArray[np.uint8]) -> list[Floats]:
        """Doubling the angle makes opposite directions agree."""
        return [*(response * cv2.LUT(winner, table) for table in _DOUBLED_ANGLES), response]

    # On a bright line the strongest dark response runs across it, so the stronger one votes.
    cv2.copyTo(bright_winner, (bright > fine).view(np.uint8), fine_winner)
    fine_votes = doubled(np.maximum(fine, bright), fine_winner)
    cos, sin, total = (
        resize(blur(shrink(vote, 2) + broad_vote, scale * _COHERENCE_SIGMA / 2), where.shape)
        for vote, broad_vote in zip(fine_votes, doubled(broad, broad_winner), strict=True)
    )
    broad = resize(broad, where.shape) * where
    return LineField(
        response=(fine + broad) / np.float32(2),
        bright=bright,
        scale=scale,
        breadth=broad / np.maximum(fine + broad, np.float32(1e-6)),
        angle=cv2.phase(cos, sin).reshape(where.shape) / np.float32(2),
        coherence=np.sqrt(cos * cos + sin * sin) / np.maximum(total, np.float32(1e-6)),
    )

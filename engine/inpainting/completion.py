"""Filling a gap in anything, at the picture's own resolution, by Kawai's energy minimisation.

A coarse copy settles how edges cross the gap, and each finer one sharpens that with fewer, larger
windows. Votes are means, which lose noise and fine texture, so those are copied afterwards.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box
from engine.core.progress import Progress, silent
from engine.core.raster import blur, bounds, dilate, distance_to, enlarge, pixels_of, shrink
from engine.inpainting.poisson import harmonic
from engine.inpainting.windows import INNER, MARGIN, Energy, Windows, padded


class _Round(NamedTuple):
    radius: int
    stride: int
    passes: int
    coherence: float


_FIRST = _Round(radius=3, stride=1, passes=8, coherence=0.0)
_SECOND = _Round(radius=3, stride=2, passes=4, coherence=0.05)
_LATER = _Round(radius=4, stride=5, passes=3, coherence=0.1)
_LAST = _Round(radius=5, stride=6, passes=2, coherence=0.1)

# In pixels of the coarsest copy.
_DEEPEST = 7.0  # from a gap's edge to its middle
_SURROUND = 14  # where sources are sought
_NEAR = 8.0
_REACH = 14
_STEEPNESS = 0.4  # for each pixel

_LEAST_SURROUND = 56  # pixels
_MEAN_LEVEL = 128.0  # any picture is scaled to this intensity, so the weights suit every tone
_BRIGHTNESS_RANGE = 0.05
_LOCALITY_WEIGHT = 120.0
_TOLERANCE = 25.0  # intensity
_FIRST_TRUST = 0.1  # in the guess, beside a known pixel's 1. It rises with each pass
_FIRST_SEARCHES = 3  # before the first vote
_LARGEST_SEAM = 12.0  # intensity. A larger step is an edge that missed, and would smear
_GRAIN_SIGMA = 2.5  # pixels; what is finer is copied
_NO_POWER = 1e-12


@dataclass(frozen=True, eq=False)
class Sources:
    """Where a gap's pixels came from."""

    offsets: Labels  # (rows, columns, 2) dy and dx, for every `stride`-th pixel from -MARGIN
    stride: int

    def borrowed(self, detail: Floats, holes: Mask) -> Floats:
        """Return (N, 3): the sources' `detail`, whose mean is 0, for the pixels of `holes`.

        Each pixel blends four sources. That would lose contrast as far as they are unlike each
        other, so it is scaled back up.
        """
        y, x = pixels_of(holes)
        (row, down), (column, across) = (np.divmod(each + MARGIN, self.stride) for each in (y, x))
        down, across = (each.astype(np.float32) / self.stride for each in (down, across))
        width, nodes = holes.shape[1], self.offsets.shape[1]
        steps = (self.offsets[..., 0] * width + self.offsets[..., 1]).ravel()
        cell, flat = row * nodes + column, detail.reshape(-1, 3)

        blend = np.zeros((len(y), 3), np.float32)
        if_alike, if_unlike, squares = np.zeros((3, len(y)), np.float32)
        for node, weight in (
            (0, (1 - down) * (1 - across)),
            (1, (1 - down) * across),
            (nodes, down * (1 - across)),
            (nodes + 1, down * across),
        ):
            copy = flat.take(y * width + x + steps.take(cell + node), axis=0, mode="clip")
            power = np.einsum("ij,ij->i", copy, copy)
            blend += copy * weight[:, None]
            if_alike += weight * power
            if_unlike += weight**2 * power
            squares += weight**2
        found = np.bincount(cell, np.einsum("ij,ij->i", blend, blend) - if_unlike)
        correlation = np.clip(found / (np.bincount(cell, if_alike - if_unlike) + _NO_POWER), 0, 1)
        left = squares + correlation.astype(np.float32).take(cell) * (1 - squares)
        return blend / np.sqrt(left)[:, None]


def surround(holes: Mask) -> int:
    """Return how many pixels round `holes` their completion should be given to borrow from."""
    return max(_SURROUND << _halvings(distance_to(~padded(holes))), _LEAST_SURROUND)


def complete(
    image: Floats, holes: Mask, progress: Progress = silent
) -> tuple[Floats, Sources | None]:
    """Return `image` with its `holes` filled, whatever they held, and the sources.

    `image` is (H, W, 3) light to the power of 1 / GAMMA, and some of it must be known. Where
    no window fits into that, the fill is smooth and there are no sources.
    """
    known = (~holes).view(np.uint8)
    scale = np.float32(_MEAN_LEVEL / max(np.mean(cv2.mean(image, known)[:3]), _NO_POWER))
    copies = [(cv2.copyTo(image, known) * scale, holes)]
    halvings = _halvings(distance_to(~holes))
    for _ in range(halvings):
        finer, gap = copies[-1]
        copies.append((shrink(finer, 2), shrink(gap.view(np.uint8) * np.uint8(255), 2) > 0))

    level = _Level(*copies.pop(), None)
    level.settle(_FIRST, progress)
    for finer_by in range(1, halvings + 1):
        level = _Level(*copies.pop(), level)
        level.settle(_LAST if not copies else _SECOND if finer_by == 1 else _LATER, progress)
    if not halvings:
        level.settle(_LAST, progress)

    level.close_seam()
    filled = level.image[INNER]
    if level.sources:
        smooth = blur(filled, _GRAIN_SIGMA)
        at = pixels_of(holes)
        filled[at] = smooth[at] + level.sources.borrowed(filled - smooth, holes)
    return filled / scale, level.sources


def _halvings(depth: Floats) -> int:
    return math.ceil(math.log2(max(float(depth.max()) / _DEEPEST, 1)))


class _Level:
    """One copy of the pyramid. Its first guess is the `coarser` one's result, or else smooth."""

    def __init__(self, image: Floats, holes: Mask, coarser: "_Level | None") -> None:
        self._zoom: int = 2 * coarser._zoom if coarser else 1  # from the coarsest
        self._turn: int = coarser._turn if coarser else 0
        self._earlier: tuple[Sources | None, int] = coarser.sources if coarser else None, 2
        self.sources: Sources | None = None
        self._seam: Floats | None = None
        box = bounds(holes).grown(2).aligned(2) & Box.of(holes)
        if coarser:
            rows, columns = (slice(each.start // 2, -(-each.stop // 2)) for each in box.slices)
            guess = enlarge(coarser.image[INNER][rows, columns].copy(), 2, box.shape)
        elif holes.all():  # halving has swallowed the last known pixels
            guess = np.full_like(image, _MEAN_LEVEL)
        else:
            guess = harmonic(image[box.slices] / 255, holes[box.slices]) * 255
        np.copyto(image[box.slices], guess, where=holes[box.slices][..., None])
        self.image: Floats = padded(image, repeating=True)
        self._holes, self._clean = padded(holes), padded(~holes)
        self._near = bounds(self._holes).grown(MARGIN).slices

    def settle(self, plan: _Round, progress: Progress) -> None:
        """Match and vote, with ever more trust in the guess."""
        holes, clean, near, zoom = self._holes, self._clean, self._near, self._zoom
        energy = Energy(
            _BRIGHTNESS_RANGE, _LOCALITY_WEIGHT, _STEEPNESS / zoom, _NEAR * zoom, _REACH * zoom,
            plan.coherence, _TOLERANCE,
        )  # fmt: skip
        depth, voted = np.zeros(holes.shape, np.float32), np.zeros_like(holes)
        depth[near] = distance_to(~holes[near]) / zoom
        voted[near] = holes[near] | (dilate(holes[near], 1) & clean[near])  # with a rim
        windows = Windows(self.image, voted, clean, depth, plan.radius, energy, plan.stride)
        if not windows.start_from(self._earlier_offsets(windows.centres)):
            self.sources = None
            return

        inside = holes[windows.pixels]
        gap = tuple(axis[inside] for axis in windows.pixels)
        trust = np.zeros(self.image.shape, np.float32)
        for done in range(plan.passes):
            progress(0.0, "Healing")
            in_guess = np.float32(_FIRST_TRUST ** (1 - done / plan.passes))
            trust[near] = cv2.merge([clean[near] + in_guess * holes[near]] * 3)
            for _ in range(_FIRST_SEARCHES if self._turn == 0 else 1):
                self._turn += 1
                windows.match(self._turn, trust)
            votes = windows.vote()
            self.image[gap] = votes.compress(inside, axis=0)

        rim = tuple(axis[~inside] for axis in windows.pixels)
        self._seam = np.zeros(self.image.shape, np.float32)
        self._seam[rim] = self.image[rim] - votes[~inside]
        nodes = (side // plan.stride + 2 for side in holes.shape)
        offsets = np.zeros((*nodes, 2), np.int32)
        offsets[tuple(windows.centres.T // plan.stride)] = windows.offsets
        self.sources = Sources(offsets, plan.stride)
        self._earlier = self.sources, 1

    def close_seam(self) -> None:
        """Spread over the gap what the votes miss of the known pixels on its rim."""
        if self._seam is not None:
            holes = self._holes[INNER]
            box = (bounds(holes).grown(1) & Box.of(holes)).slices
            step = np.tanh(self._seam[INNER][box] / _LARGEST_SEAM) * (_LARGEST_SEAM / 255)
            spread, own = harmonic(step, holes[box]) * 255, self.image[INNER][box]
            np.add(own, spread, out=own, where=holes[box][..., None])

    def _earlier_offsets(self, centres: Labels) -> Labels:
        sources, factor = self._earlier
        if sources is None:
            return np.zeros_like(centres)
        nodes = ((centres - MARGIN) // factor + MARGIN + sources.stride // 2) // sources.stride
        return sources.offsets[tuple(nodes.T)] * np.int32(factor)

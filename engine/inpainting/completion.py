"""Filling a gap in anything, at the picture's own resolution, by Kawai's energy minimisation.

A coarse copy settles how edges cross the gap, and each finer one sharpens that with fewer, larger
windows. Votes are means, which lose noise and fine texture, so those are copied afterwards.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box
from engine.core.progress import Progress, silent
from engine.core.raster import bounds, dilate, distance_to, enlarge, shrink
from engine.inpainting import _borrow
from engine.inpainting.poisson import harmonic
from engine.inpainting.windows import INNER, MARGIN, Energy, Windows, padded


class _Round(NamedTuple):
    radius: int
    stride: int
    passes: int
    coherence: float


_FIRST = _Round(radius=4, stride=1, passes=8, coherence=0.05)
_SECOND = _Round(radius=4, stride=2, passes=5, coherence=0.1)
_LATER = _Round(radius=4, stride=5, passes=3, coherence=0.1)
_LAST = _Round(radius=5, stride=6, passes=2, coherence=0.1)

# In pixels of the coarsest copy.
_DEEPEST = 7.0  # from a gap's edge to its middle
_SURROUND = 14  # where sources are sought
_NEAR = 14.0  # more than a gap's depth and a window, or a faint edge would give way to locality
_REACH = 20
_STEEPNESS = 0.4  # for each pixel

_LEAST_SURROUND = 56  # pixels
_WHITE = 255.0
_MEAN_LEVEL = 128.0  # any picture is scaled to this intensity, so the weights suit every tone
_BRIGHTNESS_RANGE = 0.05
_LOCALITY_WEIGHT = 60.0
_TOLERANCE = 40.0  # intensity
_FIRST_TRUST = 0.05  # in the guess, beside a known pixel's 1. It rises with each pass
_FIRST_SEARCHES = 3  # before the first vote
_LARGEST_SEAM = 12.0  # intensity. A larger step is an edge that missed, and would smear
_GRAIN_SIGMA = 2.5  # pixels; what is finer is copied
_GRAIN_KERNEL = 13, 13
_DARKEST = 1e-6


@dataclass(frozen=True, eq=False)
class Sources:
    """Where a gap's pixels came from."""

    offsets: Labels  # (rows, columns, 2) dy and dx, for every `stride`-th pixel from -MARGIN
    stride: int

    def add_borrowed(self, detail: Floats, holes: Mask, image: Floats) -> None:
        """Add the sources' `detail`, whose mean is 0, to the `holes` of `image`."""
        if not detail.shape == image.shape == (*holes.shape, 3):
            raise ValueError(f"cannot borrow {detail.shape} for {holes.shape} of {image.shape}")
        mask = np.ascontiguousarray(holes).view(np.uint8)
        _borrow.borrow(detail, mask, self.offsets, self.stride, MARGIN, image)


def surround(holes: Mask) -> int:
    """Return how many pixels round `holes` their completion should be given to borrow from."""
    return max(_SURROUND << _halvings(distance_to(~padded(holes))), _LEAST_SURROUND)


def complete(
    image: Floats, holes: Mask, avoid: Mask | None = None, progress: Progress = silent
) -> tuple[Floats, Sources | None]:
    """Return `image` with its `holes` filled, whatever they held, and the sources.

    `image` is (H, W, 3) light to the power of 1 / GAMMA, and some of it must be known. Nothing
    is copied from `avoid`. Where no window fits into the rest, the fill is smooth and there
    are no sources.
    """
    holes = np.ascontiguousarray(holes)
    known = (~holes).view(np.uint8)
    scale = np.float32(_MEAN_LEVEL / max(np.mean(cv2.mean(image, known)[:3]), _DARKEST))
    copies = [(cv2.copyTo(image, known) * scale, holes, holes if avoid is None else holes | avoid)]
    halvings = _halvings(distance_to(~holes))
    for _ in range(halvings):
        finer, gap, unfit = copies[-1]
        copies.append((shrink(finer, 2), _halved(gap), _halved(unfit)))

    level = _Level(*copies.pop(), None)
    level.settle(_FIRST, progress)
    for finer_by in range(1, halvings + 1):
        level = _Level(*copies.pop(), level)
        level.settle(_LAST if not copies else _SECOND if finer_by == 1 else _LATER, progress)
    if not halvings:
        level.settle(_LAST, progress)

    level.close_seam()
    filled = level.image[INNER] * (1 / scale)
    if level.sources:
        smooth = cv2.GaussianBlur(filled, _GRAIN_KERNEL, _GRAIN_SIGMA)
        detail = filled - smooth
        cv2.copyTo(smooth, holes.view(np.uint8), filled)
        level.sources.add_borrowed(detail, holes, filled)
    return filled, level.sources


def _halvings(depth: Floats) -> int:
    return math.ceil(math.log2(max(float(depth.max()) / _DEEPEST, 1)))


def _halved(mask: Mask) -> Mask:
    return shrink(mask.view(np.uint8) * np.uint8(255), 2) > 0


def _as_records(colours: Floats) -> NDArray[np.void]:
    """Return a flat view with one item for each pixel, which NumPy indexes much faster."""
    return colours.reshape(-1).view(np.dtype((np.void, 3 * colours.itemsize)))


class _Level:
    """One copy of the pyramid. Its first guess is the `coarser` one's result, or else smooth."""

    def __init__(self, image: Floats, holes: Mask, unfit: Mask, coarser: "_Level | None") -> None:
        self._zoom: int = 2 * coarser._zoom if coarser else 1  # from the coarsest
        self._turn: int = coarser._turn if coarser else 0
        self._earlier: tuple[Sources | None, int] = coarser.sources if coarser else None, 2
        self.sources: Sources | None = None
        self._seam: tuple[tuple[Labels, ...], Floats] | None = None  # the rim, and its misses
        box = bounds(holes).grown(2).aligned(2) & Box.of(holes)
        if coarser:
            rows, columns = (slice(each.start // 2, -(-each.stop // 2)) for each in box.slices)
            guess = enlarge(coarser.image[INNER][rows, columns].copy(), 2, box.shape)
        elif holes.all():  # halving has swallowed the last known pixels
            guess = np.full_like(image, _MEAN_LEVEL)
        else:
            guess = harmonic(image[box.slices], holes[box.slices], _WHITE)
        cv2.copyTo(guess, holes[box.slices].view(np.uint8), image[box.slices])
        self.image: Floats = padded(image, repeating=True)
        self._holes, self._known, self._clean = padded(holes), padded(~holes), padded(~unfit)
        self._near = bounds(self._holes).grown(MARGIN).slices

    def settle(self, plan: _Round, progress: Progress) -> None:
        """Match and vote, with ever more trust in the guess."""
        holes, known, near, zoom = self._holes, self._known, self._near, self._zoom
        energy = Energy(
            _BRIGHTNESS_RANGE, _LOCALITY_WEIGHT, _STEEPNESS / zoom, _NEAR * zoom, _REACH * zoom,
            plan.coherence, _TOLERANCE,
        )  # fmt: skip
        depth, voted = np.zeros(holes.shape, np.float32), np.zeros_like(holes)
        depth[near] = distance_to(~holes[near]) / zoom
        voted[near] = holes[near] | (dilate(holes[near], 1) & known[near])  # with a rim
        windows = Windows(self.image, voted, self._clean, depth, plan.radius, energy, plan.stride)
        if not windows.start_from(self._earlier_offsets(windows.centres)):
            self.sources = None
            return

        places = np.flatnonzero(voted)
        inside = holes.take(places)
        gap, samples = places[inside], _as_records(self.image)
        trust = np.zeros(self.image.shape, np.float32)
        for done in range(plan.passes):
            progress(0.0, "Healing")
            in_guess = np.float32(_FIRST_TRUST ** (1 - done / plan.passes))
            trust[near] = cv2.merge([known[near] + in_guess * holes[near]] * 3)
            for _ in range(_FIRST_SEARCHES if self._turn == 0 else 1):
                self._turn += 1
                windows.match(self._turn, trust)
            votes = windows.vote()
            samples[gap] = _as_records(votes)[inside]

        rim = tuple(axis[~inside] for axis in windows.pixels)
        self._seam = rim, self.image[rim] - votes[~inside]
        nodes = (side // plan.stride + 2 for side in holes.shape)
        offsets = np.zeros((*nodes, 2), np.int32)
        offsets[tuple(windows.centres.T // plan.stride)] = windows.offsets
        self.sources = Sources(offsets, plan.stride)
        self._earlier = self.sources, 1

    def close_seam(self) -> None:
        """Spread over the gap what the votes miss of the known pixels on its rim."""
        if self._seam:
            (rows, columns), misses = self._seam
            box = bounds(self._holes).grown(1) & Box.of(self._holes).grown(-MARGIN)
            holes, own = self._holes[box.slices], self.image[box.slices]
            step = np.zeros(own.shape, np.float32)
            step[rows - box.top, columns - box.left] = np.tanh(misses / _LARGEST_SEAM)
            spread = harmonic(step * _LARGEST_SEAM, holes, _WHITE)
            cv2.add(own, spread, own, holes.view(np.uint8))

    def _earlier_offsets(self, centres: Labels) -> Labels:
        sources, factor = self._earlier
        if sources is None:
            return np.zeros_like(centres)
        nodes = ((centres - MARGIN) // factor + MARGIN + sources.stride // 2) // sources.stride
        return sources.offsets[tuple(nodes.T)] * np.int32(factor)

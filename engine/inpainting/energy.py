"""The mottle of skin in a gap, by energy minimisation as Kawai, Sato & Yokoya give it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.raster import distance_to, resize, shrink
from engine.inpainting.windows import GAMMA, INNER, Energy, Windows, padded

_SKIN_LEVEL = 170.0  # any skin is scaled to this intensity, so the weights suit every tone
_SAMPLED = 11  # every so many pixels tell that tone
_FINE_RADII = (4, 3, 2, 1)  # windows from 9 down to 3
_COARSE_RADII = (3,)
_DEEPEST = 6  # pixels to a gap's edge; a deeper gap is first solved at half the size
_SMALLEST_HALVED = 32  # pixels across
_MOST_PASSES = 3
_SETTLED = 0.97  # of the pass before's energy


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
    exposure = np.float32(density[clean][::_SAMPLED].mean() / GAMMA + np.log(_SKIN_LEVEL))
    image = np.exp(exposure - density / np.float32(GAMMA))
    solver = _Solver(extensions or Extensions())
    solved = solver.solve(image, holes, clean, _FINE_RADII)
    if solved is None:
        return None
    return (exposure - np.log(solved[0])) * np.float32(GAMMA)


class _Solver:
    def __init__(self, extensions: Extensions) -> None:
        self._energy, self._turn = Energy(), 0
        if not extensions.brightness:
            self._energy = replace(self._energy, brightness_range=0)
        if not extensions.locality:
            self._energy = replace(self._energy, locality_weight=0, reach=None)

    def solve(
        self, image: Floats, holes: Mask, clean: Mask, radii: tuple[int, ...]
    ) -> tuple[Floats, Labels] | None:
        depth = distance_to(~holes)
        offsets = np.zeros((*holes.shape, 2), np.int32)
        if depth.max() > _DEEPEST and min(holes.shape) > _SMALLEST_HALVED:
            small_holes, small_clean = (shrink(m.astype(np.float32), 2) for m in (holes, clean))
            coarse = self.solve(shrink(image, 2), small_holes > 0, small_clean == 1, _COARSE_RADII)
            if coarse:
                image = np.where(holes[..., None], resize(coarse[0], holes.shape), image)
                offsets = 2 * coarse[1].repeat(2, 0).repeat(2, 1)[: len(holes), : holes.shape[1]]

        image, offsets = padded(image, repeating=True), padded(offsets)
        holes, clean, depth = padded(holes), padded(clean), padded(depth)
        settled = [self._settle(image, holes, clean, depth, offsets, radius) for radius in radii]
        return (image[INNER], offsets[INNER]) if any(settled) else None

    def _settle(
        self, image: Floats, holes: Mask, clean: Mask, depth: Floats, offsets: Labels, radius: int
    ) -> bool:
        """Match and vote with one window size, in place. Return whether there were sources."""
        windows = Windows(image, holes, clean, depth, radius, self._energy)
        if not windows.start_from(offsets[windows.at]):
            return False
        energy = np.inf
        for _ in range(_MOST_PASSES):
            self._turn += 1
            before, energy = energy, windows.match(self._turn)
            image[windows.pixels] = windows.vote()
            if energy > _SETTLED * before:
                break
        offsets[windows.at] = windows.offsets
        return True

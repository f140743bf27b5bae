"""A gap's fill. It is found once, without the retouch, and then fitted to any retouch.

So a slider neither searches again nor makes a repair jump to other sources.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Mask, Pixels
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.core.raster import blur, bounds, dilate, distance_to, pixels_of
from engine.handwork.tiles import TiledImage
from engine.inpainting.completion import Sources, complete
from engine.inpainting.poisson import harmonic
from engine.inpainting.windows import GAMMA
from engine.photo.colour import TOE, ColourSpace

_LEAST_DETAIL_SIGMA = 3.0  # pixels
_DETAIL_SIGMA = 0.5  # of a gap's depth; finer changes of the retouch are copied with the sources


@dataclass(frozen=True, eq=False)
class Repair:
    """It keeps only the gap's own pixels, since a photo may have thousands."""

    surround: Box  # what it was made from
    tones: Floats  # (N, 3) of the gap and its rim, in raster order
    sources: Sources | None

    def drawn(self, image: TiledImage, box: Box, gap: Mask, space: ColourSpace) -> Pixels:
        """Return a box of `image` as it is under the `gap`, which is the one that was filled."""
        pixels, with_rim = image.read(box), _with_rim(gap)
        fill = np.zeros(pixels.shape, np.float32)
        fill[pixels_of(with_rim)] = self.tones
        if self.sources and any(each.grid.box.overlaps(self.surround) for each in image.retouch):
            fill[pixels_of(with_rim)] += self._retouch_of_sources(image, box, with_rim, space)
        if image.retouch:
            tight = (bounds(with_rim)).slices
            fill[tight] += harmonic(_tones(pixels[tight], space) - fill[tight], gap[tight])
        light = np.maximum(fill, 0) ** np.float32(GAMMA) - np.float32(TOE)
        return space.encode(np.maximum(light, 0), pixels.dtype)

    def _retouch_of_sources(
        self, image: TiledImage, box: Box, gap: Mask, space: ColourSpace
    ) -> Floats:
        """Or a blemish that the retouch took away would come back as a copy."""
        assert self.sources
        change = _tones(image.unpainted(self.surround), space)
        change -= _tones(image.original(self.surround), space)
        sigma = max(_DETAIL_SIGMA * float(distance_to(~gap).max()), _LEAST_DETAIL_SIGMA)
        detail = change - blur(change, min(sigma, max(gap.shape)))
        return self.sources.borrowed(detail, placed(gap, box, self.surround))


def find_repair(
    pixels: Pixels, surround: Box, gap: Mask, space: ColourSpace, progress: Progress
) -> Repair:
    """Fill a `gap` in the `pixels` of a box."""
    filled, sources = complete(_tones(pixels, space), gap, progress)
    return Repair(surround, filled[pixels_of(_with_rim(gap))], sources)


def placed(mask: Mask, box: Box, outer: Box) -> Mask:
    """Return the mask of a box as one of an `outer` box."""
    larger = np.zeros(outer.shape, np.bool_)
    larger[box.within(outer).slices] = mask
    return larger


def _with_rim(gap: Mask) -> Mask:
    return dilate(gap, 1)


def _tones(pixels: Pixels, space: ColourSpace) -> Floats:
    return np.exp(space.density(pixels) * np.float32(-1 / GAMMA))

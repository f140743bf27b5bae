"""A gap's fill. It is found once, without the retouch, and then fitted to any retouch.

So a slider neither searches again nor makes a repair jump to other sources.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.core.arrays import Mask, Pixels
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.core.raster import blur, dilate, distance_to
from engine.handwork.tiles import TiledImage
from engine.inpainting.completion import Sources, complete
from engine.inpainting.poisson import harmonic
from engine.inpainting.windows import GAMMA
from engine.photo.colour import TOE, ColourSpace
from engine.photo.samples import rounded, white

_LEAST_DETAIL_SIGMA = 3.0  # pixels
_DETAIL_SIGMA = 0.5  # of a gap's depth; finer changes of the retouch are copied with the sources


@dataclass(frozen=True, eq=False)
class StrokeRepair:
    """It keeps only the gap's own pixels, since a photo may have thousands."""

    surround: Box  # what it was made from
    pixels: Pixels  # (N, 3) of the gap and its rim, in raster order
    sources: Sources | None

    def drawn(self, image: TiledImage, old: Pixels, box: Box, gap: Mask) -> Pixels:
        """Return the fill for the `old` pixels of a box. The `gap` is the one that was filled."""
        fill, with_rim = old.copy(), _with_rim(gap)
        fill.reshape(-1, 3)[np.flatnonzero(with_rim)] = self.pixels
        if not image.retouch:
            return fill
        values = fill.astype(np.float32)
        if self.sources and any(each.grid.box.overlaps(self.surround) for each in image.retouch):
            # Or a blemish that the retouch took away would come back as a copy.
            retouched, original = image.unpainted(self.surround), image.original(self.surround)
            change = cv2.subtract(retouched, original, dtype=cv2.CV_32F)
            depth = min(float(distance_to(~gap).max()), max(gap.shape))
            change -= blur(change, max(_DETAIL_SIGMA * depth, _LEAST_DETAIL_SIGMA))
            borrowed = np.zeros(change.shape, np.float32)
            self.sources.add_borrowed(change, placed(with_rim, box, self.surround), borrowed)
            values += borrowed[box.within(self.surround).slices]
        return rounded(values + harmonic(old - values, gap, white(old.dtype)), old.dtype)


def tone_space(space: ColourSpace) -> ColourSpace:
    """Return a space whose "light" is what windows are compared in, however the photo is stored."""
    return replace(space, curves=(space.curves + np.float32(TOE)) ** np.float32(1 / GAMMA))


def find_repair(
    pixels: Pixels, surround: Box, gap: Mask, avoid: Mask, tones: ColourSpace, progress: Progress
) -> StrokeRepair:
    """Fill a `gap` in the `pixels` of a box, not from `avoid`. `tones` is their `tone_space`."""
    filled, sources = complete(tones.light(pixels), gap, avoid, progress)
    own = filled.reshape(-1, 3).take(np.flatnonzero(_with_rim(gap)), axis=0)
    return StrokeRepair(surround, tones.encode(np.maximum(own, 0)[None], pixels.dtype)[0], sources)


def placed(mask: Mask, box: Box, outer: Box) -> Mask:
    """Return the mask of a box as one of an `outer` box."""
    larger = np.zeros(outer.shape, np.bool_)
    larger[box.within(outer).slices] = mask
    return larger


def _with_rim(gap: Mask) -> Mask:
    return dilate(gap, 1)

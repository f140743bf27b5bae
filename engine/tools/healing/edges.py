"""The edges that a repair must keep: a jaw, a lip or a hairline."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import blur, bounds, components, dilate, resize, shrink, smoothstep

# In analysis pixels.
_SURROUND = 12
_THINNEST_SIDE = 9  # anything thinner is a line or a hair, which the brush is there to heal
_SOFTEST = 7  # half the width of an edge

_LEAST_STEP = 0.25  # density between the two sides, over the three channels
_LEAST_SEPARATION = 4.0  # times the spread within a side; an even slope of light gives under 3
_LEAST_SHARE = 0.08  # of the surround
_STEEP = 0.03, 0.055  # density for each analysis pixel
_RAMP = 0.06, 0.94  # of the way from one side's colour to the other's


def edge_under(density: Density, brushed: Mask) -> Mask:
    """Return the pixels of an edge that runs through the `brushed` ones, if there is one.

    Held as they are, they part the gap in two, and each side is filled from its own side.
    """
    edge = np.zeros_like(brushed)
    if not brushed.any():
        return edge
    near = dilate(brushed, _SURROUND)
    box = bounds(near).slices
    near, ring = near[box], near[box] & ~brushed[box]
    progress = _across_two_sides(blur(density[box], 1.0), ring)
    if progress is None:
        return edge
    far = cv2.medianBlur((progress > 0.5).view(np.uint8), _THINNEST_SIDE).view(np.bool_)
    if not _LEAST_SHARE < far[ring].mean() < 1 - _LEAST_SHARE:
        return edge
    # An island of the other side's colour is the flaw itself.
    for side in (True, False):
        pieces, _ = components((far == side) & near)
        far ^= (pieces > 0) & ~np.isin(pieces, pieces[ring])

    def border(reach: float) -> Mask:
        return dilate(far & near, reach) & dilate(~far & near, reach)

    ramp = border(_SOFTEST) & (progress > _RAMP[0]) & (progress < _RAMP[1])
    edge[box] = border(2) | dilate(ramp, 2)
    return edge


def _across_two_sides(density: Density, ring: Mask) -> Floats | None:
    """Split the ring's colours in two. Return each pixel's place from 0 at one to 1 at the other.

    None if they are not two distinct colours.
    """
    colours = density[ring]
    if len(colours) < 2 * _SURROUND:
        return None
    centred = colours - colours.mean(0)
    far = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(4):
        if far.all() or not far.any():
            return None
        first, second = np.median(colours[~far], axis=0), np.median(colours[far], axis=0)
        step = float(np.linalg.norm(second - first))
        if step < _LEAST_STEP:
            return None
        progress: Floats = (density - first) @ ((second - first) / step**2)
        far = progress[ring] > 0.5
    spread = 1.5 * np.median(np.abs(progress[ring] - far))
    return progress if spread * _LEAST_SEPARATION < 1 else None


def outlines(darkness: Floats) -> Floats:
    """Return 1 where the light changes as steeply as at an outline, and 0 on open skin."""
    smooth = blur(shrink(darkness, 2), 1.5)
    slopes = (cv2.Sobel(smooth, -1, *order, scale=1 / 16) for order in ((1, 0), (0, 1)))
    return resize(smoothstep(np.hypot(*slopes), *_STEEP), darkness.shape)

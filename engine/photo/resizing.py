"""Making a picture smaller."""

import numpy as np

from engine.core.arrays import Pixels
from engine.photo.samples import rounded, white
from engine.photo.vips import to_image, to_samples


def shrunk_to(samples: Pixels, long_edge: int | None, *, has_alpha: bool = False) -> Pixels:
    """Return (H, W, C) samples at most `long_edge` wide and high, by a Lanczos filter."""
    height, width = samples.shape[:2]
    if long_edge is None or max(height, width) <= long_edge:
        return samples
    across, down = (
        max(round(side * long_edge / max(height, width)), 1) / side for side in (width, height)
    )
    image = to_image(samples)
    if not has_alpha:
        return to_samples(image.resize(across, vscale=down))
    # Weighted by alpha, so that the colour of unseen pixels does not bleed into edges.
    opaque = white(samples.dtype)
    image = image.premultiply(max_alpha=opaque).resize(across, vscale=down)
    return rounded(np.asarray(to_samples(image.unpremultiply(max_alpha=opaque))), samples.dtype)

"""A person's own colour, by which their skin is told from what only the parser takes for skin."""

import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import mix, smoothstep
from engine.scene.site import Site

LUMINANCE = (0.2126, 0.7152, 0.0722)

TO_OPPONENT = np.array([LUMINANCE, (-1, 1, 0), (0, -1, 1)], np.float32)
"""From density to darkness, redness and yellowness. The last two leave the luminance alone."""

FROM_OPPONENT = np.linalg.inv(TO_OPPONENT).astype(np.float32)

_RICHNESS = 0.2, 2.5  # times the face's: sheen pales skin, and shadow deepens it
_LIKE = 0.3, 0.8  # density off those colours, from a flush to surely something else


def usual_colour(site: Site) -> Floats | None:
    """Return the median darkness, redness and yellowness of a site's skin, if it has any."""

    def compute() -> Floats | None:
        samples = site.density[::4, ::4][site.skin[::4, ::4]]
        return np.median(samples @ TO_OPPONENT.T, axis=0) if len(samples) else None

    return site.cache.get("usual colour", None, compute)


def likeness(density: Density, face: Site) -> Floats:
    """Return 1 for colours that this face's skin may have elsewhere, easing to 0 for others."""
    if (usual := usual_colour(face)) is None:
        return np.ones(density.shape[:2], np.float32)
    redness, yellowness = (mix(density, weights) for weights in TO_OPPONENT[1:])
    _, red, yellow = usual.tolist()
    along = np.clip((redness * red + yellowness * yellow) / (red**2 + yellow**2 + 1e-6), *_RICHNESS)
    return smoothstep(np.hypot(redness - along * red, yellowness - along * yellow), *_LIKE[::-1])

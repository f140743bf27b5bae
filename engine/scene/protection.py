"""What the user has put off limits to every stage."""

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import feather
from engine.recipe import Recipe
from engine.scene.site import Site

_SOFTNESS = 0.025  # eye distances


def allowed_share(site: Site, recipe: Recipe, limit: Mask | None = None) -> Floats | None:
    """Return 0 where the site may not change, easing to 1. None means all 1.

    That is under protecting regions, outside `limit`, a mask of the photo, and under the strokes,
    of which the renderer leaves the tools only those that must hold the shape.
    """
    polygons = tuple(region.points for region in site.regions(recipe, "protect"))
    strokes = site.strokes(recipe)
    if limit is None and not (polygons or strokes):
        return None

    def compute() -> Floats:
        restored = np.zeros(site.shape, np.bool_)
        for stroke in strokes:
            restored |= site.brushed(stroke.points, stroke.radius)
        allowed = feather(~(restored | site.inside(*polygons)), _SOFTNESS * site.unit)
        return (
            allowed
            if limit is None
            else allowed * feather(site.mask_of(limit), _SOFTNESS * site.unit / 2)
        )

    return site.cache.get("allowed", (polygons, strokes), compute)

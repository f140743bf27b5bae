"""How much of each pixel a stroke paints."""

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.geometry import Box, Grid
from engine.core.raster import feather, polygon_mask
from engine.handwork import _cover
from engine.recipe import Point, Stroke

Polygons = tuple[tuple[Point, ...], ...]

_PROTECTION_FADE = 6  # pixels
_PROTECTION_REACH = 2 * _PROTECTION_FADE


def cover_of(stroke: Stroke, grid: Grid) -> Floats:
    """Return the stroke's share, from 0 to 1, of each sample of a grid."""
    box, step = grid.box, grid.step
    places = (np.array(stroke.points) - (box.left, box.top) + 0.5) / step - 0.5
    path = np.column_stack([places, np.divide(stroke.radii, step), stroke.opacities])
    cover = np.zeros(grid.shape, np.float32)
    if stroke.mode == "remove":
        cover[polygon_mask(grid.shape, places)] = stroke.opacity
        path = np.vstack([path, path[:1]])
    _cover.sweep(path.astype(np.float32), stroke.softness, cover)
    return cover


def inside(polygons: Polygons, box: Box) -> Mask:
    return polygon_mask(box.shape, *(np.subtract(each, (box.left, box.top)) for each in polygons))


def unprotected(cover: Floats, box: Box, protected: Polygons) -> Floats:
    """Return the cover of a box, eased to 0 at the protected polygons."""
    around = box.grown(_PROTECTION_REACH)
    if not (protected and (mask := inside(protected, around)).any()):
        return cover
    return cover * feather(~mask, _PROTECTION_FADE)[box.within(around).slices]

"""Stray hairs, each whole. A hair that went in pieces would leave stubs."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import GREY, blur, components, dilate, distance_to, mix, resize, shrink
from engine.detection import planes
from engine.detection.flaws import FlawMap
from engine.detection.gabor import strongest_response
from engine.recipe import USUAL_SENSITIVITY
from engine.scene.site import Site

# Chances, once they are gathered along the hair.
_SEEN = 0.07  # enough to carry on a hair that is sure elsewhere
_SURE = 0.3
_USUAL_LENGTH = 0.08  # eye distances that are sure, of the least hair that shows by default
_LOCK = 0.32  # density over the skin beside it, once single hairs are blurred away
_ROOT_REACH = 0.08  # eye distances
_SIGMAS = 0.25, 0.75  # mm
_FINE = 0.38  # of its contrast under the second that is under the first; a crease has about 0.25
_WIDTH = 3.0  # analysis pixels, of the sure part


@dataclass(frozen=True, eq=False)
class StrayHair:
    """One hair, or several that cross."""

    box: Box  # in the analysis image
    shape: Mask  # in the box
    faintness: float
    radius: float = 2.0


def find_hairs(flaws: FlawMap, site: Site, crease: Floats) -> list[StrayHair]:
    """Return the hairs on the site's skin that some sensitivity shows.

    `crease` is the chance of one at each analysis pixel, which a hair must beat.
    """
    chance = flaws.chance(planes.HAIR) * flaws.skin
    if chance.max(initial=0) < _SURE:
        return []
    # The line filters bridge the gaps where a hair catches the light or crosses a shadow.
    (along, _), _ = strongest_response(chance, dilate(chance > _SEEN, 5))
    chance = flaws.enlarged(np.maximum(along, (along + chance) / 2))
    darkness = mix(site.density, GREY)
    labels, boxes = components((chance > _SEEN) & site.skin & ~_locks(darkness))
    sure = chance > _SURE

    def totals(values: Floats | Mask) -> Floats:
        return np.bincount(labels[sure], values[sure], len(boxes) + 1)[1:].astype(np.float32)

    # An even crease looks much like a hair out of focus, but only a hair grows from the head.
    fine, whole = (darkness - blur(darkness, sigma * site.mm) for sigma in _SIGMAS)
    is_hair = totals(fine * whole) > _FINE * totals(whole * whole)
    is_hair &= totals(flaws.enlarged(flaws.chance(planes.HAIR)) - crease) > 0
    if site.head:
        roots = distance_to(site.share("hair")[::2, ::2] > 0.5) < _ROOT_REACH * site.unit / 2
        is_hair |= totals(resize(roots, site.shape)) > 0
    lengths = is_hair * totals(sure) / (_WIDTH * site.unit)
    faintness = USUAL_SENSITIVITY - 0.4 * np.log2(np.maximum(lengths, 1e-6) / _USUAL_LENGTH)
    return [
        StrayHair(boxes[n], labels[boxes[n].slices] == n + 1, float(faintness[n]))
        for n in np.flatnonzero(faintness <= 1).tolist()
    ]


def _locks(darkness: Floats) -> Mask:
    """Many hairs together are part of the hairstyle, and could only be removed in part."""
    coarse = blur(shrink(darkness, 2), 2.0)
    depth = cv2.morphologyEx(coarse, cv2.MORPH_TOPHAT, np.ones((15, 15), np.uint8))
    return resize(dilate(depth > _LOCK, 3), darkness.shape)

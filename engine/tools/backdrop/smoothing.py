"""Bringing each size of detail down to the backdrop's usual level.

So a painted backdrop keeps its mottle, paper keeps its grain, and nothing is left to band.
"""

from itertools import pairwise

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, mix, smoothstep, times

_BANDS = 5  # octaves, from a pixel up
_HAIR_BANDS = 2  # the finest, which hold a flyaway
_LIGHTING_BAND = 3  # from which detail may be the lighting
_USUAL = 0.3  # quantile of a band's local contrast; the flaws may cover most of the backdrop
_FLAW = 1.6, 2.8  # times that
_WINDOW = 1.5  # of the local contrast, in a band's own pixels
_WELL_INSIDE = 0.25, 0.6  # share of plain backdrop near a pixel; beside a person a slope looks bent
_NO_CONTRAST = 1e-4


def flaws_of(density: Density, plain: Mask, hairless: Floats) -> tuple[Density, Floats]:
    """Return the density that flaws add, and how surely each pixel is on a crisp one.

    Fine detail stays where `hairless` is 0.
    """
    weight = plain.astype(np.float32)
    total, means, weights = times(density, weight), [density], [weight]
    for _ in range(_BANDS):
        total, weight = cv2.pyrDown(total), cv2.pyrDown(weight)
        means.append(times(total, 1 / np.maximum(weight, np.float32(_NO_CONTRAST))))
        weights.append(weight)
    details: list[Density] = []
    shares: list[Floats] = []
    for band, (fine, coarse) in enumerate(pairwise(means)):
        size = fine.shape[1::-1]
        details.append(fine - cv2.pyrUp(coarse, dstsize=size))
        inside = smoothstep(cv2.pyrUp(weights[band + 1], dstsize=size), *_WELL_INSIDE)
        share = _excess(details[-1], inside * (weights[band] > _WELL_INSIDE[0]))
        if band < _HAIR_BANDS:
            share *= cv2.resize(hairless, size)
        elif band >= _LIGHTING_BAND:  # a crease has a finer core, and a pool of light has none
            share *= cv2.pyrDown(cv2.dilate(shares[-1], None))
        shares.append(share)
    flaws = np.zeros_like(means[-1])
    for detail, share in zip(details[::-1], shares[::-1], strict=True):
        flaws = cv2.pyrUp(flaws, dstsize=share.shape[::-1]) + times(detail, share)
    return flaws, shares[0]


def _excess(detail: Density, inside: Floats) -> Floats:
    """Return the share of a band's detail that is beyond the usual."""
    if not (inside > 0.5).any():
        return np.zeros_like(inside)
    contrast = cv2.sqrt(blur(mix(detail * detail, GREY) * inside, _WINDOW)) + np.float32(
        _NO_CONTRAST
    )
    ratio = contrast / np.quantile(contrast[inside > 0.5][::3], _USUAL)
    return smoothstep(ratio, *_FLAW) * (1 - 1 / (ratio * ratio)) * inside

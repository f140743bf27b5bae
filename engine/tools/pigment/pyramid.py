"""A Laplacian pyramid of a pigment map, and the features of its layers (equations 1-5)."""

from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np

from engine.core.arrays import Floats

LAYER_MM = (1, 2, 4, 8, 16)
"""The shortest wavelength in each layer. The paper's end near 5 mm, but blotches run to 15."""

TAILED = (1, 2, 3)
"""The layers whose histograms have a tail of dark spots."""

THRESHOLD = 1.5
"""Where the tail starts, in sigmas."""

GAUSSIAN_TAIL = 0.0668
_LEAST_SIGMA = 1e-4


def reductions(image: Floats) -> list[Floats]:
    """Return the image at each layer's size, and once smaller."""
    levels = [image]
    for _ in LAYER_MM:
        levels.append(cv2.pyrDown(levels[-1]))
    return levels


def layers_of(image: Floats, weights: Sequence[Floats]) -> list[Floats]:
    """Return the band-pass layers, finest first, of the pixels that have weight.

    `weights` are the `reductions` of a weight map. The rest count for nothing, so that lips and
    hair cause no ringing in the skin beside them.
    """
    means = [
        total / np.maximum(weight, np.float32(1e-6))
        for total, weight in zip(reductions(image * weights[0]), weights, strict=True)
    ]
    return [fine - _enlarged(coarse, fine) for fine, coarse in pairwise(means)]


def collapse(layers: Sequence[Floats]) -> Floats:
    total = layers[-1]
    for layer in reversed(layers[:-1]):
        total = layer + _enlarged(total, layer)
    return total


def _enlarged(coarse: Floats, like: Floats) -> Floats:
    return cv2.pyrUp(coarse, dstsize=like.shape[::-1])


def features_of(layers: Sequence[Floats], weights: Sequence[Floats]) -> Floats:
    """Return the logs of each layer's Gaussian width, then of each tail's share.

    In logs, equal steps are about equally noticeable, which stands in for the paper's
    unpublished just-noticeable differences.
    """
    sigmas, tails = [], []
    for index, (layer, weight) in enumerate(zip(layers, weights, strict=False)):
        # The dark side holds the spots, so a tailed layer's width is that of its light side.
        side = weight * (layer <= 0) if index in TAILED else weight
        moment = float((side * layer * layer).sum() / max(side.sum(), 1e-6))
        sigmas.append(max(moment**0.5, _LEAST_SIGMA))
        if index in TAILED:
            beyond = (weight * (layer > THRESHOLD * sigmas[-1])).sum()
            tails.append((beyond + 5 * GAUSSIAN_TAIL) / (weight.sum() + 5))
    return np.log(np.array(sigmas + tails, np.float32))

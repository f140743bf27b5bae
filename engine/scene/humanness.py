"""Telling people from pets. The detectors, the mesh and the parser take a cat for a person."""

from functools import cache

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import pieces_touching
from engine.core.resources import resource_path

FILE = "human_skin.npz"

# `fit_human_skin` finds about 0.75 and more, but it has no babies and no feet.
_LEAST_OF_A_FACE, _MOST_OF_A_MUZZLE, _LEAST_OF_SKIN = 0.4, 0.3, 0.6
_FEWEST_PATCHES = 3
_SOME_SKIN = 0.05  # share of a patch


def is_human(face: Floats) -> bool:
    """Judge DINOv2's mean features, (384,), over a face."""
    return bool(share_in(_bases()["face"], face) > _LEAST_OF_A_FACE)


def animal_patches(features: Floats, face: Floats, body: Floats) -> Mask:
    """Return an animal's face, given the parser's shares for each patch, and the fur joined to it.

    Legs and feet are hardly more like the fitted skin than fur is, so that alone will not do.
    """
    muzzle = (face > 0.5) & (
        share_in(_bases()["face"], pool_neighbours(features, face)) < _MOST_OF_A_MUZZLE
    )
    if np.count_nonzero(muzzle) < _FEWEST_PATCHES:
        return np.zeros_like(muzzle)
    unlike = share_in(_bases()["skin"], pool_neighbours(features, face + body)) < _LEAST_OF_SKIN
    return pieces_touching(muzzle | (unlike & (face + body > _SOME_SKIN)), muzzle)


def pool_neighbours(features: Floats, skin: Floats) -> Floats:
    """Sum each patch's features with its neighbours', by their share of `skin`."""
    weighed = features.astype(np.float32) * (skin[..., None] + np.float32(1e-3))
    parts = np.split(weighed, 3, axis=2)  # OpenCV takes 128 channels at most
    return np.dstack([cv2.blur(np.ascontiguousarray(each), (3, 3)) for each in parts])


def share_in(basis: Floats, features: Floats) -> Floats:
    """Return the share of the features' energy that lies in the span of orthonormal rows."""
    return np.square(features @ basis.T).sum(-1) / np.square(features).sum(-1)


@cache
def _bases() -> dict[str, Floats]:
    with np.load(resource_path("models", FILE)) as stored:
        return {name: basis.astype(np.float32) for name, basis in stored.items()}

"""Telling a studio backdrop from people, props and real scenes, by DINOv2's features."""

from functools import cache

import numpy as np

from engine.core.arrays import Floats
from engine.core.resources import resource_path
from engine.scene.parser import Segmentation

FILE = "backdrop.npy"


def backdrop_chance(whole: Segmentation) -> Floats:
    """Return the chance that each of a segmentation's patches shows only a backdrop."""
    weights = _weights()
    logits = whole.features.astype(np.float32) @ weights[:-1] + weights[-1]
    return (1 + np.tanh(logits / 2)) / 2


@cache
def _weights() -> Floats:
    return np.load(resource_path("models", FILE))

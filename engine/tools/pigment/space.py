"""The principal space of pigment texture, and tables that move a layer in it (equations 7-10)."""

import math
from functools import cache

import msgspec
import numpy as np

from engine.core.arrays import Floats
from engine.core.resources import resource_path
from engine.tools.pigment.pyramid import LAYER_MM, TAILED, THRESHOLD

FILE = "pigment_space.json"

AMOUNTS = np.linspace(-2, 2, 17)
"""The rows of a table. The sliders reach 1."""

SIGMAS = np.linspace(-8, 8, 129)
"""The columns of a table: a layer's value over its Gaussian width."""

_EVENEST = 0.12  # the layers' mean width at -1, over the photo's own
_MOST_MOTTLED = 2.15  # and at +1
# Evening only takes away, but mottling exaggerates, sheen and coloured light included. So it
# favours the size of real blotches, and has limits: past them a spot turns orange, and skin
# with less than no melanin turns blue.
_MOTTLING = (1.0, 1.5, 1.3, 0.5, 0.1)  # by layer
_LARGEST_PUSH = (0.3, 0.1)  # units of pigment added and taken, in one layer


class Direction(msgspec.Struct, frozen=True):
    """A regression of one attribute on the three components."""

    features: tuple[float, ...]  # the change in the features for one unit of the attribute
    correlation: float  # on people left out of the fit


class PigmentSpace(msgspec.Struct, frozen=True):
    explained_variance: float
    unevenness: Direction
    age: Direction  # per year; only measured, as the paper does


class Spaces(msgspec.Struct, frozen=True):
    melanin: PigmentSpace
    haemoglobin: PigmentSpace


@cache
def spaces() -> Spaces:
    return msgspec.json.decode(resource_path("models", FILE).read_bytes(), type=Spaces)


def matching_tables(features: Floats, direction: Direction) -> Floats:
    """Return (layers, AMOUNTS, SIGMAS): the change to each value, in sigmas.

    Each row matches the histogram that `features` describe to the one that they describe after a
    move along `direction`. The move is added to the photo's own features, so row 0 is all zero.
    """
    count = len(LAYER_MM)
    step = np.array(direction.features) / np.mean(direction.features[:count])
    tables = np.zeros((count, len(AMOUNTS), len(SIGMAS)), np.float32)
    for row, amount in enumerate(AMOUNTS):
        if amount == 0:
            continue
        # The eye reads contrast linearly, so the slider does too as far as it can.
        gain = 1 + amount * (_MOST_MOTTLED - 1 if amount > 0 else 1 - _EVENEST)
        move = step * np.log(max(gain, _EVENEST / 2))
        for layer in range(count):
            matched = SIGMAS
            if layer in TAILED:
                tail = count + TAILED.index(layer)
                before, after = np.exp(features[tail]), np.exp(features[tail] + move[tail])
                matched = np.interp(_surprise(before), _surprise(after), SIGMAS)
            change = matched * np.exp(move[layer]) - SIGMAS
            if amount > 0:
                limit = np.where(change > 0, *_LARGEST_PUSH) / np.exp(features[layer])
                change = limit * np.tanh(_MOTTLING[layer] * change / limit)
            tables[layer, row] = change
    return tables


def _surprise(tail: float) -> Floats:
    """Return the logit of the modelled distribution at `SIGMAS`: a Gaussian, then an exponential.

    Matching logits keeps its precision in both tails, where the distribution itself rounds off.
    """
    tail = float(np.clip(tail, 0.01, 0.3))
    below = _NORMAL * (1 - tail) / np.interp(THRESHOLD, SIGMAS, _NORMAL)
    # Equation 5: the exponential starts at the Gaussian's height and holds the share `tail`.
    height = np.exp(-(THRESHOLD**2) / 2) / np.sqrt(2 * np.pi)
    beyond = tail * np.exp(-height / tail * np.maximum(SIGMAS - THRESHOLD, 0))
    odds = np.where(SIGMAS <= THRESHOLD, below / np.maximum(1 - below, 1e-9), (1 - beyond) / beyond)
    return np.log(odds).astype(np.float32)


_NORMAL = np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in SIGMAS])

"""A guess at a person's age: a linear head on the parser's description of their face."""

from functools import cache

import numpy as np

from engine.core.arrays import Floats
from engine.core.resources import resource_path
from engine.recipe import Look
from engine.scene.site import Site
from engine.tools.aging import ASSUMED_AGE

FILE = "age_guess.npy"
KNOWN_AGES = 18, 85  # of the people that it was fitted to


def guess_age(site: Site) -> float | None:
    """Return whole years, or None if the site is nobody's. A child is taken for a young adult."""
    if site.head is None or site.head.features is None:
        return None
    return float(np.round(ages_from(site.head.features, _weights())))


def age_of(site: Site, look: Look) -> float:
    """Return the age that was set, or else the guess."""
    return next(age for age in (look.current_age, guess_age(site), ASSUMED_AGE) if age is not None)


def ages_from(features: Floats, weights: Floats) -> Floats:
    """The last of the weights is the constant."""
    return np.clip(features @ weights[:-1] + weights[-1], *KNOWN_AGES)


@cache
def _weights() -> Floats:
    return np.load(resource_path("models", FILE))

"""Bringing a recipe that an earlier release stored up to today's form."""

import numpy as np
from msgspec.structs import replace

from engine.recipe import FaceLook, Look, Recipe, Shine


def from_version_1(recipe: Recipe) -> Recipe:
    """Version 1 knew only clear faces, numbered them from the left, and never left the face.

    The tools that it lacked are at rest in a `Look` that does not name them.
    """
    if recipe.shine:
        recipe = replace(
            recipe.with_looks(shine=recipe.shine.amount), shine=Shine(recipe.shine.crossed)
        )
    looks = tuple(
        _placed(replace(own, look=_own_hair(own.look)), recipe) for own in recipe.face_looks
    )
    return replace(recipe, look=_own_hair(recipe.look), face_looks=looks, reach="face")


def _own_hair(look: Look) -> Look:
    """Age left the hair as it was."""
    return replace(look, grey=0.0) if look.age else look


def _placed(own: FaceLook, recipe: Recipe) -> FaceLook:
    """Tie a look to the regions of its face. With none stored, only the photo can place it."""
    regions = [region for region in recipe.regions or () if region.face == own.face]
    if not regions:
        return own
    x, y = np.median([np.mean(region.points, axis=0) for region in regions], axis=0).tolist()
    return FaceLook(own.look, place=(round(x, 1), round(y, 1)))

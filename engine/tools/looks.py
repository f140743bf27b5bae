"""The three looks, and the Retouch button."""

from functools import lru_cache
from typing import Literal, get_args

from engine.recipe import Group, Recipe
from engine.tools import AMOUNT, sliders_of

LookName = Literal["subtle", "natural", "polished"]
LOOKS: tuple[LookName, ...] = get_args(LookName)

RETOUCH_GROUPS: tuple[Group, ...] = ("marks", "skin", "eyes")
"""What a look sets, and Amount scales. Pigment and age are a matter of intent."""

_SLIDERS = [slider for slider in (AMOUNT, *sliders_of(*RETOUCH_GROUPS)) if slider.looks]


def with_look(recipe: Recipe, name: LookName) -> Recipe:
    """Return the recipe with a look's sliders, for every face. All else in it stays."""
    for slider in _SLIDERS:
        recipe = slider.set(recipe, slider.looks and slider.looks[LOOKS.index(name)])
    return _switched_on(recipe)


@lru_cache(maxsize=1)  # the window asks for each of its buttons
def look_name(recipe: Recipe) -> LookName | None:
    """Return the look that the sliders stand at, whatever the Amount."""
    usual = AMOUNT.set(recipe, AMOUNT.default)
    return next((name for name in LOOKS if with_look(usual, name) == usual), None)


def retouched(recipe: Recipe) -> Recipe:
    """Press the Retouch button: apply Natural, but leave the sliders that the user has set."""
    at_rest = [each for each in _SLIDERS if each.home == "look" and not each.is_moved(recipe)]
    is_tuned = recipe.healing.enabled and len(at_rest) < sum(s.home == "look" for s in _SLIDERS)
    for slider in () if is_tuned else at_rest:  # once tuned, 0 is a choice too
        recipe = slider.set(recipe, slider.default)
    if not recipe.healing.amount:
        recipe = AMOUNT.set(recipe, AMOUNT.default)
    return _switched_on(recipe)


def _switched_on(recipe: Recipe) -> Recipe:
    for group in RETOUCH_GROUPS:
        recipe = recipe.switched(group, on=True)
    return recipe


NATURAL = with_look(Recipe(), "natural")
"""What a photo gets that has no edits of its own."""

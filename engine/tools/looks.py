"""The three looks, and the Retouch button."""

from functools import lru_cache
from typing import Literal, get_args

from msgspec.structs import replace

from engine.recipe import SWITCHES, Group, Recipe, Settings
from engine.tools import AMOUNT, is_idle, sliders_of

LookName = Literal["subtle", "natural", "polished"]
LOOKS: tuple[LookName, ...] = get_args(LookName)

RETOUCH_GROUPS: tuple[Group, ...] = ("marks", "skin", "eyes")
"""What a look sets, and Amount scales. Pigment and age are a matter of intent."""

_SLIDERS = [slider for slider in (AMOUNT, *sliders_of(*RETOUCH_GROUPS)) if slider.looks]
_SWITCHED_ON = {SWITCHES[group]: True for group in RETOUCH_GROUPS}


def look_settings(name: LookName) -> Settings:
    """Return what a look sets, at whichever level it is chosen."""
    values = {each.field: each.looks and each.looks[LOOKS.index(name)] for each in _SLIDERS}
    return Settings(**values, **_SWITCHED_ON, leave_untouched=False)


def with_look(recipe: Recipe, name: LookName) -> Recipe:
    """Return the recipe with a look for the photo. All else in it stays."""
    return replace(recipe.with_settings(look_settings(name)), retouched=True)


@lru_cache(maxsize=1)  # the window asks for each of its buttons
def look_name(recipe: Recipe) -> LookName | None:
    """Return the look that the photo's sliders stand at, whatever the Amount."""
    usual = AMOUNT.set(recipe, AMOUNT.default)
    return next((name for name in LOOKS if usual.with_settings(look_settings(name)) == usual), None)


def retouched(recipe: Recipe) -> Recipe:
    """Press the Retouch button: apply Natural, but leave the sliders that the user has set."""
    sliders = [each for each in _SLIDERS if each.home == "look"]
    at_rest = [each for each in sliders if not each.value(recipe)]
    is_tuned = recipe.retouched and len(at_rest) < len(sliders)
    for slider in () if is_tuned else at_rest:  # once tuned, 0 is a choice too
        recipe = slider.set(recipe, slider.default)
    if not recipe.healing.amount:
        recipe = AMOUNT.set(recipe, AMOUNT.default)
    return replace(recipe.with_settings(_SWITCHED_ON), retouched=True, leave_untouched=False)


def awaits_retouch(recipe: Recipe) -> bool:
    """Whether nothing was decided on its skin: it has at most light, a frame and brush strokes."""
    is_decided = recipe.retouched or recipe.leave_untouched
    return not is_decided and is_idle(replace(recipe, strokes=(), people=()))


CHILD_LIMITS = Settings(
    **look_settings("subtle").only([e.field for e in _SLIDERS if e is not AMOUNT])
)
"""The most that a child inherits of the photo's sliders."""

NATURAL = with_look(Recipe(), "natural")
"""What a photo gets that has no edits of its own."""

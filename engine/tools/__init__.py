"""The tools, in the order in which they work. Each is a folder, and a line in `TOOLS`.

A folder's `__init__.py` declares its sliders, and its `effect.py` does the work.
"""

from msgspec.structs import replace

from engine.recipe import Group, Recipe
from engine.tools import (
    aging,
    body,
    circles,
    evening,
    eyes,
    healing,
    pigment,
    shine,
    teeth,
    texture,
)
from engine.tools.tool import Slider, Tool

TOOLS = (
    healing.TOOL,
    aging.TOOL,  # it scales what healing did, so it comes next. The others only add.
    evening.TOOL,
    shine.TOOL,
    texture.TOOL,
    body.TOOL,
    circles.TOOL,
    eyes.TOOL,
    teeth.TOOL,
    pigment.TOOL,
)

GROUPS: dict[Group, str] = {
    "marks": "Lines and Blemishes",
    "skin": "Skin",
    "eyes": "Eyes and Teeth",
    "colour": "Skin Colour",
    "age": "Age",
}
"""The titles of the panel's sections, and of a Photoshop file's layers."""

AMOUNT = Slider(
    "amount",
    "Amount",
    "The strength of the whole retouch. 70 is the look as it was made.",
    home="healing",
    looks=(0.7, 0.7, 0.7),
)

DEVELOP = (
    Slider(
        "exposure", "Exposure", "Of a raw file, in stops.", (-400, 400), decimals=2, home="develop"
    ),
    Slider(
        "warmth",
        "Warmth",
        "A raw file's white balance, from bluer to yellower.",
        (-100, 100),
        home="develop",
    ),
    Slider(
        "tint",
        "Tint",
        "A raw file's white balance, from greener to more magenta.",
        (-100, 100),
        home="develop",
    ),
)


def sliders_of(*groups: Group) -> list[Slider]:
    """Return the sliders of these groups, or of all."""
    chosen = (tool for group in groups or GROUPS for tool in TOOLS if tool.group == group)
    return [slider for tool in chosen for slider in tool.sliders]


def in_effect(recipe: Recipe) -> Recipe:
    """Return the recipe as the tools see it, with the groups that are switched off at rest."""
    for slider in sliders_of(*recipe.off) if recipe.off else ():
        recipe = slider.set(recipe, slider.unset)
        if slider.by_region:
            recipe = recipe.with_regions_following(slider.field)
    return replace(recipe, off=())


def tools_used(recipe: Recipe) -> list[Tool]:
    recipe = in_effect(recipe)
    return [tool for tool in TOOLS if tool.is_used(recipe)]


def is_idle(recipe: Recipe) -> bool:
    """Whether a recipe asks for no work at all, and so needs no face."""
    return not tools_used(recipe)

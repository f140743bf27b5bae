"""The tools, in the order in which they work. Each is a folder, and a line in `TOOLS`.

A folder's `__init__.py` declares its sliders, and its `effect.py` does the work.
"""

from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import replace

from engine.recipe import SWITCHES, Group, Recipe
from engine.tools import (
    aging,
    backdrop,
    body,
    circles,
    evening,
    eyes,
    flyaways,
    glare,
    healing,
    pigment,
    shine,
    teeth,
    texture,
)
from engine.tools.tool import Slider, Tool

TOOLS = (
    healing.TOOL,
    evening.TOOL,
    aging.TOOL,  # it works on what those two leave, as pigment does
    shine.TOOL,
    texture.TOOL,
    body.TOOL,
    circles.TOOL,
    eyes.TOOL,
    teeth.TOOL,
    pigment.TOOL,
    flyaways.TOOL,
    glare.TOOL,
    backdrop.TOOL,
)

GROUPS: dict[Group, str] = {
    "marks": "Lines and Blemishes",
    "skin": "Skin",
    "eyes": "Eyes and Teeth",
    "colour": "Skin Colour",
    "age": "Age",
    "cleanup": "Hair, Glasses, Backdrop",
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

_BOTH_WAYS = (-100, 100)
LIGHT = (
    Slider("exposure", "Exposure", "In stops.", (-400, 400), decimals=2, home="light"),
    Slider("warmth", "Warmth", "From bluer to yellower.", _BOTH_WAYS, home="light"),
    Slider("tint", "Tint", "From greener to more magenta.", _BOTH_WAYS, home="light"),
    Slider("contrast", "Contrast", "About middle grey.", _BOTH_WAYS, home="light"),
    Slider("highlights", "Highlights", "The bright tones; white stays.", _BOTH_WAYS, home="light"),
    Slider("shadows", "Shadows", "The dark tones; black stays.", _BOTH_WAYS, home="light"),
)


def sliders_of(*groups: Group) -> list[Slider]:
    """Return the sliders of these groups, or of all."""
    chosen = (tool for group in groups or GROUPS for tool in TOOLS if tool.group == group)
    return [slider for tool in chosen for slider in tool.sliders]


def in_effect(recipe: Recipe) -> Recipe:
    """Return a resolved recipe as the tools see it, with the groups that are off at rest."""
    if recipe.leave_untouched:
        recipe = recipe.with_settings(dict.fromkeys(SWITCHES.values(), False))
    for slider in sliders_of(*recipe.off) if recipe.off else ():
        recipe = slider.set(recipe, slider.unset)
        if slider.by_region:
            recipe = recipe.with_regions_following(slider.field)
    return replace(recipe, off=())


def tools_used(recipe: Recipe) -> list[Tool]:
    """Return the tools that have work on any face."""
    variants = [in_effect(each) for each in recipe.variants]
    return [tool for tool in TOOLS if any(map(tool.is_used, variants))]


def without_groups(recipe: Recipe, groups: Iterable[Group]) -> Recipe:
    """Switch groups off at every level."""
    return with_overall(recipe, {SWITCHES[group]: False for group in groups})


def recipes_by_layer(recipe: Recipe) -> Iterator[tuple[str, Recipe]]:
    """Yield each Photoshop layer's title, and the recipe that has only it and those below."""
    used, groups = tools_used(recipe), list(GROUPS)
    for index, group in enumerate(groups):
        so_far = without_groups(recipe, groups[index + 1 :])
        own = [tool for tool in used if tool.group == group]
        if own and not own[0].layer:
            yield GROUPS[group], so_far
        for done, tool in enumerate(own, 1):
            if tool.layer:
                yield tool.layer, without_tools(so_far, own[done:])


def without_tools(recipe: Recipe, tools: Iterable[Tool]) -> Recipe:
    """Put the tools' sliders at rest, at every level."""
    return with_overall(recipe, {each.field: each.unset for tool in tools for each in tool.sliders})


def with_overall(recipe: Recipe, values: Mapping[str, object]) -> Recipe:
    """Set values for the photo, and have every person and face follow them."""
    people = tuple(replace(each, settings=each.settings.without(values)) for each in recipe.people)
    return replace(recipe.with_faces_following(values).with_settings(values), people=people)


def is_idle(recipe: Recipe) -> bool:
    """Whether a recipe asks for no work at all."""
    return not (recipe.hand_work or tools_used(recipe))

"""Settings that suit any photo: a recipe without what belongs to one picture."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from msgspec.structs import asdict, replace

from engine import tools
from engine.recipe import NO_LIGHT, Develop, Group, Look, Recipe, Zone
from engine.shoot.recipe_file import read_recipe_file, write_recipe_file
from engine.storage.named import NamedFiles

_PRESETS = NamedFiles("presets", "preset")

GROUPS: dict[str, str] = {
    **{str(group): title for group, title in tools.GROUPS.items()},
    "regions": "Named Regions",
    "light": "Light",
    "frame": "Frame",
}
"""What can be carried from one photo to another, with titles. Amount goes with the marks."""

USUAL_GROUPS = frozenset(GROUPS) - {"light", "frame"}  # these suit one sitting, not any photo

_AGE_OPTIONS = ("age_seed", "sagging")


def settings_of(recipe: Recipe) -> Recipe:
    """Return the photo's sliders alone, so that faces and marks are found afresh."""
    look = recipe.look
    if recipe.shine:  # that setting is for a measured reflection, and belongs with the twin
        look = replace(look, shine=0.0)
    return Recipe(
        healing=recipe.healing,
        look=replace(look, current_age=None, freckled=None),
        library=recipe.library,
        reach=recipe.reach,
        develop=recipe.develop,
        light=recipe.light,
        frame=recipe.frame,
        zones=_zones_of(recipe),
        off=recipe.off,
        retouched=recipe.retouched,
    )


def with_settings(
    recipe: Recipe, settings: Recipe, groups: Collection[str] | None = None
) -> Recipe:
    """Return `recipe` with these `groups` of `settings`.

    Its outlines, marks and strokes stay, as does all that was set for a face or a person.
    With None, named regions, light and frame change only if `settings` has adjusted them.
    """
    settings = settings_of(settings)
    if groups is None:
        at_rest = {
            "regions": not settings.zones,
            "light": (settings.develop, settings.light) == (Develop(), NO_LIGHT),
            "frame": settings.frame is None,
        }
        groups = [group for group in GROUPS if not at_rest.get(group)]
    for group in tools.GROUPS:
        if group in groups:
            fields = _part_of(settings.look, group)
            if recipe.shine:
                fields.pop("shine", None)
            recipe = recipe.with_settings(fields)
            recipe = recipe.switched(group, on=settings.is_on(group))
    if "marks" in groups:
        reach = settings.reach if recipe.regions is None else recipe.reach
        recipe = replace(recipe, healing=settings.healing, reach=reach)
        recipe = replace(recipe, retouched=settings.retouched)
    if "age" in groups:
        recipe = replace(recipe, library=settings.library)
    if "light" in groups:
        recipe = replace(recipe, develop=settings.develop, light=settings.light)
    if "frame" in groups:
        recipe = replace(recipe, frame=settings.frame)
    if "regions" in groups:
        recipe = _with_zones(recipe, settings.zones)
    return recipe


def _part_of(look: Look, group: Group) -> dict[str, Any]:
    """Return a group's fields. How old someone is belongs to the photo, and so to no group."""
    fields = [slider.field for slider in tools.sliders_of(group) if slider.home == "look"]
    fields += _AGE_OPTIONS if group == "age" else ()
    return {field: getattr(look, field) for field in fields}


def _zones_of(recipe: Recipe) -> tuple[Zone, ...]:
    """Return the settings of the proposed regions. Of several people, the first adjusted counts."""
    if recipe.regions is None:
        return recipe.zones
    zones: dict[str, Zone] = {}
    faces = _faces_in_use(recipe)
    for region in recipe.regions:
        zone = Zone(**{field: getattr(region, field) for field in Zone.__struct_fields__})
        if region.face in faces and zone != Zone(region.name):
            zones.setdefault(region.name, zone)
    return tuple(zones.values())


def _faces_in_use(recipe: Recipe) -> set[int | None]:
    """A face with all its regions switched off is left out as a person, and not zone by zone."""
    return {region.face for region in recipe.regions or () if region.enabled} - {None}


def _with_zones(recipe: Recipe, zones: tuple[Zone, ...]) -> Recipe:
    if recipe.regions is None:
        return replace(recipe, zones=zones)
    named = {zone.name: zone for zone in zones}
    faces = _faces_in_use(recipe)
    regions = (
        region
        if region.face not in faces
        else replace(region, **asdict(named.get(region.name, Zone(region.name))))
        for region in recipe.regions
    )
    return replace(recipe, regions=tuple(regions))


def write_preset(path: Path, recipe: Recipe) -> None:
    write_recipe_file(path, replace(settings_of(recipe).retouch_alone, develop=Develop()))


def preset_names() -> list[str]:
    return _PRESETS.names()


def save_preset(name: str, recipe: Recipe) -> None:
    """Save under any name, in place of a preset that has it already."""
    write_preset(_PRESETS.path(name), recipe)


def load_preset(name: str) -> Recipe:
    return settings_of(read_recipe_file(_PRESETS.path(name)).recipe)


def delete_preset(name: str) -> None:
    _PRESETS.delete(name)

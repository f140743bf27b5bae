"""The editor's changes, as functions from recipe to recipe.

`proposed` is always the regions that the photo's faces bring.
"""

from collections.abc import Collection
from itertools import count

from msgspec.structs import replace

from engine.core.geometry import Box
from engine.recipe import (
    FacePlace,
    MarkChoice,
    Point,
    Recipe,
    Region,
    RegionMode,
    SkinStroke,
    Stroke,
)

Regions = tuple[Region, ...]


def regions_of(recipe: Recipe, proposed: Regions) -> Regions:
    return recipe.zoned(proposed) if recipe.regions is None else recipe.regions


def only_suggested(recipe: Recipe) -> bool:
    """Whether the proposed regions are still an offer, on which no healing rests."""
    return recipe.regions is None and not recipe.healing.enabled


def includes_skin(regions: Regions) -> bool:
    return any(region.mode == "include" for region in regions)


def with_healing_on(recipe: Recipe, proposed: Regions) -> Recipe:
    """Switch healing on, in the faces' regions if none was drawn."""
    return with_skin(recipe, proposed).switched("marks", on=True)


def with_skin(recipe: Recipe, proposed: Regions) -> Recipe:
    """Add the faces' regions if none was drawn."""
    return recipe if includes_skin(recipe.regions or ()) else with_face_regions(recipe, proposed)


def with_face_regions(recipe: Recipe, proposed: Regions) -> Recipe:
    """Add the proposed regions that are missing, under the user's own so that those count."""
    present = recipe.regions or ()
    names = {(region.face, region.name) for region in present}
    outlines = {region.points for region in present}
    missing = [
        region
        for region in recipe.zoned(proposed)
        if (region.face, region.name) not in names and region.points not in outlines
    ]
    ids = count(_next_id(present))
    return replace(recipe, regions=(*(replace(each, id=next(ids)) for each in missing), *present))


def with_new_region(
    recipe: Recipe, proposed: Regions, points: tuple[Point, ...], mode: RegionMode
) -> Recipe:
    """Add a region last, so that it counts where it overlaps others."""
    present = regions_of(recipe, proposed)
    stem = "Region" if mode == "include" else "Protected"
    taken = {region.name for region in present}
    name = next(name for number in count(1) if (name := f"{stem} {number}") not in taken)
    region = Region(id=_next_id(present), points=points, name=name, mode=mode)
    return replace(recipe, regions=(*present, region))


def with_regions_changed(
    recipe: Recipe, proposed: Regions, ids: Collection[int], **changes: object
) -> Recipe:
    present = regions_of(recipe, proposed)
    changed = tuple(replace(each, **changes) if each.id in ids else each for each in present)
    return recipe if changed == present else replace(recipe, regions=changed)


def without_regions(recipe: Recipe, proposed: Regions, ids: Collection[int]) -> Recipe:
    kept = tuple(region for region in regions_of(recipe, proposed) if region.id not in ids)
    return replace(recipe, regions=kept)


def with_choice(recipe: Recipe, choice: MarkChoice) -> Recipe:
    others = (other for other in recipe.choices if other.point != choice.point)
    return replace(recipe, choices=(*others, choice))


def with_stroke(recipe: Recipe, stroke: Stroke) -> Recipe:
    return replace(recipe, strokes=(*recipe.strokes, stroke))


def with_stroke_replaced(recipe: Recipe, number: int, *new: Stroke) -> Recipe:
    """Put another in a stroke's place, or none."""
    return replace(recipe, strokes=(*recipe.strokes[:number], *new, *recipe.strokes[number + 1 :]))


def stroke_numbered(recipe: Recipe, number: int | None) -> Stroke | None:
    is_there = number is not None and 0 <= number < len(recipe.strokes)
    return recipe.strokes[number or 0] if is_there else None


def stroke_name(stroke: Stroke) -> str:
    return "patch" if stroke.mode == "heal" and stroke.source else stroke.mode


def with_skin_stroke(recipe: Recipe, stroke: SkinStroke) -> Recipe:
    strokes = (*recipe.corrections.skin, stroke)
    return replace(recipe, corrections=replace(recipe.corrections, skin=strokes))


def with_face_box(recipe: Recipe, corners: tuple[Point, Point]) -> Recipe:
    """Say that there is a face in this box, even if it was dismissed before."""
    box, old = Box.around(corners), recipe.corrections
    dismissed = tuple(place for place in old.dismissed if not box.holds(Box.around(place)))
    return replace(
        recipe, corrections=replace(old, added=(*old.added, corners), dismissed=dismissed)
    )


def with_regions_of_new_face(recipe: Recipe, proposed: Regions, face: int) -> Recipe:
    """Make room for a face's number among the stored regions, and give it its own."""
    if recipe.regions is None:
        return recipe
    recipe = replace(recipe, regions=_renumbered(recipe.regions, face, 1))
    return with_face_regions(recipe, tuple(each for each in proposed if each.face == face))


def without_face(recipe: Recipe, face: int, place: FacePlace) -> Recipe:
    """Dismiss a face, with its regions and its settings."""
    old, centre = recipe.corrections, Box.around(place.centre)
    added = tuple(corners for corners in old.added if not Box.around(corners).overlaps(centre))
    others = recipe.regions and tuple(each for each in recipe.regions if each.face != face)
    return replace(
        recipe,
        corrections=replace(old, added=added, dismissed=(*old.dismissed, place.centre)),
        regions=others and _renumbered(others, face, -1),
        faces=tuple(own for own in recipe.faces if not place.owns(own)),
    )


def _renumbered(regions: Regions, first: int, by: int) -> Regions:
    return tuple(
        each if each.face is None or each.face < first else replace(each, face=each.face + by)
        for each in regions
    )


def _next_id(regions: Regions) -> int:
    return max((region.id for region in regions), default=-1) + 1

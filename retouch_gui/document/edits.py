"""The editor's changes, as functions from recipe to recipe.

`proposed` is always the regions that the photo's faces bring.
"""

from collections.abc import Collection
from itertools import count

from msgspec.structs import replace

from engine.recipe import FaceLook, MarkChoice, Person, Point, Recipe, Region, RegionMode, Stroke

Regions = tuple[Region, ...]


def regions_of(recipe: Recipe, proposed: Regions) -> Regions:
    return recipe.zoned(proposed) if recipe.regions is None else recipe.regions


def only_suggested(recipe: Recipe) -> bool:
    """Whether the proposed regions are still an offer, on which no healing rests."""
    return recipe.regions is None and not recipe.healing.enabled


def includes_skin(regions: Regions) -> bool:
    return any(region.mode == "include" for region in regions)


def retouched(recipe: Recipe, proposed: Regions) -> Recipe:
    """Switch healing on, in the faces' regions if none was drawn."""
    if not includes_skin(recipe.regions or ()):
        recipe = with_face_regions(recipe, proposed)
    return with_healing(recipe, enabled=True)


def with_healing(recipe: Recipe, **changes: object) -> Recipe:
    return replace(recipe, healing=replace(recipe.healing, **changes))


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
    """Add a region last. Drawing where to retouch declines regions that were only suggested."""
    declined = mode == "include" and only_suggested(recipe)
    present = () if declined else regions_of(recipe, proposed)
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


def with_stroke(recipe: Recipe, proposed: Regions, stroke: Stroke) -> Recipe:
    """Add a stroke. With no face, the recipe stops asking for the regions of one."""
    regions = recipe.regions if proposed else recipe.regions or ()
    return replace(recipe, regions=regions, strokes=(*recipe.strokes, stroke))


def with_look(recipe: Recipe, person: Person | None, **changes: object) -> Recipe:
    """Change one person's look, or with None that of everyone."""
    shared = recipe.look
    if person is None:
        shared = replace(shared, **changes)
        looks = [replace(own, look=replace(own.look, **changes)) for own in recipe.face_looks]
    else:
        looks = [own for own in recipe.face_looks if not person.owns(own)]
        looks.append(FaceLook(replace(recipe.look_of(person), **changes), person.place))
    own = sorted((each for each in looks if each.look != shared), key=_from_the_left)
    return replace(recipe, look=shared, face_looks=tuple(own))


def _from_the_left(own: FaceLook) -> float:
    return own.place[0] if own.place else own.face or 0


def _next_id(regions: Regions) -> int:
    return max((region.id for region in regions), default=-1) + 1

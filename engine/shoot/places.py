"""The edits that are tied to places in one picture."""

from typing import TypeVar

from msgspec.structs import replace

from engine.recipe import Corrections, Point, Recipe, Region, SkinStroke, Stroke

Shape = TypeVar("Shape", Region, Stroke, SkinStroke)


def has_places(recipe: Recipe) -> bool:
    corrected = recipe.corrections != Corrections()
    return corrected or any((recipe.regions, recipe.choices, recipe.strokes, recipe.faces))


def without_places(recipe: Recipe) -> Recipe:
    """Keep the photo's sliders, so that faces and marks are found afresh."""
    return replace(
        recipe, regions=None, choices=(), strokes=(), faces=(), corrections=Corrections()
    )


def counted_from(recipe: Recipe, origin: Point) -> Recipe:
    """Return the recipe for a crop of its picture that starts at `origin`."""

    def moved(point: Point) -> Point:
        return point[0] - origin[0], point[1] - origin[1]

    def all_moved(shapes: tuple[Shape, ...]) -> tuple[Shape, ...]:
        return tuple(replace(each, points=tuple(map(moved, each.points))) for each in shapes)

    corrections = recipe.corrections
    return replace(
        recipe,
        regions=recipe.regions and all_moved(recipe.regions),
        choices=tuple(replace(each, point=moved(each.point)) for each in recipe.choices),
        strokes=all_moved(recipe.strokes),
        faces=tuple(replace(each, place=each.place and moved(each.place)) for each in recipe.faces),
        corrections=replace(
            corrections,
            added=tuple((moved(one), moved(other)) for one, other in corrections.added),
            dismissed=tuple(map(moved, corrections.dismissed)),
            skin=all_moved(corrections.skin),
        ),
    )

"""The Age strip: the same people at several ages."""

from collections.abc import Iterator

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.progress import Progress, parts
from engine.recipe import OLDEST_SHIFT, SWITCHES, YOUNGEST_SHIFT, Recipe
from engine.render import Renderer
from engine.scene.limits import why_not_aged
from engine.tools import with_overall
from engine.tools.aging.guessing import KNOWN_AGES, age_of

_SHIFTS = (YOUNGEST_SHIFT, YOUNGEST_SHIFT / 2, 0, OLDEST_SHIFT / 2, OLDEST_SHIFT)


def age_stages(
    renderer: Renderer, recipe: Recipe, progress: Progress
) -> Iterator[tuple[str, Pixels]]:
    """Yield a caption and the retouched photo for each age, from the youngest.

    The ages go by the largest face, which is not made younger than an adult.
    """
    faces = [site for site in renderer.sites(recipe) if site.is_face and site.head]
    if not (ageable := [site for site in faces if not why_not_aged(site.head)]):
        reason = why_not_aged(faces[0].head if faces else None)
        raise RetouchError(f"No Age strip can be made. {reason}")
    site = max(ageable, key=lambda site: site.eye_distance)
    age = age_of(site, site.look(recipe))
    shifts = [years for years in _SHIFTS if years >= 0 or age + years >= KNOWN_AGES[0]]
    for years, share in zip(shifts, parts(progress, len(shifts)), strict=True):
        aged = with_overall(recipe, {"age": float(years), "grey": None, SWITCHES["age"]: True})
        yield f"{years:+.0f} years" if years else "Today", renderer.pixels(aged, share)

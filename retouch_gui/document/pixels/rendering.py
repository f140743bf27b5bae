"""The pictures that the preview shows, and the work that makes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakKeyDictionary

from engine.core.errors import NoFaceError
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.recipe import UNTOUCHED, Appearance, Recipe
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.results import Rendering

if TYPE_CHECKING:
    from engine.core.patches import Patch
    from engine.preview.pyramid import Pyramid

Draft = tuple["Pyramid", ...]
"""The edited areas in view, all at one step."""

T = TypeVar("T")


def rendered(
    opened: OpenPhoto, recipe: Recipe, with_changes: bool, progress: Progress
) -> Rendering:
    try:
        with opened.renderer() as renderer:
            patches = renderer.render(recipe, progress)
            notices = tuple(renderer.notices(recipe, "cleanup"))
    except NoFaceError:  # the rings and the venue, after a paste on the whole shoot
        return Rendering(recipe, no_face=True)
    progress(1.0, "Rendering")
    frame = _frame(opened, recipe, _on_screen(opened, patches), with_changes)
    return replace(frame, cleanup_notices=notices)


def first_face(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> tuple[Pyramid, ...]:
    with opened.renderer() as renderer:
        return _on_screen(opened, renderer.first_face(recipe, progress))


def recalled(opened: OpenPhoto, recipe: Recipe) -> Rendering | None:
    from engine.shoot.finished import recall

    if not (finished := recall(opened.photo, recipe)):
        return None
    return replace(
        _frame(opened, recipe, _on_screen(opened, finished.patches), False), is_recalled=True
    )


def rendered_and_kept(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> Rendering:
    """Render it for an export or a later visit too, unless the cache has it."""
    from engine.shoot import finished

    known = opened.result if opened.result and opened.result.recipe == recipe else None
    if finished.is_kept(opened.photo, recipe) and (known := known or recalled(opened, recipe)):
        return known
    try:
        with opened.renderer() as renderer:
            result = finished.Finished.of(renderer, recipe, progress)
    except NoFaceError:
        return Rendering(recipe, no_face=True)
    progress(1.0, "Rendering")
    finished.keep(opened.photo, recipe, result)
    return known or _frame(opened, recipe, _on_screen(opened, result.patches), False)


def open_with_result(
    path: Path,
    profile: str | None,
    recipe: Recipe | None,
    people: tuple[Appearance, ...],
    progress: Progress,
) -> OpenPhoto:
    """Open a photo together with its retouch, if that is in the cache."""
    opened = OpenPhoto(path, profile, recipe, progress)
    opened.result = recalled(
        opened, (recipe or opened.saved.recipe or UNTOUCHED).with_people(people)
    )
    return opened


def draft_of(opened: OpenPhoto, recipe: Recipe, view: Box, progress: Progress) -> Draft:
    with opened.renderer() as renderer:
        return _on_screen(opened, renderer.draft(recipe, view, progress))


def drafted(
    opened: OpenPhoto,
    recipe: Recipe,
    draft: Draft,
    view: Box,
    sharp: Rendering,
    *,
    with_changes: bool,
) -> Rendering:
    """Lay a draft over the last exact picture. This is quick enough for the window's thread."""
    from engine.preview.pyramid import draft_corrections

    if not draft or draft[0].grid.step == 1:
        return _frame(opened, recipe, draft, with_changes)
    reshaped = _sags(recipe) != _sags(sharp.recipe)
    corrections = draft_corrections(opened.original, sharp.patches, draft, view, reshaped=reshaped)
    return replace(sharp, recipe=recipe, corrections=tuple(corrections))


def _sags(recipe: Recipe) -> list[float]:
    return [look.age for look in recipe.looks if look.age and look.sagging]


def developed(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> OpenPhoto:
    """Retouch it too, so that the original does not flash up in between."""
    other = opened.developed_for(recipe)
    other.result = rendered(other, recipe, False, progress)
    return other


def _on_screen(opened: OpenPhoto, patches: list[Patch]) -> tuple[Pyramid, ...]:
    from engine.preview.pyramid import screen_pyramid

    def converted(patch: Patch) -> Pyramid:
        return screen_pyramid(opened.photo, patch.pixels, patch.grid, opened.display)

    return _derived(opened.on_screen, patches, converted)


def _derived(
    known: WeakKeyDictionary[T, Pyramid], sources: Iterable[T], make: Callable[[T], Pyramid]
) -> tuple[Pyramid, ...]:
    return tuple(known.get(each) or known.setdefault(each, make(each)) for each in sources)


def _frame(
    opened: OpenPhoto, recipe: Recipe, patches: tuple[Pyramid, ...], with_changes: bool
) -> Rendering:
    from engine.preview.pyramid import change_pyramid

    change = partial(change_pyramid, original=opened.original)
    return Rendering(
        recipe, patches, _derived(opened.changes, patches, change) if with_changes else None
    )

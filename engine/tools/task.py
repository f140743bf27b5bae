"""What the renderer hands a tool, and what it gets back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

from engine.core.arrays import Density, Floats, Mask, Pixels
from engine.core.geometry import Box, Grid
from engine.core.progress import Progress
from engine.photo.photo import Photo
from engine.recipe import Healing, Look, Recipe
from engine.scene.heads import Head
from engine.scene.protection import allowed_share
from engine.scene.site import Site

if TYPE_CHECKING:
    from engine.tools.aging.library import Library

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Attached:
    """The files that a recipe names, already read. None where it has no use for one."""

    twin: Photo | None = None
    library: Library | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """One tool's work on one site."""

    site: Site
    recipe: Recipe  # with its regions filled in
    attached: Attached
    limit: Mask | None  # of the photo; nothing outside it may change
    progress: Progress
    shared: dict[object, Any] = field(default_factory=dict)  # by the site's tools; see `once`
    others: tuple[Head, ...] = ()  # the heads in the photo that are not this site's

    def reporting_to(self, progress: Progress) -> Task:
        return replace(self, progress=progress)

    @property
    def face_site(self) -> Site | None:
        """That of the same person."""
        return self.site if self.site.is_face else self.site.face_site

    @property
    def look(self) -> Look:
        return self.site.look(self.recipe)

    @property
    def allowed(self) -> Floats | None:
        """0 where the user has put the site off limits, easing to 1. None means all 1."""
        return _allowed(self)

    def scaled(self, slider: float) -> float:
        """Return a slider's value under Amount, which takes it down to 0 or towards its end."""
        gain = self.recipe.healing.amount / Healing().amount
        size = abs(slider) * gain if gain <= 1 else 1 - (1 - abs(slider)) ** gain
        return math.copysign(size, slider)

    def allowed_on(self, site: Site) -> Floats | None:
        return allowed_share(site, self.recipe, self.limit)


def once(find: Callable[[Task], T]) -> Callable[[Task], T]:
    """Let the tools of one site share an answer for the length of a render."""

    @wraps(find)
    def known(task: Task) -> T:
        if find not in task.shared:
            task.shared[find] = find(task)
        return cast("T", task.shared[find])

    return known


@once
def _allowed(task: Task) -> Floats | None:
    return task.allowed_on(task.site)


class Layer(Protocol):
    """A change of density, ready to be drawn."""

    def add_to(self, change: Density, grid: Grid) -> None:
        """Update `change`, which holds the site's earlier layers, on a grid in the effect's box.

        It may be a box of a larger array.
        """


class Warp(Protocol):
    """A change of shape. It is made once every layer of every site is drawn."""

    def move(self, pixels: Pixels, grid: Grid, progress: Progress) -> None:
        """Warp, in place, the edited pixels of a grid in the effect's box."""


@dataclass(frozen=True, eq=False)
class Effect:
    layer: Layer | None = None
    warp: Warp | None = None
    box: Box | None = None  # aligned, and in the photo; None is the site's

"""How a tool declares itself. Light to import: the window and `--help` start without OpenCV."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, cast

from msgspec.structs import replace

from engine.recipe import Group, Look, Recipe

if TYPE_CHECKING:
    from engine.tools.task import Effect, Task

_UNSET = Recipe()


@dataclass(frozen=True)
class Slider:
    """One number of the recipe. Its flag, its row in the panel and its preset come from this."""

    field: str
    label: str
    help: str
    span: tuple[int, int] = (0, 100)  # in steps
    steps: int = 100  # in one unit of the recipe
    decimals: int = 0  # with 2, the user reads 150 steps as 1.50
    home: Literal["look", "healing", "develop", "light"] = "look"  # its part of the recipe
    looks: tuple[float, float, float] | None = None  # its value in Subtle, Natural and Polished
    ends: tuple[str, str] | None = None  # what the two ends mean
    by_region: bool = False  # a region has the same field, and may set its own
    costly: bool = False  # some of its positions take long the first time, so none is drafted ahead
    follows: Callable[[Look], float] | None = None  # gives its value while the field is None
    word: str | None = None  # of its flag, where that is not the label

    @property
    def flag(self) -> str:
        prefix = "--light-" if self.home == "light" else "--"  # a raw's have the plain names
        return prefix + (self.word or self.label).lower().replace(" ", "-")

    @property
    def unset(self) -> float | None:
        """Its value in a recipe that says nothing of it."""
        return cast("float | None", getattr(getattr(_UNSET, self.home), self.field))

    @property
    def default(self) -> float | None:
        """Its value after the Retouch button."""
        return self.looks[1] if self.looks else self.unset

    def value(self, recipe: Recipe, look: Look | None = None) -> float:
        """Return where it stands for the photo, or in another `look`."""
        look = look or recipe.look
        own = getattr(look if self.home == "look" else getattr(recipe, self.home), self.field)
        return float(self.follows(look) if own is None and self.follows else own)

    def is_moved(self, recipe: Recipe) -> bool:
        """Whether any face or region has it away from 0."""
        holders: list[object] = [*recipe.looks]
        if self.by_region:
            holders += recipe.zones if recipe.regions is None else recipe.regions
        return self.home == "look" and any(getattr(each, self.field) for each in holders)

    def set(self, recipe: Recipe, value: float | None) -> Recipe:
        """Return the recipe with this value for the photo. The other levels keep their own."""
        change: dict[str, Any] = {self.field: value}
        return replace(recipe, **{self.home: replace(getattr(recipe, self.home), **change)})


@dataclass(frozen=True, eq=False)
class Tool:
    """A folder whose `effect` module has `effects`, and `why_off` if it can be off."""

    package: str
    group: Group
    sliders: tuple[Slider, ...]
    also_used: Callable[[Recipe], bool] | None = None  # even with its sliders at 0
    reach: float = 0.0  # eye distances that it may draw past a site
    waits: bool = True  # for healing to find the marks; tools that do not are started first
    changes_mottle: bool = False  # so that later tools must work on what it leaves
    cost: float = 1.0  # its share of the progress bar
    layer: str | None = None  # the title of its own Photoshop layer; None shares its group's
    whole_photo: bool = False  # it works once for all sites, and may draw anywhere

    def is_used(self, recipe: Recipe) -> bool:
        moved = any(slider.is_moved(recipe) for slider in self.sliders)
        return moved or bool(self.also_used and self.also_used(recipe))

    def effects(self, task: Task) -> Iterator[Effect]:
        """Yield what the tool does to one site."""
        yield from self._work.effects(task)

    def why_off(self, task: Task) -> str | None:
        """Return why its sliders, as they are set, can do nothing on this site."""
        return self._work.why_off(task) if hasattr(self._work, "why_off") else None

    @cached_property
    def _work(self) -> ModuleType:
        return import_module(f"{self.package}.effect")

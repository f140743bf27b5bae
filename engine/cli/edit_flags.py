"""The flags that say how to retouch, and what they do to a recipe."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from engine.cli.arguments import number
from engine.recipe import GREATEST_AGE, METHODS, Method, Point, Recipe, Region, Shine
from engine.shoot.presets import with_settings
from engine.tools import AMOUNT, DEVELOP, LIGHT, in_effect, sliders_of
from engine.tools.looks import LOOKS, RETOUCH_GROUPS, LookName, look_settings, with_look
from engine.tools.tool import Slider

_FARTHEST = 1e6  # as a recipe allows
_SLIDERS = {slider.field: slider for slider in (*sliders_of(), *DEVELOP)}
_LIGHT = {f"light_{slider.field}": slider for slider in LIGHT}


def add_edit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("retouch", "These override a recipe or sidecar.").add_argument
    add("--look", choices=LOOKS, help="sets the sliders of the retouch (default: natural)")
    add(
        "--heal",
        AMOUNT.flag,
        type=number(0, 100),
        metavar="0-100",
        help="the strength of the whole retouch (default: 70); "
        "0 leaves only the sliders that are given below",
    )
    add(
        "--region",
        action="append",
        type=_polygon,
        default=[],
        metavar='"X,Y X,Y X,Y ..."',
        help="a polygon of skin, in pixels of the upright photo; may be repeated "
        "(default: the skin of every person)",
    )
    add("--method", choices=METHODS, help="how gaps are filled (default: auto)")
    add(
        "--current-age", type=number(0, GREATEST_AGE), metavar="YEARS", help="how old the person is"
    )
    add("--library", type=Path, metavar="FILE", help="a face library for --age")
    add("--crossed", type=Path, metavar="FILE", help="a cross-polarised twin for --shine")
    add("--recipe", type=Path, metavar="FILE", help="a preset or sidecar to apply")

    _add_sliders(parser.add_argument_group("sliders"), _SLIDERS)
    _add_sliders(parser.add_argument_group("light", "For any photo, after its retouch."), _LIGHT)


def _add_sliders(group: argparse._ArgumentGroup, sliders: dict[str, Slider]) -> None:
    for name, slider in sliders.items():
        low, high = (end / 10**slider.decimals if slider.decimals else end for end in slider.span)
        group.add_argument(
            slider.flag,
            dest=name,
            type=number(low, high),
            metavar="N",
            help=f"{slider.help} From {low:g} to {high:g}.".replace("%", "%%"),
        )


def _typed(args: argparse.Namespace, sliders: dict[str, Slider]) -> dict[str, float]:
    """Return the values that were given, by field and in a recipe's units."""
    return {
        slider.field: shown * 10**slider.decimals / slider.steps
        for name, slider in sliders.items()
        if (shown := getattr(args, name)) is not None
    }


def _polygon(text: str) -> tuple[Point, ...]:
    coordinate = number(-_FARTHEST, _FARTHEST)
    points = []
    for pair in re.sub(r"\s*,\s*", ",", text).split():
        if pair.count(",") != 1:
            raise argparse.ArgumentTypeError(f"{pair!r} is not a point such as 120,340")
        x, y = map(coordinate, pair.split(","))
        points.append((x, y))
    if len(points) < 3:
        raise argparse.ArgumentTypeError("a region needs at least three points")
    return tuple(points)


@dataclass(frozen=True)
class Overrides:
    """What the flags ask for, in a recipe's units. Call it on each photo's own recipe."""

    preset: Recipe | None
    look: LookName | None
    amount: float | None
    sliders: dict[str, float]  # by field
    light: dict[str, float]
    polygons: tuple[tuple[Point, ...], ...]
    method: Method | None
    current_age: float | None
    library: Path | None
    crossed: Path | None

    @classmethod
    def of(cls, args: argparse.Namespace, preset: Recipe | None) -> "Overrides":
        return cls(
            preset,
            args.look,
            None if args.heal is None else args.heal / 100,
            _typed(args, _SLIDERS),
            _typed(args, _LIGHT),
            tuple(args.region),
            args.method,
            args.current_age,
            args.library and args.library.absolute(),
            args.crossed and args.crossed.absolute(),
        )

    def __call__(self, recipe: Recipe) -> Recipe:
        """A flag is for every face of the photo. People keep their own settings."""
        recipe = self._with_retouch(recipe)
        return replace(recipe, light=replace(recipe.light, **self.light))

    def _with_retouch(self, recipe: Recipe) -> Recipe:
        if recipe.leave_untouched:
            return recipe
        recipe = recipe.with_faces_following(self._names())
        if self.preset is not None:
            recipe = with_settings(recipe, self.preset)
        if self.look:
            recipe = with_look(recipe, self.look)
        if self.amount:
            recipe = AMOUNT.set(recipe, self.amount).switched("marks", on=True)
        elif self.amount == 0:
            recipe = _without_retouch(recipe)
        recipe = self._with_sliders(recipe)
        if self.method:
            recipe = replace(recipe, healing=replace(recipe.healing, method=self.method))
        if self.current_age is not None:
            recipe = recipe.with_looks(current_age=self.current_age)
        return replace(
            recipe,
            library=str(self.library) if self.library else recipe.library,
            shine=Shine(str(self.crossed)) if self.crossed else recipe.shine,
        )

    def _names(self) -> set[str]:
        """Return the settings that the flags give a value."""
        given = {"amount": self.amount, "method": self.method, "current_age": self.current_age}
        names = {name for name, value in given.items() if value is not None} | set(self.sliders)
        if self.look or self.amount == 0:
            names |= look_settings("natural").keys() - {"leave_untouched"}
        return names

    def _with_sliders(self, recipe: Recipe) -> Recipe:
        if self.sliders:  # a flag must work in a group that is off, and not wake its neighbours
            recipe = _off_at_rest(recipe)
        if any(self.sliders.get(kind.field) for kind in _kinds_of_mark()):
            recipe = _ready_to_heal(recipe)
        on_polygons: dict[str, Any] = {}
        for field, value in self.sliders.items():
            slider = _SLIDERS[field]
            if slider.by_region and self.polygons:
                on_polygons[field] = value
            elif slider.by_region:
                recipe = slider.set(recipe, value).with_regions_following(field)
            else:
                recipe = slider.set(recipe, value)
        if not self.polygons:
            return recipe
        drawn = [Region(0, points, **on_polygons) for points in self.polygons]
        protected = [region for region in recipe.regions or () if region.mode == "protect"]
        regions = (replace(region, id=index) for index, region in enumerate(drawn + protected))
        return replace(recipe, regions=tuple(regions))


def _off_at_rest(recipe: Recipe) -> Recipe:
    """Switch every group on, with the sliders of those that were off at rest on every level."""
    names = [slider.field for slider in sliders_of(*recipe.off)] if recipe.off else []
    people = tuple(replace(each, settings=each.settings.without(names)) for each in recipe.people)
    return in_effect(replace(recipe.with_faces_following(names), people=people))


def _without_retouch(recipe: Recipe) -> Recipe:
    """Stop all that Amount scales. It stays up itself, so that other flags can still work."""
    for slider in sliders_of(*RETOUCH_GROUPS):
        if slider.home == "look" and not (slider.field == "shine" and recipe.shine):
            recipe = slider.set(recipe, slider.unset)
    return AMOUNT.set(recipe, AMOUNT.default).switched("marks", on=False)


def _kinds_of_mark() -> list[Slider]:
    return [slider for slider in sliders_of("marks") if slider.field != "sensitivity"]


def _ready_to_heal(recipe: Recipe) -> Recipe:
    """Switch healing on. If it was off, no kind of mark goes until a flag asks for it."""
    for kind in () if recipe.healing.enabled else _kinds_of_mark():
        recipe = kind.set(recipe, 0.0)
    return recipe.switched("marks", on=True)

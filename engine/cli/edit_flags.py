"""The flags that say how to retouch, and what they do to a recipe."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from engine.cli.arguments import number
from engine.core.errors import RetouchError
from engine.recipe import (
    GREATEST_AGE,
    METHODS,
    OLDEST_SHIFT,
    YOUNGEST_SHIFT,
    Healing,
    Method,
    Point,
    Recipe,
    Region,
    Shine,
)
from engine.shoot.presets import with_settings

_FARTHEST = 1e6  # as a recipe allows


def add_edit_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("retouch", "These override a recipe or sidecar.")
    add = group.add_argument
    add(
        "--region",
        action="append",
        type=_polygon,
        default=[],
        metavar='"X,Y X,Y X,Y ..."',
        help="a polygon of skin, in pixels of the upright photo; may be repeated "
        "(default: the skin of every face)",
    )
    add(
        "--heal",
        type=number(0, 100),
        metavar="0-100",
        help=f"how much of the flaws to remove (default: {Healing().amount * 100:.0f}); 0 is off",
    )
    add("--method", choices=METHODS, help="how gaps are filled (default: auto)")
    signed = number(-100, 100)
    add("--melanin", type=signed, metavar="N", help="pigment, from -100 (even) to 100 (mottled)")
    add("--redness", type=signed, metavar="N", help="redness, from -100 (even) to 100 (blotchy)")
    add(
        "--age",
        type=number(YOUNGEST_SHIFT, OLDEST_SHIFT),
        metavar="YEARS",
        help=f"years to add, from {YOUNGEST_SHIFT} to {OLDEST_SHIFT}",
    )
    add(
        "--current-age", type=number(0, GREATEST_AGE), metavar="YEARS", help="how old the person is"
    )
    add("--library", type=Path, metavar="FILE", help="a face library for --age")
    add("--crossed", type=Path, metavar="FILE", help="the photo's cross-polarised twin")
    add("--shine", type=signed, metavar="N", help="from -100 (matt) to 100; needs --crossed")
    add("--recipe", type=Path, metavar="FILE", help="a preset or sidecar to apply")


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
    polygons: tuple[tuple[Point, ...], ...]
    heal: float | None
    method: Method | None
    pigment: dict[str, Any]  # fields that `Look` and `Region` share
    ageing: dict[str, Any]  # fields of `Look`
    library: Path | None
    crossed: Path | None
    shine: float | None

    @classmethod
    def of(cls, args: argparse.Namespace, preset: Recipe | None) -> "Overrides":
        def given(*names: str, scale: float = 1) -> dict[str, float]:
            return {n: value / scale for n in names if (value := getattr(args, n)) is not None}

        shares = given("heal", "shine", scale=100)
        return cls(
            preset,
            tuple(args.region),
            shares.get("heal"),
            args.method,
            given("melanin", "redness", scale=100),
            given("age", "current_age"),
            args.library and args.library.absolute(),
            args.crossed and args.crossed.absolute(),
            shares.get("shine"),
        )

    def __call__(self, recipe: Recipe) -> Recipe:
        if self.preset is not None:
            recipe = with_settings(recipe, self.preset)
        on_faces = self.ageing if self.polygons else self.ageing | self.pigment
        return replace(
            recipe,
            regions=self._regions(recipe),
            healing=self._healing(recipe.healing),
            look=replace(recipe.look, **on_faces),
            face_looks=tuple(
                replace(own, look=replace(own.look, **on_faces)) for own in recipe.face_looks
            ),
            library=str(self.library) if self.library else recipe.library,
            shine=self._shine(recipe.shine),
        )

    def _regions(self, recipe: Recipe) -> tuple[Region, ...] | None:
        if not self.polygons:
            follow_face: dict[str, Any] = dict.fromkeys(self.pigment)
            return recipe.regions and tuple(replace(r, **follow_face) for r in recipe.regions)
        drawn = [Region(0, points, **self.pigment) for points in self.polygons]
        protected = [region for region in recipe.regions or () if region.mode == "protect"]
        return tuple(replace(region, id=index) for index, region in enumerate(drawn + protected))

    def _healing(self, healing: Healing) -> Healing:
        if self.heal is not None:
            healing = replace(healing, enabled=self.heal > 0, amount=self.heal)
        return replace(healing, method=self.method or healing.method)

    def _shine(self, shine: Shine | None) -> Shine | None:
        if self.crossed is not None:
            shine = Shine(str(self.crossed), shine.amount if shine else 0.0)
        if self.shine is None:
            return shine
        if shine is None:
            raise RetouchError("--shine needs the cross-polarised twin: give it with --crossed.")
        return replace(shine, amount=self.shine)

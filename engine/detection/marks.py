"""What detection finds, and how much of each finding a recipe removes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box
from engine.detection.gabor import LineField
from engine.detection.mixture import MixtureFit
from engine.recipe import MARK_KINDS, Healing, MarkKind, Point, Recipe
from engine.scene.site import Site

_NATURAL = Healing()
_FOLDS_AT_FULL_AMOUNT = 0.5  # any more and the face goes flat

_CHOICE_REACH = 0.01  # eye distances from a stored click to its mark


@dataclass(frozen=True)
class Mark:
    """One line, fold, blemish, mole, freckle, scar or stray hair."""

    label: int  # its value in `Findings.labels`
    kind: MarkKind
    point: Point  # a place on it, in the photo
    box: Box  # in the site's analysis image
    radius: float  # half its width, in analysis pixels
    faintness: float  # the sensitivity, 0-1, from which it counts
    region: int  # id of the region that it was found in
    part_of: int  # its own label; for the bright ridge beside a crease, the crease's
    is_bright: bool


@dataclass(frozen=True, eq=False)
class Findings:
    """The marks of one site. Arrays have the shape of its analysis image and span `site.box`."""

    site: Site
    marks: tuple[Mark, ...]  # marks[n] has label n + 1; the faintest are included
    labels: Labels  # 0 on clear skin
    centres: Labels  # a line's centre line, and a spot's centre
    regions: Labels  # id of the region that each pixel counts for, or -1
    lines: LineField
    fits: dict[int, MixtureFit]  # by region id; a region with too little skin has none
    personal: Mask  # paint, ink, birthmarks and vitiligo, which are no marks
    is_freckled: bool  # as the user has set it, or else as Retouch decides
    # What each frame of a slider would look up again. Two threads may read and write these.
    _hits: dict[Point, Mark | None] = field(default_factory=dict)
    _settings: dict[str, tuple[object, Floats]] = field(default_factory=dict)

    def mark_at(self, point: Point, reach: float = 0.0, among: Mask | None = None) -> Mark | None:
        """Return the nearest mark within `reach` photo pixels, of the labels in `among`."""
        x, y = self.site.to_analysis(point).round().astype(int).tolist()
        near = Box(x, y, x + 1, y + 1).grown(reach * self.site.zoom) & Box.of(self.labels)
        if not near.area:
            return None
        labels = self.labels[near.slices]
        rows, columns = np.nonzero(labels if among is None else among[labels])
        if not rows.size:
            return None
        nearest = np.hypot(rows + near.top - y, columns + near.left - x).argmin()
        return self.marks[labels[rows[nearest], columns[nearest]] - 1]

    @cached_property
    def faintness(self) -> Floats:
        """By label; clear skin is infinitely faint."""
        return np.array([np.inf, *(mark.faintness for mark in self.marks)])

    @cached_property
    def kinds(self) -> Labels:
        """By label, the index in `MARK_KINDS`; for clear skin, one past the last."""
        return np.array(
            [len(MARK_KINDS), *(MARK_KINDS.index(mark.kind) for mark in self.marks)], np.int32
        )

    @cached_property
    def wholes(self) -> Labels:
        """By label: its own, or for a bright ridge that of its crease."""
        return np.array([0, *(mark.part_of for mark in self.marks)], np.int32)

    def _of_regions(self, recipe: Recipe, setting: str, default: float) -> Floats:
        """Return, by label, a setting of the region that each mark was found in."""
        known = self._settings.get(setting)
        if known is None or known[0] is not recipe.regions:
            values = {region.id: getattr(region, setting) for region in recipe.regions or ()}
            by_label = np.array([default, *(values.get(m.region, default) for m in self.marks)])
            known = self._settings[setting] = recipe.regions, by_label
        return known[1]

    def chosen(self, recipe: Recipe) -> dict[int, bool]:
        """Return, by label, whether the user asked to remove the mark or to keep it."""
        removes = {}
        for choice in recipe.choices:
            if choice.point not in self._hits:
                self._hits[choice.point] = self.mark_at(
                    choice.point, _CHOICE_REACH * self.site.eye_distance
                )
            if mark := self._hits[choice.point]:
                removes[mark.part_of] = choice.remove
        if not removes:
            return {}
        return {mark.label: removes[mark.part_of] for mark in self.marks if mark.part_of in removes}

    def shown(self, recipe: Recipe) -> Mask:
        """Return, by label, which marks count at the recipe's sensitivity."""
        offsets = self._of_regions(recipe, "sensitivity", 0)
        shown = self.faintness <= recipe.healing.sensitivity + offsets
        shown[list(self.chosen(recipe))] = True
        return shown

    def listed(self, recipe: Recipe) -> Mask:
        """Return, by label, the marks that are shown and are not part of another."""
        return self.shown(recipe) & (self.wholes == np.arange(len(self.wholes)))

    def of_kind(self, *kinds: MarkKind) -> Mask:
        """Return, by label, which marks are of these kinds."""
        return np.array([*(kind in kinds for kind in MARK_KINDS), False])[self.kinds]

    def strengths(self, recipe: Recipe) -> Floats:
        """Return, by label, the share of each mark to remove. 0 keeps it."""
        strengths = self.by_kind(kind_strengths(recipe.healing))
        strengths *= self._of_regions(recipe, "strength", 1)
        strengths *= self.shown(recipe)
        for label, remove in self.chosen(recipe).items():
            strengths[label] = remove
        return strengths

    def by_kind(
        self, values: Mapping[MarkKind, float], dtype: DTypeLike = np.float32
    ) -> NDArray[Any]:
        """Return, by label, the value of each mark's kind; 0 for clear skin and other kinds."""
        return np.array([*(values.get(kind, 0) for kind in MARK_KINDS), 0], dtype)[self.kinds]


def kind_strengths(healing: Healing) -> dict[MarkKind, float]:
    """Scale the kinds by the overall amount. A kind set to 0 stays, whatever the amount."""

    def scaled(own: float, natural: float, full: float) -> float:
        at_full = min(own * full / natural, 1.0)
        if healing.amount <= _NATURAL.amount:
            return own * healing.amount / _NATURAL.amount
        return own + (at_full - own) * (healing.amount - _NATURAL.amount) / (1 - _NATURAL.amount)

    return {
        "line": scaled(healing.lines, _NATURAL.lines, 1),
        "fold": scaled(healing.folds, _NATURAL.folds, _FOLDS_AT_FULL_AMOUNT),
        "blemish": scaled(healing.blemishes, _NATURAL.blemishes, 1),
        "mole": scaled(healing.moles, 1, 1),
        "freckle": scaled(healing.freckles, 1, 1),
        "hair": scaled(healing.hairs, 1, 1),
    }

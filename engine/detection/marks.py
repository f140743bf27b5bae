"""What detection finds, and how much of each finding a recipe removes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Labels, Mask
from engine.detection.gabor import LineField
from engine.detection.mixture import MixtureFit
from engine.geometry import Box
from engine.recipe import MARK_KINDS, Healing, MarkKind, Point, Recipe
from engine.site import Site

_NATURAL_AMOUNT = Healing().amount
_FOLDS_AT_FULL_AMOUNT = 0.5  # any more and the face goes flat


@dataclass(frozen=True)
class Mark:
    """One line, fold, blemish or mole."""

    label: int  # its value in `Findings.labels`
    kind: MarkKind
    point: Point  # a place on it, in the photo
    box: Box  # in the site's analysis image
    radius: float  # half its width, in analysis pixels
    faintness: float  # the sensitivity, 0-1, from which it counts
    region: int  # id of the region that it was found in
    part_of: int  # its own label; for the bright ridge beside a crease, the crease's
    is_bright: bool

    @property
    def is_spot(self) -> bool:
        return self.kind in ("blemish", "mole")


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
    def _kinds(self) -> Labels:
        return np.array([0, *(MARK_KINDS.index(mark.kind) for mark in self.marks)], np.int32)

    @cached_property
    def _region_ids(self) -> tuple[list[int], Labels]:
        """The ids in use, and by label the place of each mark's among them."""
        ids, places = np.unique([-1, *(mark.region for mark in self.marks)], return_inverse=True)
        return ids.tolist(), places.astype(np.int32)

    def _of_regions(self, values: dict[int, float], default: float) -> Floats:
        ids, places = self._region_ids
        return np.array([values.get(region, default) for region in ids])[places]

    def chosen(self, recipe: Recipe) -> dict[int, bool]:
        """Return, by label, whether the user asked to remove the mark or to keep it."""
        if not recipe.choices:
            return {}
        reach = 0.01 * self.site.eye_distance
        hits = ((self.mark_at(choice.point, reach), choice.remove) for choice in recipe.choices)
        wholes = {mark.part_of: remove for mark, remove in hits if mark}
        return {mark.label: wholes[mark.part_of] for mark in self.marks if mark.part_of in wholes}

    def shown(self, recipe: Recipe) -> Mask:
        """Return, by label, which marks count at the recipe's sensitivity."""
        offsets = self._of_regions({r.id: r.sensitivity for r in recipe.regions or ()}, 0)
        shown = self.faintness <= recipe.healing.sensitivity + offsets
        shown[list(self.chosen(recipe))] = True
        return shown

    def strengths(self, recipe: Recipe) -> Floats:
        """Return, by label, the share of each mark to remove. 0 keeps it."""
        by_kind = _kind_strengths(recipe.healing)
        strengths = np.array([by_kind[kind] for kind in MARK_KINDS], np.float32)[self._kinds]
        strengths *= self._of_regions({r.id: r.strength for r in recipe.regions or ()}, 1)
        strengths *= self.shown(recipe)
        for label, remove in self.chosen(recipe).items():
            strengths[label] = remove
        return strengths


def _kind_strengths(healing: Healing) -> dict[MarkKind, float]:
    """Scale the kinds by the overall amount. A kind set to 0 stays, whatever the amount."""

    def scaled(own: float, natural: float, full: float) -> float:
        at_full = min(own * full / natural, 1.0)
        if healing.amount <= _NATURAL_AMOUNT:
            return own * healing.amount / _NATURAL_AMOUNT
        return own + (at_full - own) * (healing.amount - _NATURAL_AMOUNT) / (1 - _NATURAL_AMOUNT)

    default = Healing()
    return {
        "line": scaled(healing.lines, default.lines, 1),
        "fold": scaled(healing.folds, default.folds, _FOLDS_AT_FULL_AMOUNT),
        "blemish": scaled(healing.blemishes, default.blemishes, 1),
        "mole": scaled(healing.moles, 1, 1),
    }

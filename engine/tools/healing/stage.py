"""The heal stage of a site: from a recipe to marks, their repair, and its weights."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.progress import Progress, part
from engine.core.raster import add_weighted, by_label
from engine.detection.marks import Findings, kind_strengths
from engine.detection.pipeline import Outline, find_marks
from engine.recipe import USUAL_SENSITIVITY, Healing, Method, Recipe
from engine.scene.site import Site
from engine.tools.healing.repair import Repair, plan_repair

_FINDING = 0.5  # of the progress bar


@dataclass(frozen=True, eq=False)
class HealLayer:
    repair: Repair
    strengths: Floats  # by label
    allowed: Floats | None

    def add_to(self, change: Density, grid: Grid) -> None:
        repair, site = self.repair, self.repair.site
        inputs = repair, Same(self.allowed)
        if grid.is_draft:
            # A plain fade: it steps a little where two marks meet, and loses grain in their cores.
            full, labels = site.for_grid("healing", grid, inputs, lambda: self._in_full(grid))
            add_weighted(change, [(full, 1.0)], by_label(self.strengths, labels))
        else:
            strength = site.cache.get(
                "strength",
                (*inputs, self.strengths.tobytes()),
                lambda: self._limited(repair.strength_map(self.strengths)),
            )
            repair.add_to(change, grid, strength)

    def _in_full(self, grid: Grid) -> tuple[Density, Labels]:
        """Return the change at full strength, and the mark that each sample is changed for."""
        repair, change = self.repair, np.zeros((*grid.shape, 3), np.float32)
        repair.add_to(change, grid, self._limited(repair.extent))
        return change, repair.site.sample_labels(repair.nearest, grid)

    def _limited(self, strength: Floats) -> Floats:
        return strength if self.allowed is None else strength * self.allowed


def findings_of(site: Site, recipe: Recipe, progress: Progress) -> Findings:
    regions = site.regions(recipe, "include")
    outlines = tuple(Outline(r.id, r.points, r.lines, is_drawn=r.face is None) for r in regions)
    freckled = site.look(recipe).freckled
    return site.cache.get(
        "findings", (outlines, freckled), lambda: find_marks(site, outlines, progress, freckled)
    )


def usual_strengths(findings: Findings) -> Floats:
    """Return, by label, the share of each mark that the Natural look removes."""
    return findings.by_kind(kind_strengths(Healing())) * (findings.faintness <= USUAL_SENSITIVITY)


def usually_healed(findings: Findings, method: Method, progress: Progress) -> Density:
    """Return the analysis image with its marks healed as in the Natural look."""
    strengths = usual_strengths(findings)
    repair = strengths.any() and _repair(findings, strengths, method, progress)
    return repair.smoothed(repair.strength_map(strengths)) if repair else findings.site.density


def heal_layer(
    site: Site, recipe: Recipe, allowed: Floats | None, progress: Progress
) -> HealLayer | None:
    if not recipe.healing.enabled:
        return None
    findings = findings_of(site, recipe, part(progress, 0, _FINDING))
    strengths = findings.strengths(recipe) * ~findings.of_kind("hair")  # `strays` takes those
    if not strengths.any():
        return None

    repair = _repair(findings, strengths, recipe.healing.method, part(progress, _FINDING, 1))
    if repair is None:
        return None
    return HealLayer(repair, strengths, allowed)


def _repair(
    findings: Findings, strengths: Floats, method: Method, progress: Progress
) -> Repair | None:
    wanted = _to_repair(findings, strengths)
    # The usual one has a slot of its own, since Even skin needs it whatever else is healed.
    is_usual = np.array_equal(wanted, _to_repair(findings, 0 * strengths))
    return findings.site.cache.get(
        ("repair", is_usual),
        (findings, wanted.tobytes(), method),
        lambda: plan_repair(findings, wanted, method, progress),
    )


def _to_repair(findings: Findings, strengths: Floats) -> Mask:
    """Return, by label, more marks than are needed, so that sliders and clicks only change weights.

    One repair serves every sensitivity up to the default, and another all above it. Freckles
    are many and seldom removed, so they wait until one is.
    """
    wanted = findings.faintness <= USUAL_SENSITIVITY
    if strengths[~wanted].any():
        wanted = np.isfinite(findings.faintness)
    if not strengths[freckles := findings.of_kind("freckle")].any():
        wanted &= ~freckles
    return wanted & ~findings.of_kind("hair")

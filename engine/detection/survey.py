"""Find the marks in a site's regions."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Labels
from engine.core.geometry import Box
from engine.core.progress import Progress
from engine.core.raster import polygon_mask
from engine.core.threads import both
from engine.detection.evidence import LineEvidence, line_evidence
from engine.detection.line_kinds import is_fold, wrinkles_among
from engine.detection.lines import Crease, trace_creases, trace_ridges
from engine.detection.marks import Findings
from engine.detection.mixture import MixtureFit, fit_mixture, orientation_prior
from engine.detection.overlaps import clear_of, reconcile
from engine.detection.sheet import MarkSheet
from engine.detection.spots import find_spots
from engine.recipe import Point
from engine.scene.anatomy import relief
from engine.scene.site import Site

Outline = tuple[int, tuple[Point, ...]]
"""A region's id and points: all of it that detection depends on."""

_PLAIN_LINE = 2.0  # times the skin's grain
_FEWEST_PIXELS = 64  # a mixture cannot be fitted to less


def survey(site: Site, outlines: Sequence[Outline], progress: Progress) -> Findings:
    """Return every mark that some sensitivity shows."""
    progress(0.0, "Finding lines")
    if site.face:
        relief(site, site.face)  # both threads need it
    found, spots = both(
        lambda: _find_creases(site, outlines, progress),
        lambda: site.cache.get("spots", None, lambda: find_spots(site)),
    )
    evidence, regions, creases, fits = found

    marks = MarkSheet(site, regions)
    spots = [spot for spot in spots if regions[marks.pixel(spot.x, spot.y)] >= 0]
    creases, spots = reconcile(creases, spots)
    ridges = trace_ridges(evidence, regions >= 0, creases, site.unit)
    folds = {crease for crease in creases if is_fold(crease, site)}
    # The faintest go first, so that clearer marks paint over them; and spots over all lines.
    for crease in sorted(creases, key=lambda crease: -crease.faintness):
        marks.add_crease(crease, "fold" if crease in folds else "line")
    for ridge in ridges:
        marks.add_ridge(ridge)
    for spot in reversed(clear_of(folds, spots)):
        marks.add_spot(spot)
    labels = marks.labels * ((regions >= 0) & site.skin)
    return Findings(site, tuple(marks.marks), labels, marks.centres, regions, evidence.field, fits)


def _find_creases(
    site: Site, outlines: Sequence[Outline], progress: Progress
) -> tuple[LineEvidence, Labels, list[Crease], dict[int, MixtureFit]]:
    """Fit each region's mixture, and trace what it finds. Return each pixel's region too."""
    evidence = site.cache.get("line evidence", None, lambda: line_evidence(site))
    prior = orientation_prior(evidence.field)
    regions = np.full(site.shape, -1, np.int32)
    flawed = np.zeros(site.shape, np.bool_)
    fits: dict[int, MixtureFit] = {}
    for index, (region, points) in enumerate(outlines):
        progress(0.5 + 0.3 * index / len(outlines), "Finding lines")
        corners = site.to_analysis(points)
        box = Box.around(corners) & Box.of(regions)
        if not box.area:
            continue
        inside = polygon_mask(box.shape, corners - np.array([box.left, box.top], np.float32))
        regions[box.slices][inside] = region
        where = inside & evidence.where[box.slices]
        if np.count_nonzero(where) >= _FEWEST_PIXELS:
            posterior, fits[region] = fit_mixture(
                evidence.salience[box.slices], prior[box.slices], where
            )
            # In a region that is mostly lines, the mixture takes the lesser ones for its skin.
            plain = evidence.field.response[box.slices] > _PLAIN_LINE * evidence.grain
            np.copyto(flawed[box.slices], (posterior > 0.5) | plain, where=inside)
    creases = wrinkles_among(trace_creases(evidence, flawed, site.unit), site)
    return evidence, regions, creases, fits


def whole_survey(site: Site, progress: Progress) -> Findings:
    """Return the marks on all of the site's skin, whatever the regions."""
    return site.cache.get(
        "all marks", None, lambda: survey(site, [(0, site.box.corners)], progress)
    )

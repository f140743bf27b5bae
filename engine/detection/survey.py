"""Find the marks in a site's regions."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Labels
from engine.detection.lines import Crease, LineEvidence, line_evidence, trace_creases, trace_ridges
from engine.detection.marks import Findings
from engine.detection.mixture import MixtureFit, fit_mixture, orientation_prior
from engine.detection.sheet import MarkSheet
from engine.detection.spots import Spot, find_spots
from engine.face.anatomy import fold_area, relief
from engine.geometry import Box
from engine.progress import Progress
from engine.raster import polygon_mask
from engine.recipe import USUAL_SENSITIVITY, Point
from engine.site import Site
from engine.threads import both

Outline = tuple[int, tuple[Point, ...]]
"""A region's id and points: all of it that detection depends on."""

_LID_RADIUS = 5.2  # analysis pixels
_PLAIN_LINE = 2.0  # times the skin's grain
_PLAIN_PIMPLE = 0.0  # faintness; a fainter red spot on a line is a knot in it
_KNOTS_UP_TO = 0.6  # faintness; a fainter line does not explain a spot away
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
    creases, spots = _reconcile(creases, spots)
    ridges = trace_ridges(evidence, regions >= 0, creases, site.unit)
    # The faintest go first, so that clearer marks paint over them; and spots over all lines.
    for crease in sorted(creases, key=lambda crease: -crease.faintness):
        marks.add_crease(crease, "fold" if _is_fold(site, crease) else "line")
    for ridge in ridges:
        marks.add_ridge(ridge)
    for spot in reversed(spots):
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
    return evidence, regions, trace_creases(evidence, flawed, site.unit), fits


def whole_survey(site: Site, progress: Progress) -> Findings:
    """Return the marks on all of the site's skin, whatever the regions."""
    return site.cache.get(
        "all marks", None, lambda: survey(site, [(0, site.box.corners)], progress)
    )


def _is_fold(site: Site, crease: Crease) -> bool:
    face = site.face
    if face is None:
        return False
    folds = site.cache.get("folds", None, lambda: fold_area(site, face))
    is_lid = (
        crease.radius > _LID_RADIUS
        and relief(site, face).sockets[crease.rows // 2, crease.columns // 2].mean() > 0.7
    )
    return bool(is_lid or folds[crease.rows, crease.columns].mean() > 0.4)


def _reconcile(creases: list[Crease], spots: list[Spot]) -> tuple[list[Crease], list[Spot]]:
    """A spot answers the Gabor bank, and a crease has knots. Let each flaw be one or the other."""
    if not (creases and spots):
        return creases, spots
    x, y, radius, darkness, faintness, is_red = np.array(
        [(s.x, s.y, s.radius, s.darkness, s.faintness, s.is_red) for s in spots], np.float32
    ).T
    is_pimple = (is_red > 0) & (faintness < _PLAIN_PIMPLE)
    is_knot, real = np.zeros(len(spots), np.bool_), []
    left, top, right, bottom = x - radius, y - radius, x + radius, y + radius
    for crease in creases:
        box = crease.box
        (near,) = (
            (right >= box.left) & (left <= box.right - 1)
            & (bottom >= box.top) & (top <= box.bottom - 1)
        ).nonzero()  # fmt: skip
        if near.size:
            apart = np.hypot(crease.columns[:, None] - x[near], crease.rows[:, None] - y[near])
            as_clear = faintness[near] < max(crease.faintness + 0.2, USUAL_SENSITIVITY)
            covered = ((apart < 1.3 * radius[near] + 4) & as_clear).any(1)
            power, is_short = crease.depths**2, len(crease.rows) < 7 * radius[near].max() + 10
            if is_short and power[covered].sum() > 0.8 * power.sum():
                continue
            on_line = near[(apart.min(0) < 0.6 * radius[near] + 1) & ~is_pimple[near]]
            if on_line.size and crease.faintness <= _KNOTS_UP_TO:
                is_knot[on_line] |= darkness[on_line] < 3 * np.median(crease.depths)
        real.append(crease)
    return real, [spot for spot, knot in zip(spots, is_knot, strict=True) if not knot]

"""Find the marks in a site's regions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Labels, Mask
from engine.detection.lines import Crease, LineEvidence, line_evidence, trace_creases, trace_ridges
from engine.detection.marks import Findings, Mark
from engine.detection.mixture import MixtureFit, fit_mixture, orientation_prior
from engine.detection.spots import Spot, find_spots
from engine.face.anatomy import fold_area, relief
from engine.geometry import Box
from engine.progress import Progress
from engine.raster import dilate, polygon_mask
from engine.recipe import Healing, MarkKind, Point
from engine.site import Site
from engine.threads import both

Outline = tuple[int, tuple[Point, ...]]
"""A region's id and points: all of it that detection depends on."""

_LID_RADIUS = 5.2  # analysis pixels
# Steps in analysis pixels from a bright ridge to where its crease may be.
_BESIDE = np.mgrid[-7:8:2, -7:8:2].reshape(2, -1)
_BROW_LEVEL = -0.3  # in the face frame
_LONE_RIDGE_PENALTY = 0.04  # faintness
_PLAIN_LINE = 2.0  # times the skin's grain
_PLAIN_PIMPLE = 0.0  # faintness; a fainter red spot on a line is a knot in it
_KNOTS_UP_TO = 0.6  # faintness; a fainter line does not explain a spot away
_FEWEST_PIXELS = 64  # a mixture cannot be fitted to less


def survey(site: Site, outlines: Sequence[Outline], progress: Progress) -> Findings:
    """Return every mark that some sensitivity shows."""
    progress(0.0, "Finding lines")
    if site.face:
        relief(site, site.face)  # both threads need it
    fitted, spots = both(
        lambda: _fit_regions(site, outlines, progress),
        lambda: site.cache.get("spots", None, lambda: find_spots(site)),
    )
    evidence, regions, flawed, fits = fitted

    marks = _MarkSheet(site, regions)
    spots = [spot for spot in spots if regions[marks.pixel(spot.x, spot.y)] >= 0]
    creases, spots = _reconcile(trace_creases(evidence, flawed, site.unit), spots)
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


def _fit_regions(
    site: Site, outlines: Sequence[Outline], progress: Progress
) -> tuple[LineEvidence, Labels, Mask, dict[int, MixtureFit]]:
    """Fit each region's mixture. Return also each pixel's region, and whether it is a flaw."""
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
    return evidence, regions, flawed, fits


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
    for crease in creases:
        near = np.flatnonzero(
            (x + radius >= crease.columns.min()) & (x - radius <= crease.columns.max())
            & (y + radius >= crease.rows.min()) & (y - radius <= crease.rows.max())
        )  # fmt: skip
        apart = np.hypot(crease.columns[:, None] - x[near], crease.rows[:, None] - y[near])
        covering = (apart < 1.3 * radius[near] + 4) & (
            faintness[near] < max(crease.faintness + 0.2, 0.5)
        )
        if (
            np.average(covering.any(1), weights=crease.depths**2) > 0.8
            and len(crease.rows) < 7 * radius[near].max() + 10
        ):
            continue
        real.append(crease)
        on_line = (apart.min(0) < 0.6 * radius[near] + 1) & (crease.faintness <= _KNOTS_UP_TO)
        is_knot[near] |= (
            on_line & ~is_pimple[near] & (darkness[near] < 3 * np.median(crease.depths))
        )
    return real, [spot for spot, knot in zip(spots, is_knot, strict=True) if not knot]


class _MarkSheet:
    """Numbers marks as they are drawn."""

    def __init__(self, site: Site, regions: Labels) -> None:
        self._site, self._regions = site, regions
        self.marks: list[Mark] = []
        self._last_crease = 0
        self.labels = np.zeros(site.shape, np.int32)
        self.centres = np.zeros(site.shape, np.int32)
        self._faintness = np.full(site.shape, np.inf, np.float32)

    def pixel(self, x: float, y: float) -> tuple[int, int]:
        return min(round(y), self._site.shape[0] - 1), min(round(x), self._site.shape[1] - 1)

    def add_crease(self, crease: Crease, kind: MarkKind, part_of: int = 0) -> None:
        rows, columns = crease.rows, crease.columns
        box = Box(int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1)
        box = box.grown(crease.radius)
        box &= Box.of(self.labels)
        centre_line = np.zeros(box.shape, np.bool_)
        centre_line[rows - box.top, columns - box.left] = True
        middle = np.hypot(rows - rows.mean(), columns - columns.mean()).argmin()
        shape = dilate(centre_line, 0.6 * crease.radius)
        if crease.is_bright:
            shape &= centre_line | (self.centres[box.slices] == 0)
        self._add(kind, box, shape, (columns[middle], rows[middle]), crease, part_of)
        self.centres[rows, columns] = len(self.marks)
        if not crease.is_bright:
            self._last_crease = len(self.marks)

    def add_ridge(self, ridge: Crease) -> None:
        """A bright line shares the fate of the crease beside it. On a forehead it may be alone."""
        height, width = self._site.shape
        rows, columns = ridge.rows[::3, None] + _BESIDE[0], ridge.columns[::3, None] + _BESIDE[1]
        near = self.centres[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        near *= near <= self._last_crease
        face = self._site.face
        place = self._site.to_photo([ridge.columns.mean(), ridge.rows.mean()])
        alone = ridge.faintness + _LONE_RIDGE_PENALTY
        if face and face.to_frame(place)[1] > _BROW_LEVEL:
            alone = np.inf  # lower down it is the light on a nose, a lid or a cheekbone
        if near.any(1).mean() > 0.4:
            crease = self.marks[np.bincount(near[near > 0]).argmax() - 1]
            if crease.faintness <= alone:
                self.add_crease(
                    replace(ridge, faintness=crease.faintness), crease.kind, crease.label
                )
                return
        if alone <= 1:
            self.add_crease(replace(ridge, faintness=alone), "line")

    def add_spot(self, spot: Spot) -> None:
        box = Box.around([spot.x, spot.y]).grown(spot.radius) & Box.of(self.labels)
        y, x = np.arange(box.top, box.bottom)[:, None], np.arange(box.left, box.right)
        shape = np.hypot(x - spot.x, y - spot.y) <= spot.radius
        if spot.faintness > Healing().sensitivity:  # unseen, it would leave a hole in a line
            shape &= self._faintness[box.slices] > spot.faintness
        if shape.any():
            self._add("mole" if spot.is_mole else "blemish", box, shape, (spot.x, spot.y), spot)
            self.centres[self.pixel(spot.x, spot.y)] = len(self.marks)

    def _add(
        self,
        kind: MarkKind,
        box: Box,
        shape: Mask,
        place: Point,
        found: Crease | Spot,
        part_of: int = 0,
    ) -> None:
        label, region = len(self.marks) + 1, int(self._regions[self.pixel(*place)])
        x, y = self._site.to_photo(place).tolist()
        self.marks.append(
            Mark(
                label,
                kind,
                (x, y),
                box,
                found.radius,
                found.faintness,
                region,
                part_of or label,
                isinstance(found, Crease) and found.is_bright,
            )
        )
        self.labels[box.slices][shape] = label
        self._faintness[box.slices][shape] = found.faintness

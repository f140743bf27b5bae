"""Find the marks in a site's regions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from engine.core.arrays import Labels, Mask
from engine.core.geometry import Box
from engine.core.progress import Progress, silent
from engine.core.raster import dilate, polygon_mask
from engine.core.threads import both
from engine.detection import planes
from engine.detection.evidence import LineEvidence, line_evidence
from engine.detection.flaws import flaws_of
from engine.detection.gabor import LineField
from engine.detection.hairs import StrayHair, find_hairs
from engine.detection.labelling import MarkLabeller
from engine.detection.line_kinds import is_fold, wrinkles_among
from engine.detection.lines import trace_creases, trace_ridges
from engine.detection.marks import Findings
from engine.detection.mixture import MixtureFit, fit_mixture, orientation_prior
from engine.detection.personal import Personal, find_personal
from engine.detection.spots import ClassifiedSpots, classify_spots
from engine.detection.vitiligo import depigmented
from engine.recipe import Point
from engine.scene.anatomy import modelled_area
from engine.scene.site import Site

_PLAIN_LINE = 2.0  # times the skin's grain
_SURE_HAIR = 0.3  # faintness
_AMONG_FRECKLES = 0.2  # the least chance of a crease
_BESIDE_PERSONAL = 2.0  # mm; the line filters answer on both sides of an edge
# Analysis pixels in an eye distance, under which none can be made out. Even skin does the rest.
_SPOTS_FROM, _LINES_FROM = 64, 80
_FEWEST_PIXELS = 64  # a mixture cannot be fitted to less


class Outline(NamedTuple):
    """All of a region that detection depends on."""

    id: int
    points: tuple[Point, ...]
    lines: bool = True
    is_drawn: bool = True  # by the user, who then wants marks sought however small the face


def find_marks(
    site: Site, outlines: Sequence[Outline], progress: Progress, freckled: bool | None = None
) -> Findings:
    """Return every mark that some sensitivity shows. None leaves `freckled` to the spots."""
    progress(0.0, "Finding marks")
    regions = np.full(site.shape, -1, np.int32)
    for outline in outlines:
        box, inside = _inside(site, outline)
        regions[box.slices][inside] = outline.id
    marks, is_drawn = MarkLabeller(site, regions), any(outline.is_drawn for outline in outlines)
    if not (is_drawn or _shows_spots(site)):
        no_lines, nothing = LineField.blank(site.shape), np.zeros(site.shape, np.bool_)
        return Findings(
            site, (), marks.labels, marks.centres, regions, no_lines, {}, nothing, bool(freckled)
        )
    shows_lines = is_drawn or site.unit >= _LINES_FROM
    lined = [outline for outline in outlines if outline.lines and shows_lines]
    personal = _personal_of(site)

    if freckled is None:
        freckled = _is_freckled(site)
    lines, hairs = both(
        lambda: _add_lines(marks, site, regions, lined, progress, freckled=freckled),
        lambda: _hairs_of(site) if shows_lines else [],
    )
    # The faintest go first, so that clearer marks paint over them; and spots over all lines.
    for hair in hairs:
        marks.add_shape(hair, "hair")
    for spot in reversed(_spots_of(site).spots(freckled=freckled)):
        marks.add_spot(spot)
    for scar in personal.scars:
        marks.add_shape(scar, "scar")
    labels = marks.labels * ((regions >= 0) & site.skin & ~personal.untouchable)
    return Findings(
        site,
        tuple(marks.marks),
        labels,
        marks.centres,
        regions,
        *lines,
        personal.untouchable,
        freckled,
    )


def _shows_spots(site: Site) -> bool:
    return round(site.unit) >= _SPOTS_FROM


def _is_freckled(site: Site) -> bool:
    """The face decides for the whole person, but shoulders may be freckled by themselves."""
    face = site.face_site
    return _spots_of(site).is_freckled or bool(face and _shows_spots(face) and _is_freckled(face))


def _personal_of(site: Site) -> Personal:
    def find() -> Personal:
        found = find_personal(flaws_of(site), modelled_area(site, site.face) if site.face else None)
        pale = depigmented(site.density, site.skin, site.mm)
        return replace(found, untouchable=found.untouchable | pale)

    return site.cache.get("personal", None, find)


def _spots_of(site: Site) -> ClassifiedSpots:
    def classify() -> ClassifiedSpots:
        return classify_spots(flaws_of(site), site.skin & ~_personal_of(site).cover())

    return site.cache.get("spots", None, classify)


def _hairs_of(site: Site) -> list[StrayHair]:
    def find() -> list[StrayHair]:
        flaws = flaws_of(site)
        # On a face, where wrinkles are usual counts too.
        crease = (
            _evidence_of(site).crease if site.face else flaws.enlarged(flaws.chance(planes.CREASE))
        )
        return find_hairs(flaws, site, crease)

    return site.cache.get("hairs", None, find)


def _evidence_of(site: Site) -> LineEvidence:
    return site.cache.get("line evidence", None, lambda: line_evidence(site))


def _beside(hairs: list[StrayHair], shape: tuple[int, int]) -> Mask:
    hairy = np.zeros(shape, np.bool_)
    for hair in hairs:
        hairy[hair.box.slices] |= hair.shape & (hair.faintness <= _SURE_HAIR)
    return dilate(hairy, 4)


def _inside(site: Site, outline: Outline) -> tuple[Box, Mask]:
    """Return a region's box in the analysis image, and its pixels in that box."""
    corners = site.to_analysis(outline.points)
    box = Box.around(corners) & Box.of(site.skin)
    if not box.area:
        return Box(0, 0, 0, 0), np.zeros((0, 0), np.bool_)
    return box, polygon_mask(box.shape, corners - np.array([box.left, box.top], np.float32))


def _add_lines(
    marks: MarkLabeller,
    site: Site,
    regions: Labels,
    outlines: Sequence[Outline],
    progress: Progress,
    *,
    freckled: bool,
) -> tuple[LineField, dict[int, MixtureFit]]:
    """Fit each region's mixture, and trace what it finds."""
    sought = np.isin(regions, [outline.id for outline in outlines]) & site.skin
    if not sought.any():
        return LineField.blank(site.shape), {}
    sought &= ~dilate(_personal_of(site).cover(), _BESIDE_PERSONAL * site.mm)
    evidence = _evidence_of(site)
    prior = orientation_prior(evidence.field)
    flawed = np.zeros(site.shape, np.bool_)
    fits: dict[int, MixtureFit] = {}
    for index, outline in enumerate(outlines):
        progress(0.5 + 0.3 * index / len(outlines), "Finding lines")
        box, inside = _inside(site, outline)
        where = inside & evidence.where[box.slices]
        if np.count_nonzero(where) >= _FEWEST_PIXELS:
            posterior, fits[outline.id] = fit_mixture(
                evidence.salience[box.slices], prior[box.slices], where
            )
            # In a region that is mostly lines, the mixture takes the lesser ones for its skin.
            plain = evidence.field.response[box.slices] > _PLAIN_LINE * evidence.grain
            np.copyto(flawed[box.slices], (posterior > 0.5) | plain, where=inside)
    creases = wrinkles_among(trace_creases(evidence, flawed & sought, site.unit), site)
    if freckled:  # the filters string freckles together, which the network does not
        chance = cv2.dilate(flaws_of(site).chance(planes.CREASE), None)
        creases = [
            each
            for each in creases
            if chance[each.rows // planes.STEP, each.columns // planes.STEP].mean()
            > _AMONG_FRECKLES
        ]
    hairy = _beside(_hairs_of(site), site.shape)
    for crease in sorted(creases, key=lambda crease: -crease.faintness):
        if hairy[crease.rows, crease.columns].mean() > 0.5:  # a stretch that the network missed
            marks.add_crease(crease, "hair")
        else:
            marks.add_crease(crease, "fold" if is_fold(crease, site) else "line")
    for ridge in trace_ridges(evidence, sought & ~hairy, creases, site.unit):
        marks.add_ridge(ridge)
    return evidence.field, fits


def find_all_marks(site: Site, progress: Progress) -> Findings:
    """Return the marks on all of the site's skin, whatever the regions. A body has no lines."""
    if site.head and not site.is_face:
        return find_all_spots(site)
    everywhere = [Outline(0, site.box.corners)]
    return site.cache.get("all marks", None, lambda: find_marks(site, everywhere, progress))


def find_all_spots(site: Site) -> Findings:
    """Return only the spots and hairs on all of the site's skin, which costs far less."""
    everywhere = [Outline(0, site.box.corners, lines=False)]
    return site.cache.get("all spots", None, lambda: find_marks(site, everywhere, silent))

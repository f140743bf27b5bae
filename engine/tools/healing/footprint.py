"""The skin that each mark and brush stroke claims: its core, its gap and its halo."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Labels, Mask
from engine.core.raster import distance_to, erode, smoothstep, spread_labels
from engine.detection.marks import Findings
from engine.recipe import MarkKind, Stroke


@dataclass(frozen=True)
class _Reach:
    gap: float  # past the mark's outline, in its radii: the faint skirt of the mark
    halo: float  # past the gap, in eye distances: a crease's bright ridge, a pimple's flush
    halo_trust: float  # at the halo's inner edge; see `membrane`
    is_line: bool = False


_REACH: dict[MarkKind, _Reach] = {
    "line": _Reach(gap=0.5, halo=0.03, halo_trust=0.1, is_line=True),
    "fold": _Reach(gap=0.6, halo=0.05, halo_trust=0.03, is_line=True),
    "blemish": _Reach(gap=0.45, halo=0.03, halo_trust=0.012),
    "mole": _Reach(gap=0.3, halo=0.012, halo_trust=0.1),
}
_BRUSH = _Reach(gap=0, halo=0.012, halo_trust=0.3)
_AMPLE_ROOM = 100.0
_SIGMAS_IN_RADIUS = {True: 2.1, False: 1.7}  # of a line, and of a spot


@dataclass(frozen=True, eq=False)
class Footprint:
    """Strokes are labelled after the marks."""

    # Over the analysis image.
    skin: Mask  # with what the brush has touched
    brushed: Mask
    centres: Labels
    nearest: Labels  # the mark that each pixel is repaired for
    area: Mask  # gaps and halos
    past_gap: Floats  # pixels; negative inside
    into_gap: Floats  # 0 on the mark, 1 from the gap's edge on
    into_halo: Floats  # 0 up to the gap's edge, 1 from the halo's on
    room: Floats  # pixels to the edge of the skin or of the regions
    extent: Floats  # 1 where the repair applies, easing to 0 at the edge of skin and regions
    # By label.
    is_line: Mask
    is_bright: Mask
    sigma: Floats
    halo_trust: Floats


def footprint_of(findings: Findings, wanted: Mask, strokes: Sequence[Stroke]) -> Footprint | None:
    """Lay out the marks that are `wanted`, by label, and the strokes. None if there are none."""
    site = findings.site
    labels = findings.labels * wanted.take(findings.labels)
    skin, by_brush = site.skin.copy(), np.zeros_like(site.skin)
    for label, stroke in enumerate(strokes, len(wanted)):
        labels[site.brushed(stroke.points, stroke.radius) & site.territory] = label
        rim = site.brushed(stroke.points, stroke.radius + 6 / site.zoom) & site.territory
        by_brush |= rim
        # The brush heals whatever it is put on. Off the skin, its surroundings must serve.
        around = site.brushed(stroke.points, stroke.radius + 0.08 * site.eye_distance)
        if np.count_nonzero(around & site.skin) < 0.3 * np.count_nonzero(around):
            skin |= around
    if not labels.any():
        return None
    brushed = labels >= len(wanted)
    skin |= brushed

    reaches = [_BRUSH, *(_REACH[mark.kind] for mark in findings.marks), *[_BRUSH] * len(strokes)]
    radius = np.array([1, *(mark.radius for mark in findings.marks), *[1] * len(strokes)], "f4")
    gap, halo, halo_trust, sigmas_in_radius = np.array(
        [(r.gap, r.halo, r.halo_trust, _SIGMAS_IN_RADIUS[r.is_line]) for r in reaches], np.float32
    ).T
    nearest, distance = spread_labels(labels)
    gap_width = (1 + gap * radius).take(nearest)
    past_gap = distance - gap_width
    into_halo = np.clip(past_gap / (halo * np.float32(site.unit) + 1).take(nearest), 0, 1)

    # Regions end sooner than skin, so that enlarging the repair spills nothing past their edge.
    room = distance_to(~(skin & erode((findings.regions >= 0) | by_brush, 3)))
    room[brushed] = _AMPLE_ROOM
    extent = smoothstep(room, 0.5, 2.5) * smoothstep(into_halo, 1.0, 0.6)
    return Footprint(
        skin=skin,
        brushed=brushed,
        centres=findings.centres * (wanted.take(findings.centres) & ~brushed),
        nearest=nearest,
        area=skin & (into_halo < 1),
        past_gap=past_gap,
        into_gap=np.minimum(distance / gap_width, 1),
        into_halo=into_halo,
        room=room,
        extent=extent,
        is_line=np.array([reach.is_line for reach in reaches]),
        is_bright=np.array(
            [False, *(m.is_bright for m in findings.marks), *[False] * len(strokes)]
        ),
        sigma=radius / sigmas_in_radius,
        halo_trust=halo_trust,
    )

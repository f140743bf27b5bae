"""The skin that each mark claims: its core, its gap and its halo."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.raster import (
    by_label,
    dilate,
    distance_to,
    erode,
    mix,
    resize,
    smoothstep,
    spread_labels,
    times,
)
from engine.detection.flaws import flaws_of
from engine.detection.marks import Findings
from engine.detection.planes import SPOT_KINDS
from engine.recipe import USUAL_SENSITIVITY, MarkKind
from engine.tools.healing.furrows import furrowing, untraced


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
    "freckle": _Reach(gap=0.3, halo=0.008, halo_trust=0.1),
    "scar": _Reach(gap=0.3, halo=0.012, halo_trust=0.3),
}
_NO_MARK = _Reach(gap=0, halo=0.012, halo_trust=0.3)  # for label 0
_FLUSH = 0.015, 0.04  # density, from unseen to seen
_FLUSH_REACH = 5.0, 3.0  # mm past the outline, from none to all
# From none to all, in shares of the halo.
_REPAIR_FADE = 1.0, 0.6
_CREASE_FADE = 1.0, 0.5
# In analysis pixels.
_REGION_MARGIN = 3
_EDGE_FADE = 0.5, 2.5
_SIGMAS_IN_RADIUS = {True: 2.1, False: 1.55}  # of a line, and of a spot


@dataclass(frozen=True, eq=False)
class Footprint:
    # Over the analysis image.
    skin: Mask
    shapeless: Mask  # scars, under which nothing is known of the tone
    kept: Mask  # what keeps its texture: freckles and hairs
    depth: Density  # what spots and creases add, by the network's measure
    spots_gone: Density  # of that, the spots that go
    kept_depth: Density  # and those that stay
    furrowed: Floats | None  # 1 among deep forehead lines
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
    is_spot: Mask
    is_bright: Mask
    sigma: Floats
    halo_trust: Floats


def footprint_of(findings: Findings, wanted: Mask) -> Footprint | None:
    """Lay out the marks that are `wanted`, by label. None if there are none."""
    site = findings.site
    labels = findings.labels * by_label(wanted, findings.labels)
    if not labels.any():
        return None
    skin = site.skin & ~findings.personal

    reaches = [_NO_MARK, *(_REACH.get(mark.kind, _NO_MARK) for mark in findings.marks)]
    radius = np.array([1, *(mark.radius for mark in findings.marks)], "f4")
    gap, halo, halo_trust, sigmas_in_radius = np.array(
        [(r.gap, r.halo, r.halo_trust, _SIGMAS_IN_RADIUS[r.is_line]) for r in reaches], np.float32
    ).T
    nearest, distance = spread_labels(labels)
    gap_width = by_label(1 + gap * radius, nearest)
    past_gap = distance - gap_width
    into_halo = np.clip(past_gap / by_label(halo * np.float32(site.unit) + 1, nearest), 0, 1)

    spot_depth, kept_depth = _spot_depths(findings, wanted)
    spots_gone = spot_depth - kept_depth
    # A blemish's repair reaches as far as its flush.
    farther = smoothstep(np.abs(mix(spots_gone, (0, 1, 0))), *_FLUSH)
    reach = np.maximum(smoothstep(into_halo, *_REPAIR_FADE), farther)
    is_line = np.array([each.is_line for each in reaches])
    furrowed, carried_on = furrowing(findings, wanted), untraced(findings, wanted)
    if beyond := [each > 0 for each in (furrowed, carried_on) if each is not None]:
        between = np.logical_or.reduce(beyond) & (reach < 1)
        nearest = np.where(between, spread_labels(labels * by_label(is_line, labels))[0], nearest)
        reach[between] = 1
    depth = spot_depth
    if is_line.any():
        on_lines = smoothstep(into_halo, *_CREASE_FADE)
        if carried_on is not None:
            np.maximum(on_lines, carried_on, out=on_lines)
        on_lines *= by_label(is_line, nearest)
        depth = depth + times(flaws_of(site).crease_depth, on_lines)

    # Regions end sooner than skin, so that enlarging the repair spills nothing past their edge.
    room = distance_to(~(skin & erode(findings.regions >= 0, _REGION_MARGIN)))
    extent = smoothstep(room, *_EDGE_FADE) * reach
    stays = findings.of_kind("freckle", "hair") & _seen(findings) & ~wanted
    return Footprint(
        skin=skin,
        shapeless=by_label(findings.of_kind("scar") & wanted, findings.labels),
        kept=dilate(by_label(stays, findings.labels), 1),
        depth=depth,
        spots_gone=spots_gone,
        kept_depth=kept_depth,
        furrowed=furrowed,
        centres=findings.centres * by_label(wanted, findings.centres),
        nearest=nearest,
        area=skin & (into_halo < 1),
        past_gap=past_gap,
        into_gap=np.minimum(distance / gap_width, 1),
        into_halo=into_halo,
        room=room,
        extent=extent,
        is_line=is_line,
        is_spot=findings.of_kind(*SPOT_KINDS),
        is_bright=np.array([False, *(m.is_bright for m in findings.marks)]),
        sigma=radius / sigmas_in_radius,
        halo_trust=halo_trust,
    )


def _spot_depths(findings: Findings, wanted: Mask) -> tuple[Density, Density]:
    """Return the density that all spots add, and that of those which are not `wanted`."""
    site = findings.site
    is_spot = findings.of_kind(*SPOT_KINDS)
    if not is_spot.any():
        return np.zeros_like(site.density), np.zeros_like(site.density)
    depth = times(flaws_of(site).spot_depth, site.skin)
    labels = findings.labels[::2, ::2]
    counted = by_label(is_spot & (wanted | _seen(findings)), labels)
    nearest, distance = spread_labels(labels * counted)
    goes = by_label(wanted, nearest) * _within_flush(distance, findings)
    return depth, times(depth, 1 - resize(goes, site.shape))


def _within_flush(distance: Floats, findings: Findings) -> Floats:
    """`distance` is in pixels of half the analysis scale."""
    return smoothstep(distance * np.float32(2 / findings.site.mm), *_FLUSH_REACH)


def _seen(findings: Findings) -> Mask:
    return findings.faintness <= USUAL_SENSITIVITY

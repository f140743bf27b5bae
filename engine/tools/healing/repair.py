"""A site's marks, each removed in full, in a form that any strengths can weigh.

A repair works as a retoucher does. It dodges and burns away the mark's shading, which leaves the
person's own pores in place, and replaces texture only in the core, where the mark destroyed it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.geometry import Grid
from engine.core.progress import Progress, part
from engine.core.raster import (
    GREY,
    blur,
    by_label,
    dilate,
    masked_blur,
    mix,
    pixels_of,
    smoothstep,
    times,
)
from engine.detection.marks import Findings
from engine.inpainting.fill import plan_fill
from engine.photo.colour import TOE
from engine.recipe import Method, Stroke
from engine.scene.site import Site
from engine.tools.healing import _blend
from engine.tools.healing.edges import outlines
from engine.tools.healing.footprint import Footprint, footprint_of
from engine.tools.healing.furrows import levelling
from engine.tools.healing.tone import clear_tone

_ALONG_LINE = (1.6, 3.4, 5.6)  # analysis pixels, to either side
_TAPER = 0.28  # density for each millimetre from the edge
_PORE_SIGMA = 1.5
_TOO_ROUGH = 1.4, 2.6  # times the power of the pores nearby
_TOO_DEEP = 0.25, 0.45  # density
_SHALLOW = 0.06  # density; under so faint a spot, the pores are fit to be copied


@dataclass(frozen=True, eq=False)
class Repair:
    """Arrays are at the site's analysis scale. Strokes are labelled after the marks."""

    site: Site
    nearest: Labels  # the mark that each pixel is repaired for
    extent: Floats  # 1 where the repair applies, easing to 0 at the edge of skin and regions
    shading: Density  # to add
    core: Floats  # 1 where texture is replaced
    floor: Density  # what the old texture lies on
    base: Density  # what the sources' texture lies on
    offsets: Labels

    def strength_map(self, strengths: Floats) -> Floats:
        """Spread strengths by label over the skin, with no step where two marks meet."""
        sharp = by_label(strengths, self.nearest)
        return cv2.min(cv2.blur(sharp, (5, 5)), 4 * sharp) * self.extent

    def add_to(self, change: Density, grid: Grid, strength: Floats) -> None:
        """Add the repair to the change of a grid in the site, weighed by a map."""
        site, space = self.site, self.site.photo.space
        rows, columns = grid.slices_in(site.box)
        _blend.blend(
            site.pixels(grid.step), space.curves, space.to_srgb, TOE,
            site.placement(Grid(site.box, grid.step)),
            strength, self.core, self.shading, self.floor, self.base, self.offsets,
            rows.start, columns.start, change,
        )  # fmt: skip

    def smoothed(self, strength: Floats) -> Density:
        """Return the analysis image as `strength` leaves it, with no new texture in the cores."""
        old = self.site.density - self.floor
        return self.site.density + times(self.shading - times(old, self.core), strength)


def plan_repair(
    findings: Findings, wanted: Mask, strokes: Sequence[Stroke], method: Method, progress: Progress
) -> Repair | None:
    """Repair the marks that are `wanted`, by label, and the strokes. None if there are none."""
    site = findings.site
    progress(0.0, "Evening the tone")
    footprint = footprint_of(findings, wanted, strokes)
    if footprint is None:
        return None

    progress(0.2, "Rebuilding texture")
    tone = partial(clear_tone, site.density, footprint)
    on_lines = footprint.area & by_label(footprint.is_line, footprint.nearest)
    on_spots = by_label(footprint.is_spot, footprint.nearest)
    dodged = site.density - footprint.spots_gone
    darkness = mix(dodged, GREY)
    # No tone can be stretched across an outline, so a spot there only loses its measured depth.
    free = 1 - outlines(darkness) * on_spots
    core = smoothstep(footprint.into_gap, 0.8, 0.1) * ~footprint.kept * free
    core *= np.where(on_spots, _scarred(darkness, footprint), 1)
    holes = footprint.skin & (footprint.past_gap < 0) & dilate(core > 0, 1)
    shallow = on_spots & ~holes & (np.abs(mix(footprint.spots_gone, GREY)) < _SHALLOW)
    clean = footprint.sources & ((footprint.past_gap > 0.5) | shallow) & ~footprint.kept
    # Between lines, the skin's own mottle is left.
    blank = (footprint.into_gap == 0) & holes & ~on_lines
    fill = plan_fill(
        site.density,
        tone,
        holes,
        clean,
        site.unit,
        method=method,
        blank=blank,
        progress=part(progress, 0.2, 0.8),
    )

    progress(0.8, "Blending")
    clear = fill.tone + footprint.kept_depth
    if footprint.furrowed is not None:
        clear += levelling(fill.tone, footprint.skin, footprint.furrowed, site.unit)
    rest = times(clear - dodged, free)
    shading = _without_pores(rest, core, on_lines, findings.lines.angle) - footprint.spots_gone
    return Repair(
        site=site,
        nearest=footprint.nearest,
        extent=footprint.extent
        * np.where(on_spots, 1, _taper(shading, (footprint.room + 1) / site.mm)),
        shading=shading,
        core=core,
        floor=dodged + rest - shading,
        base=fill.base,
        offsets=fill.offsets,
    )


def _scarred(darkness: Floats, footprint: Footprint) -> Floats:
    """Return 1 where fine detail is too strong for pores: a scab, a white head, a crisp edge."""
    power = blur(np.square(darkness - blur(darkness, _PORE_SIGMA)), 1.8)
    usual = masked_blur(power, footprint.skin & (footprint.past_gap > 0), 16)
    rough = smoothstep(power / (usual + np.float32(1e-5)), *_TOO_ROUGH)
    # A deep spot's rim is finer in the photo than it can be measured here.
    depth = cv2.dilate(mix(footprint.spots_gone, GREY), np.ones((9, 9), np.uint8))
    return np.maximum(rough, smoothstep(depth, *_TOO_DEEP))


def _taper(shading: Density, room: Floats) -> Floats:
    """Let a deep crease die away towards an eye or a region's edge. Cut off, it leaves a stub."""
    depth = blur(cv2.dilate(np.abs(mix(shading, GREY)), np.ones((5, 5), np.uint8)), 1.5)
    return np.minimum(
        np.float32(_TAPER) * np.minimum(room, 100) / np.maximum(depth, np.float32(1e-3)), 1
    )


def _without_pores(correction: Density, core: Floats, on_lines: Mask, angle: Floats) -> Density:
    """Keep what is shading in a correction: what runs along a line, or is broad at a spot."""
    # A core's depth must not spread to the skin beside it, where it would show as a pale ring.
    shading = masked_blur(correction, 1 - np.float32(0.97) * core, _PORE_SIGMA)
    rows, columns = pixels_of(on_lines)
    if not rows.size:
        return shading
    # OpenCV maps images, not lists, and none with a side past 32767.
    padded = (-(-rows.size // 1024), 1024)
    places = np.resize(np.column_stack([columns, rows]).astype(np.float32), (*padded, 2))
    along = angle[rows, columns]
    heading = np.resize(np.column_stack([np.cos(along), np.sin(along)]), (*padded, 2))
    steps = (0, *_ALONG_LINE, *(-step for step in _ALONG_LINE))
    samples = (
        cv2.remap(correction, places + np.float32(step) * heading, None, cv2.INTER_LINEAR)
        for step in steps
    )
    shading[rows, columns] = reduce(cv2.add, samples).reshape(-1, 3)[: rows.size] / len(steps)
    return shading

"""A site's marks, each removed in full, in a form that any strengths can weigh.

A repair works as a retoucher does. It dodges and burns away the mark's shading, which leaves the
person's own pores in place, and replaces texture only in the core, where the mark destroyed it.
"""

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
    resize,
    shrink,
    smoothstep,
    times,
)
from engine.detection.marks import Findings
from engine.inpainting.fill import plan_fill
from engine.photo.colour import TOE
from engine.recipe import Method
from engine.scene.site import Site
from engine.tools.healing import _blend
from engine.tools.healing.footprint import Footprint, footprint_of
from engine.tools.healing.furrows import levelling
from engine.tools.healing.tone import clear_tone

_ALONG_LINE = (1.6, 3.4, 5.6)  # analysis pixels, to either side
_TAPER = 0.28  # density for each millimetre from the edge
_PORE_SIGMA = 1.5
_TOO_ROUGH = 1.4, 2.6  # times the power of the pores nearby
_TOO_DEEP = 0.25, 0.45  # density
_SHALLOW = 0.06  # density; under so faint a spot, the pores are fit to be copied
_STEEP = 0.03, 0.055  # density for each analysis pixel, from open skin to an outline
_CORE_FADE = 0.8, 0.1  # shares of the gap, from none to all
_CORE_WEIGHT = np.float32(0.03)  # in the shading beside it
_MOST_STRENGTH_GAIN = 4  # that smoothing may give a weak mark beside a strong one
_FAINTEST = np.float32(1e-3)  # density
_LEAST_POWER = np.float32(1e-5)
_AMPLE_ROOM = 100  # mm
_TONE_DONE, _TEXTURE_DONE = 0.2, 0.8  # of the progress bar

# In analysis pixels.
_STRENGTH_BLUR = 5, 5
_SOURCE_CLEARANCE = 0.5  # from a gap
_POWER_SIGMA, _USUAL_POWER_SIGMA = 1.8, 16
_SPOT_RIM, _CREASE_RIM = np.ones((9, 9), np.uint8), np.ones((5, 5), np.uint8)
_DEPTH_SIGMA = 1.5
_OUTLINE_SIGMA = 3.0

_SOBEL_GAIN = 8
_MAP_WIDTH = 1024


@dataclass(frozen=True, eq=False)
class Repair:
    """Arrays are at the site's analysis scale."""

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
        return cv2.min(cv2.blur(sharp, _STRENGTH_BLUR), _MOST_STRENGTH_GAIN * sharp) * self.extent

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
    findings: Findings, wanted: Mask, method: Method, progress: Progress
) -> Repair | None:
    """Repair the marks that are `wanted`, by label. None if there are none."""
    site = findings.site
    progress(0.0, "Evening the tone")
    footprint = footprint_of(findings, wanted)
    if footprint is None:
        return None

    progress(_TONE_DONE, "Rebuilding texture")
    tone = partial(clear_tone, site.density, footprint)
    on_lines = footprint.area & by_label(footprint.is_line, footprint.nearest)
    on_spots = by_label(footprint.is_spot, footprint.nearest)
    dodged = site.density - footprint.spots_gone
    darkness = mix(dodged, GREY)
    # No tone can be stretched across an outline, so a spot there only loses its measured depth.
    free = 1 - _outlines(darkness) * on_spots
    core = smoothstep(footprint.into_gap, *_CORE_FADE) * ~footprint.kept * free
    core *= np.where(on_spots, _scarred(darkness, footprint), 1)
    holes = footprint.skin & (footprint.past_gap < 0) & dilate(core > 0, 1)
    shallow = on_spots & ~holes & (np.abs(mix(footprint.spots_gone, GREY)) < _SHALLOW)
    clean = footprint.skin & ((footprint.past_gap > _SOURCE_CLEARANCE) | shallow) & ~footprint.kept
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
        progress=part(progress, _TONE_DONE, _TEXTURE_DONE),
    )

    progress(_TEXTURE_DONE, "Blending")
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


def _outlines(darkness: Floats) -> Floats:
    """Return 1 where the light changes as steeply as at an outline, and 0 on open skin."""
    smooth, scale = blur(shrink(darkness, 2), _OUTLINE_SIGMA / 2), 1 / (2 * _SOBEL_GAIN)
    slopes = (cv2.Sobel(smooth, -1, *order, scale=scale) for order in ((1, 0), (0, 1)))
    return resize(smoothstep(np.hypot(*slopes), *_STEEP), darkness.shape)


def _scarred(darkness: Floats, footprint: Footprint) -> Floats:
    """Return 1 where fine detail is too strong for pores: a scab, a white head, a crisp edge."""
    power = blur(np.square(darkness - blur(darkness, _PORE_SIGMA)), _POWER_SIGMA)
    usual = masked_blur(power, footprint.skin & (footprint.past_gap > 0), _USUAL_POWER_SIGMA)
    rough = smoothstep(power / (usual + _LEAST_POWER), *_TOO_ROUGH)
    # A deep spot's rim is finer in the photo than it can be measured here.
    depth = cv2.dilate(mix(footprint.spots_gone, GREY), _SPOT_RIM)
    return np.maximum(rough, smoothstep(depth, *_TOO_DEEP))


def _taper(shading: Density, room: Floats) -> Floats:
    """Let a deep crease die away towards an eye or a region's edge. Cut off, it leaves a stub."""
    depth = blur(cv2.dilate(np.abs(mix(shading, GREY)), _CREASE_RIM), _DEPTH_SIGMA)
    return np.minimum(
        np.float32(_TAPER) * np.minimum(room, _AMPLE_ROOM) / np.maximum(depth, _FAINTEST), 1
    )


def _without_pores(correction: Density, core: Floats, on_lines: Mask, angle: Floats) -> Density:
    """Keep what is shading in a correction: what runs along a line, or is broad at a spot."""
    # A core's depth must not spread to the skin beside it, where it would show as a pale ring.
    shading = masked_blur(correction, 1 - (1 - _CORE_WEIGHT) * core, _PORE_SIGMA)
    rows, columns = pixels_of(on_lines)
    if not rows.size:
        return shading
    # OpenCV maps images, not lists, and none with a side past 32767.
    padded = (-(-rows.size // _MAP_WIDTH), _MAP_WIDTH)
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

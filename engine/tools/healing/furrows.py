"""Lines are traced only where they are sharp, and must fade along their whole length."""

from functools import reduce

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import (
    blur,
    by_label,
    components,
    distance_to,
    masked_blur,
    resize,
    shrink,
    smoothstep,
    times,
)
from engine.detection import planes
from engine.detection.flaws import flaws_of
from engine.detection.marks import Findings
from engine.scene.anatomy import fold_area, relief

_FURROW_RADIUS, _FURROW_DEPTH = 1.23, 0.12  # mm, and the filters' response
_FURROW_REACH = 0.13  # eye distances
_FURROWED = 0.007, 0.02  # the share of pixels on centre lines; one line alone gives 0.012
_BROWS = -0.25, -0.45  # in the face frame, from where no furrow is evened to where all are
_STEP = 4
_CARRIES_ON = 0.08, 0.2  # the network's chance of a crease, from not at all to surely
_BANKS = 1.5  # mm to either side of it
_LONGEST_GAP = 24.0, 14.0  # mm from a traced stretch, from out of reach to within it

# In eye distances.
_WAVE_SIGMAS = 0.012, 0.06  # furrows lie between the two
_EDGE_FADE = 0.02, 0.12  # from the edge of the skin


def untraced(findings: Findings, wanted: Mask) -> Floats | None:
    """Return 1 where the network sees one of the `wanted` lines go on. None if nowhere."""
    site = findings.site
    lines = by_label(
        wanted & findings.of_kind("line"), findings.labels[:: planes.STEP, :: planes.STEP]
    )
    if site.face is None or not lines.any():
        return None
    flaws = flaws_of(site)
    mm, chance = site.mm / planes.STEP, flaws.chance(planes.CREASE)
    shape, folds = (
        relief(site, site.face),
        fold_area(site, site.face)[:: planes.STEP, :: planes.STEP],
    )
    chance *= 1 - reduce(np.maximum, (shape.lids, shape.hollows, shape.nose, shape.jaw))
    chance *= flaws.skin & ~folds
    pieces, _ = components(chance > _CARRIES_ON[0])
    is_line = np.bincount(pieces[lines], minlength=pieces.max() + 1) > 0
    along = smoothstep(chance, *_CARRIES_ON) * by_label(is_line, pieces)
    along *= smoothstep(distance_to(lines) / np.float32(mm), *_LONGEST_GAP)
    return flaws.enlarged(np.minimum(3 * blur(along, _BANKS * mm), 1)) if along.any() else None


def furrowing(findings: Findings, wanted: Mask) -> Floats | None:
    """Return, from 0 to 1, how far each pixel lies among deep forehead lines. None if none does.

    They are waves, of which only the sharpest stretches are traced. Those alone would fade in bits.
    """
    site = findings.site
    broad = np.array([False, *(mark.radius > _FURROW_RADIUS * site.mm for mark in findings.marks)])
    broad &= wanted & findings.of_kind("line")
    if site.face is None or not broad.any():
        return None
    centres = by_label(broad, findings.centres) & (findings.lines.response > _FURROW_DEPTH)
    forehead = smoothstep(site.face_frame(site.face, _STEP)[1], *_BROWS)
    share = blur(
        shrink(centres.astype(np.float32), _STEP) * forehead, _FURROW_REACH * site.unit / _STEP
    )
    furrowed = smoothstep(share, *_FURROWED) * forehead
    return resize(furrowed, site.shape) if furrowed.any() else None


def levelling(tone: Density, skin: Mask, furrowed: Floats, unit: float) -> Density:
    """Return the density to add to `tone` to level the waves of a furrowed brow."""
    fine, broad = (masked_blur(tone, skin, sigma * unit) for sigma in _WAVE_SIGMAS)
    waves = fine - broad
    # The shadows of the brows and the hair are no waves.
    return -times(
        waves, furrowed * smoothstep(distance_to(~skin), *(each * unit for each in _EDGE_FADE))
    )

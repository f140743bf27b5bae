"""Choose a method for each gap, and say where its tone and its texture come from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.geometry import Box, merge_overlapping
from engine.core.progress import Progress, silent
from engine.core.raster import GREY, by_label, components, erode, masked_blur, mix, pixels_of, times
from engine.core.threads import both
from engine.inpainting.energy import minimise_energy
from engine.inpainting.poisson import membrane
from engine.inpainting.quilting import quilt
from engine.recipe import Method

# In eye distances.
_TEXTURE_SIGMA = 0.009  # finer than this is texture, coarser is tone
_MOTTLE_SIGMA = 0.02
_PATCH = 0.035
_WIDEST_FOR_QUILTING = 0.06  # half width
_SOURCE_REACH = 0.15

# In pixels.
_WINDOW_SIGMA = 4.0
_LEAST_TEXTURE_SIGMA = 0.8
_PATCH_SIDES = 6, 30


@dataclass(frozen=True, eq=False)
class Fill:
    """A hole's pixel p becomes ``tone[p] + (image - base)[p + offsets[p]]``."""

    tone: Density
    base: Density  # the clean skin without its texture
    offsets: Labels  # (H, W, 2) dy and dx; both are 0 where no source was found


def fill_holes(
    density: Density,
    holes: Mask,
    skin: Mask,
    unit: float,
    *,
    method: Method = "auto",
) -> Floats:
    """Return the new (N, 3) density of the pixels of `holes`, in raster order."""
    clean, no_trust = skin & ~holes, np.zeros(holes.shape, np.float32)
    stretch = partial(membrane, density, no_trust, holes, skin)
    fill = plan_fill(density, stretch, holes, clean, unit, method=method)
    at = pixels_of(holes)
    source = tuple(np.add(at, fill.offsets[at].T))
    return fill.tone[at] + (density[source] - fill.base[source]) * ~holes[source][:, None]


def plan_fill(
    density: Density,
    stretch_tone: Callable[[], Density],
    holes: Mask,
    clean: Mask,
    unit: float,
    *,
    method: Method = "auto",
    blank: Mask | None = None,
    progress: Progress = silent,
) -> Fill:
    """Find texture in `clean` for the `holes`, while `stretch_tone` smooths over them.

    `unit` is the eye distance in pixels. Quilting supplies the grain. Energy minimisation adds
    the mottle of skin under it; "auto" does so in gaps wide enough for a smooth tone to show as
    a bald patch. If the tone is smooth only in part of the holes, `blank` is that part.
    """
    sigma = max(_TEXTURE_SIGMA * unit, _LEAST_TEXTURE_SIGMA)

    def tone() -> Density:
        smooth = stretch_tone()
        if method == "quilt":
            return smooth
        gaps = holes if method == "energy" else _wide_gaps(holes if blank is None else blank, unit)
        if not gaps.any():
            return smooth
        # Windows at a gap's edge must not see the lip or the hair beside it.
        guess, known = np.where(holes[..., None], smooth, density), holes | clean
        guess = np.where(known[..., None], guess, masked_blur(guess, known, _WINDOW_SIGMA))
        return smooth + _mottle(guess, gaps, clean, sigma, unit, progress)

    def grain() -> tuple[Density, Labels]:
        base = masked_blur(density, clean, sigma)
        texture = (mix(density, GREY) - mix(base, GREY)) * clean
        return base, quilt(
            texture, holes, clean, side=int(np.clip(round(_PATCH * unit), *_PATCH_SIDES))
        )

    found_tone, found_grain = both(tone, grain)
    return Fill(found_tone, *found_grain)


def _mottle(
    guess: Density,
    gaps: Mask,
    clean: Mask,
    sigma: float,
    unit: float,
    progress: Progress,
) -> Density:
    mottle = np.zeros_like(guess)
    surroundings = (box.grown(_SOURCE_REACH * unit) & Box.of(gaps) for box in components(gaps)[1])
    boxes = merge_overlapping(surroundings)
    for index, box in enumerate(boxes):
        progress(index / len(boxes), "Rebuilding texture")
        inside, first = gaps[box.slices], guess[box.slices]
        solved = minimise_energy(first, inside, clean[box.slices])
        if solved is not None:
            # In a wide gap the patches' colour drifts from the border's, so that part is dropped.
            found = masked_blur(solved - first, inside, sigma)
            found -= masked_blur(found, inside, _MOTTLE_SIGMA * unit)
            mottle[box.slices] = times(found, inside)
    return mottle


def _wide_gaps(holes: Mask, unit: float) -> Mask:
    deep = erode(holes, _WIDEST_FOR_QUILTING * unit)
    if not deep.any():
        return deep
    labels, boxes = components(holes)
    return by_label(np.bincount(labels[deep], minlength=len(boxes) + 1) > 0, labels)

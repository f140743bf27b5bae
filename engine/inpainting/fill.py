"""Choose a method for each gap, and say where its tone and its texture come from."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Density, Floats, Labels, Mask
from engine.geometry import Box, merge_overlapping
from engine.inpainting.energy import Extensions, minimise_energy
from engine.inpainting.poisson import membrane
from engine.inpainting.quilting import quilt
from engine.raster import GREY, components, erode, masked_blur, mix, times
from engine.recipe import Method

# In eye distances.
_TEXTURE_SIGMA = 0.009  # finer than this is texture, coarser is tone
_MOTTLE_SIGMA = 0.02
_WINDOW_SIGMA = 4.0  # pixels
_PATCH = 0.035
_WIDEST_FOR_QUILTING = 0.06  # half width
_SOURCE_REACH = 0.15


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
    extensions: Extensions | None = None,
) -> Floats:
    """Return the new (N, 3) density of the pixels of `holes`, in raster order."""
    tone = membrane(density, np.zeros(holes.shape, np.float32), holes, skin)
    fill = plan_fill(
        density, tone, holes, skin & ~holes, unit, method=method, extensions=extensions
    )
    places = np.argwhere(holes)
    at = places[:, 0], places[:, 1]
    source = tuple((places + fill.offsets[at]).T)
    return (
        fill.tone[at] + times((density[source] - fill.base[source])[None], ~holes[source][None])[0]
    )


def plan_fill(
    density: Density,
    tone: Density,
    holes: Mask,
    clean: Mask,
    unit: float,
    *,
    method: Method = "auto",
    extensions: Extensions | None = None,
    blank: Mask | None = None,
) -> Fill:
    """Find texture in `clean` for the `holes`, over which `tone` is already stretched.

    `unit` is the eye distance in pixels. Quilting supplies the grain. Energy minimisation adds
    the mottle of skin under it; "auto" does so in gaps wide enough for a smooth tone to show as
    a bald patch. If `tone` is smooth only in part of the holes, `blank` is that part.
    """
    sigma = max(_TEXTURE_SIGMA * unit, 0.8)
    base = masked_blur(density, clean, sigma)
    if method != "quilt":
        gaps = holes if method == "energy" else _wide_gaps(holes if blank is None else blank, unit)
        if gaps.any():
            # Windows at a gap's edge must not see the lip or the hair beside it.
            guess = np.where(holes[..., None], tone, density)
            known = holes | clean
            guess = np.where(known[..., None], guess, masked_blur(guess, known, _WINDOW_SIGMA))
            tone = tone + _mottle(guess, gaps, clean, sigma, unit, extensions)
    texture = (mix(density, GREY) - mix(base, GREY)) * clean
    side = int(np.clip(round(_PATCH * unit), 6, 30))
    return Fill(tone, base, quilt(texture, holes, clean, side=side))


def _mottle(
    guess: Density,
    gaps: Mask,
    clean: Mask,
    sigma: float,
    unit: float,
    extensions: Extensions | None,
) -> Density:
    mottle = np.zeros_like(guess)
    surroundings = (box.grown(_SOURCE_REACH * unit) & Box.of(gaps) for box in components(gaps)[1])
    for box in merge_overlapping(surroundings):
        inside, first = gaps[box.slices], guess[box.slices]
        solved = minimise_energy(first, inside, clean[box.slices], extensions=extensions)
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
    return (np.bincount(labels[deep], minlength=len(boxes) + 1) > 0).take(labels)

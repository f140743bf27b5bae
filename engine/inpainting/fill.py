"""Choose a method for each gap, and say where its tone and its texture come from."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Density, Floats, Labels, Mask
from engine.geometry import Box, merge_overlapping
from engine.inpainting.energy import Extensions, minimise_energy
from engine.inpainting.poisson import membrane
from engine.inpainting.quilting import quilt
from engine.raster import GREY, components, dilate, distance_to, masked_blur, mix, times
from engine.recipe import Method

# In eye distances.
_TEXTURE_SIGMA = 0.007  # finer than this is texture, coarser is tone
_MOTTLE_SIGMA = 0.02
_PATCH = 0.04
_WIDEST_FOR_QUILTING = 0.06  # half width
_SOURCE_REACH = 0.15
_RIM_TRUST = 1.0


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
    # The rim is loose too, or its grain would run into the gap as streaks.
    loose = holes | (dilate(holes, 2) & skin)
    tone = membrane(density, ~holes * np.float32(_RIM_TRUST), loose, skin)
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
) -> Fill:
    """Find texture in `clean` for the `holes`, over which `tone` is already stretched.

    `unit` is the eye distance in pixels. "auto" quilts narrow gaps and minimises energy in wide
    ones, where a smooth tone would show as a bald patch.
    """
    sigma = max(_TEXTURE_SIGMA * unit, 0.8)
    base = masked_blur(density, clean, sigma)
    for_energy = _gaps_for_energy(holes, method, unit)
    offsets = np.zeros((*holes.shape, 2), np.int32)
    tone, quilted = tone.copy(), holes.copy()

    reach = _SOURCE_REACH * unit
    for box in merge_overlapping(b.grown(reach) & Box.of(holes) for b in components(for_energy)[1]):
        gaps = for_energy[box.slices]
        guess = np.where(holes[box.slices][..., None], tone[box.slices], density[box.slices])
        solved = minimise_energy(guess, gaps, clean[box.slices], extensions=extensions)
        if solved:
            # Patches bring mottle, but in a wide gap their colour drifts from the border's.
            mottle = masked_blur(solved[0] - guess, gaps, sigma)
            mottle -= masked_blur(mottle, gaps, _MOTTLE_SIGMA * unit)
            tone[box.slices][gaps] += mottle[gaps]
            offsets[box.slices][gaps] = solved[1][gaps]
            quilted[box.slices][gaps] = False

    if quilted.any():
        texture = (mix(density, GREY) - mix(base, GREY)) * clean
        side = int(np.clip(round(_PATCH * unit), 6, 30))
        offsets += quilt(texture, quilted, clean, side=side)
    return Fill(tone, base, offsets)


def _gaps_for_energy(holes: Mask, method: Method, unit: float) -> Mask:
    if method != "auto":
        return holes & (method == "energy")
    deep = distance_to(~holes) > _WIDEST_FOR_QUILTING * unit
    if not deep.any():
        return deep
    labels, boxes = components(holes)
    return (np.bincount(labels[deep], minlength=len(boxes) + 1) > 0).take(labels)

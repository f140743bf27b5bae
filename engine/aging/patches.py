"""Rebuild the skin's texture from a library's patches (Maejima et al., section 2)."""

from collections.abc import Sequence

import numpy as np

from engine.aging.model import muted
from engine.arrays import Density, Floats, Labels, Mask, Pixels
from engine.inpainting.poisson import screened_poisson
from engine.photo.colour import SRGB
from engine.raster import GREY, blur, mix, times

_STRIDE = 32  # canonical pixels, about 10 mm
_OVERLAP = 6  # to each side
_FITNESS = 0.6  # α of equation 1
_TEXTURE_SIGMA = 5.5  # broader shading is the prototype's smile and lighting, not its skin
_SCREENING = 0.015  # ε of equation 4
_WHIM = 0.12  # chance's share in the choice, so that no two faces get the same skin


def texture_of(picture: Pixels) -> Density:
    density = SRGB.density(picture)
    return muted(density - blur(density, _TEXTURE_SIGMA))


def choose_patches(
    target: Floats, textures: Sequence[Floats], weight: Floats, random: np.random.Generator
) -> Labels:
    """Return, for each cell of the grid, the texture whose patch has the least energy.

    Equation 1, in raster order: the fitness to `target`, the face with its new lines drawn in,
    and the coherence with the patches above and to the left. Both are relative to the patches'
    own power, or the smoothest prototype would always win.
    """
    rows, columns = (side // _STRIDE for side in target.shape)
    candidates = np.pad(np.array(textures) * weight, ((0, 0), *((_OVERLAP, _OVERLAP),) * 2))
    target = np.pad(target * weight, _OVERLAP)
    chosen = np.zeros((rows, columns), np.int32)
    side, shared = _STRIDE + 2 * _OVERLAP, 2 * _OVERLAP
    for row, column in np.ndindex(rows, columns):
        window = np.s_[
            row * _STRIDE : row * _STRIDE + side, column * _STRIDE : column * _STRIDE + side
        ]
        patches = candidates[:, *window]
        energy = _FITNESS * _mismatch(patches, target[window]) + _WHIM * random.random(len(patches))
        if row:
            above = patches[:, :shared]
            energy += (1 - _FITNESS) / 4 * _mismatch(above, above[chosen[row - 1, column]])
        if column:
            left = patches[:, :, :shared]
            energy += (1 - _FITNESS) / 4 * _mismatch(left, left[chosen[row, column - 1]])
        chosen[row, column] = energy.argmin()
    return chosen


def _mismatch(patches: Floats, other: Floats) -> Floats:
    power = np.einsum("nyx,nyx->n", patches, patches) + np.square(other).sum() + 1e-9
    return 1 - 2 * np.einsum("nyx,yx->n", patches, other) / power


def merge_patches(
    textures: Sequence[Density], chosen: Labels, weight: Floats, where: Mask
) -> Density:
    """Return the change that lays the patches' gradients over the face's own, without seams.

    This is the modified Poisson problem (equations 4 and 5), solved for the change. Outside
    `where`, in the eyes, nose, lips and moles, the face keeps its own gradients exactly.
    """
    down, across = np.zeros((2, *textures[0].shape), np.float32)
    for (row, column), index in np.ndenumerate(chosen):
        top, left = row * _STRIDE, column * _STRIDE
        # One more row and column, so that no gradient is taken across two patches.
        patch = textures[int(index)][top : top + _STRIDE + 1, left : left + _STRIDE + 1]
        down[top : top + len(patch) - 1, left : left + _STRIDE] = np.diff(
            patch[:, :_STRIDE], axis=0
        )
        across[top : top + _STRIDE, left : left + patch.shape[1] - 1] = np.diff(
            patch[:_STRIDE], axis=1
        )
    down, across = times(down, weight), times(across, weight)
    pull = -down - across
    pull[1:] += down[:-1]
    pull[:, 1:] += across[:, :-1]
    return screened_poisson(pull, _SCREENING, where)


def synthesise_texture(
    target: Floats, textures: Sequence[Density], weight: Floats, random: np.random.Generator
) -> Density:
    """Return the texture to add in the canonical frame, where `weight` is above 0."""
    target = blur(target, 1.0) - blur(target, _TEXTURE_SIGMA)
    chosen = choose_patches(target, [blur(mix(t, GREY), 1.0) for t in textures], weight, random)
    return merge_patches(textures, chosen, weight, weight > 0)

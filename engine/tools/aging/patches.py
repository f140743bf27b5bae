"""Rebuild the skin's texture from a library's patches (Maejima et al., section 2)."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.core.arrays import Floats, Labels, Mask, Pixels
from engine.core.raster import GREY, blur, mix, times
from engine.inpainting.poisson import screened_poisson
from engine.photo.colour import SRGB

_STRIDE = 32  # canonical pixels, about 10 mm
_OVERLAP = 6  # to each side
_FITNESS = 0.6  # α of equation 1
_TEXTURE_SIGMA = 5.5  # broader shading is the prototype's smile and lighting, not its skin
_MOST_CONTRAST = 0.055  # density
_SCREENING = 0.015  # ε of equation 4
_WHIM = 0.12  # chance's share in the choice, so that no two faces get the same skin


def texture_of(picture: Pixels) -> Floats:
    """Return a prototype's darkness. Its colour came from other lamps and cameras."""
    darkness = mix(SRGB.density(picture), GREY)
    texture = darkness - blur(darkness, _TEXTURE_SIGMA)
    # A donor's hard sunlight must not be carried onto a face that is softly lit.
    power = blur(np.square(texture / np.float32(_MOST_CONTRAST)), _TEXTURE_SIGMA)
    return texture / np.sqrt(np.maximum(power, 1))


def choose_patches(
    target: Floats, textures: Sequence[Floats], weight: Floats, random: np.random.Generator
) -> Labels:
    """Return, for each cell of the grid, the texture whose patch has the least energy.

    Equation 1, in raster order: the fitness to `target`, the face with its new lines drawn in,
    and the coherence with the patches above and to the left. Both are relative to the patches'
    own power, or the smoothest prototype would always win.
    """
    side, shared = _STRIDE + 2 * _OVERLAP, 2 * _OVERLAP
    stack = np.pad(np.array([*textures, target]) * weight, ((0, 0), *[(_OVERLAP, _OVERLAP)] * 2))
    windows = sliding_window_view(stack, (side, side), axis=(1, 2))[:, ::_STRIDE, ::_STRIDE]
    patches = np.moveaxis(windows, 0, 2)  # rows, columns, textures and then the target, y, x
    energy = _FITNESS * _mismatches(patches)[..., -1, :-1]
    energy += _WHIM * random.random(energy.shape)
    above, left = (
        (1 - _FITNESS) / 4 * _mismatches(overlap)
        for overlap in (patches[:, :, :-1, :shared], patches[:, :, :-1, :, :shared])
    )
    chosen = np.zeros(energy.shape[:2], np.int32)
    for row, column in np.ndindex(chosen.shape):
        total = energy[row, column]
        if row:
            total += above[row, column, chosen[row - 1, column]]
        if column:
            total += left[row, column, chosen[row, column - 1]]
        chosen[row, column] = total.argmin()
    return chosen


def _mismatches(patches: Floats) -> Floats:
    """Compare each cell's patches in pairs: 0 for the same, 1 for unrelated ones."""
    flat = patches.reshape(*patches.shape[:3], -1)
    products = flat @ flat.swapaxes(2, 3)
    power = np.diagonal(products, axis1=2, axis2=3) + 1e-9
    return 1 - 2 * products / (power[..., None] + power[..., None, :])


def merge_patches(
    textures: Sequence[Floats], chosen: Labels, weight: Floats, where: Mask
) -> Floats:
    """Return the change that lays the patches' gradients over the face's own, without seams.

    This is the modified Poisson problem (equations 4 and 5), solved for the change. Outside
    `where`, in the eyes, nose and lips, the face keeps its own gradients exactly.
    """
    down, across = np.zeros((2, *textures[0].shape), np.float32)
    owner = chosen.repeat(_STRIDE, 0).repeat(_STRIDE, 1)
    for index, texture in enumerate(textures):  # no gradient is taken across two patches
        own = (owner == index).view(np.uint8)
        cv2.copyTo(texture[1:] - texture[:-1], own[:-1], down[:-1])
        cv2.copyTo(texture[:, 1:] - texture[:, :-1], own[:, :-1], across[:, :-1])
    down, across = times(down, weight), times(across, weight)
    pull = -down - across
    pull[1:] += down[:-1]
    pull[:, 1:] += across[:, :-1]
    return screened_poisson(cv2.merge([pull] * 3), _SCREENING, where)[..., 0].copy()


def synthesise_texture(
    target: Floats, textures: Sequence[Floats], weight: Floats, random: np.random.Generator
) -> Floats:
    """Return the texture to add in the canonical frame, where `weight` is above 0."""
    target = blur(target, 1) - blur(target, _TEXTURE_SIGMA)
    chosen = choose_patches(target, [blur(t, 1) for t in textures], weight, random)
    return merge_patches(textures, chosen, weight, weight > 0)

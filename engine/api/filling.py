"""Filling holes. Given the skin, it needs no face, and loads no network."""

import numpy as np

from engine.api.checks import check_mask, checked_pixels
from engine.core.arrays import Mask, Pixels
from engine.core.geometry import Box
from engine.core.raster import bounds, pixels_of, resize
from engine.inpainting.fill import fill_holes
from engine.photo.colour import SRGB
from engine.recipe import METHODS, UNTOUCHED, Method
from engine.scene.scale import guess_eye_distance

_FOREHEADS_IN_A_FACE = 2.5
_SURROUND = 0.15  # eye distances round the holes


def inpaint(
    image: Pixels, holes: Mask, skin: Mask | None = None, method: Method = "auto"
) -> Pixels:
    """Fill `holes` with the tone and texture of the `skin` around them.

    What the holes held is ignored, and no other pixel changes. With ``skin=None`` the skin of
    the faces is used, or everything where the holes lie on no face. `method` is "quilt",
    "energy", or "auto" to choose for each gap.
    """
    whole = checked_pixels(image, ignoring=holes)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if skin is not None:
        check_mask("skin", skin, image)
    if holes.all():
        raise ValueError("holes cover the whole image, so there is nothing to fill them from")
    result = np.array(image, order="C")
    if not holes.any():
        return result

    skin = _skin_around(whole, holes) if skin is None else skin
    sources = skin & ~holes
    if not sources.any():
        raise ValueError("holes cover all of skin, so there is nothing to fill them from")
    frame = Box.of(image)
    unit = guess_eye_distance(np.count_nonzero(skin) / _FOREHEADS_IN_A_FACE, frame)
    box = bounds(holes).grown(_SURROUND * unit) & frame
    if not sources[box.slices].any():
        box |= bounds(skin)
    pixels, holes = whole[box.slices], holes[box.slices]
    density = SRGB.density(pixels)
    filled = fill_holes(density, holes, skin[box.slices], unit, method=method)
    at = pixels_of(holes)
    result[box.slices][at] = SRGB.changed(pixels[at][None], (filled - density[at])[None])[0]
    return result


def _skin_around(pixels: Pixels, holes: Mask) -> Mask:
    """Return the faces' skin, and everything that is not part of a face."""
    from engine.photo.photo import Photo
    from engine.render import Renderer

    skin = np.ones_like(holes)
    for site in Renderer(Photo(pixels)).sites(UNTOUCHED):
        skin[site.box.slices] &= resize(site.skin | ~site.territory, site.box.shape)
    return skin

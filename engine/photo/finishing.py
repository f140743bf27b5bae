"""The last touches to an export, at its final size: sharpening and a watermark."""

from dataclasses import replace

import cv2
import numpy as np

from engine.core.arrays import Pixels
from engine.photo.colour import ColourSpace
from engine.photo.export_options import ExportOptions
from engine.photo.native import as_rgb, straight_colour, with_edits
from engine.photo.samples import at_depth, bands, rounded, white
from engine.photo.stored import CHANNELS, Stored
from engine.photo.watermark import stamp

_UNSHARP_MASKS = {"screen": (0.6, 0.9), "print": (1.0, 1.1)}  # sigma in pixels, and gain
_LARGEST_HALO = 0.06  # of white; edges that are crisp already would get a rim
_LUMA = np.array([[0.299, 0.587, 0.114]], np.float32)


def finished(stored: Stored, space: ColourSpace, options: ExportOptions) -> Stored:
    """`space` is that of the samples, or for CMYK and Lab the one in which they are edited."""
    if options.sharpen == "none" and not options.has_watermark:
        return stored
    before = as_rgb(stored)[0] if stored.model in ("cmyk", "lab") else straight_colour(stored)
    before = np.repeat(before, 3, axis=2) if stored.model == "grey" else before
    after = np.array(before, order="C")
    alpha = None if stored.alpha is None or stored.premultiplied else stored.alpha.copy()
    if options.sharpen != "none":
        _sharpen(after, *_UNSHARP_MASKS[options.sharpen])
    if options.has_watermark:
        stamp(after, alpha, space, options)
    if stored.model == "rgb" and not stored.premultiplied:
        samples = np.dstack([after, stored.samples[..., 3:]])
    else:
        samples = with_edits(stored, space, before, after)
    if alpha is not None:
        samples[..., CHANNELS[stored.model]] = alpha
    return replace(stored, samples=samples)


def _sharpen(pixels: Pixels, sigma: float, gain: float) -> None:
    """Add the same to each channel, in place, so that colours get no fringes."""
    luma = at_depth(cv2.transform(pixels, _LUMA), np.float32)
    detail = luma - cv2.GaussianBlur(luma, (0, 0), sigma)
    for rows in bands(pixels):
        boost = _LARGEST_HALO * np.tanh(detail[rows] * (gain / _LARGEST_HALO))
        pixels[rows] = rounded(pixels[rows] + boost[..., None] * white(pixels.dtype), pixels.dtype)

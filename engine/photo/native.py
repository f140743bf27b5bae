"""Editing CMYK, Lab and premultiplied pictures in plain RGB, and putting the edits back."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.photo.colour import ColourSpace
from engine.photo.samples import at_depth, bands, by_bands, changed_pixels, rounded, white
from engine.photo.spaces import ADOBE_RGB, PROPHOTO, lab_to_light, light_to_lab
from engine.photo.stored import CHANNELS, Stored
from engine.photo.table_profiles import light_to_table, press_profile, table_to_light


def straight_colour(stored: Stored) -> Pixels:
    """Return the colour channels, not multiplied by alpha."""
    if not stored.premultiplied:
        return stored.colour

    def divided(band: Pixels) -> Pixels:
        cover = at_depth(band[..., -1:], np.float32)
        return rounded(band[..., :-1] / np.where(cover > 0, cover, 1), band.dtype)

    return by_bands(divided, stored.samples)


def as_rgb(stored: Stored) -> tuple[Pixels, ColourSpace]:
    """Return a CMYK or Lab picture in a space that holds its colours."""
    colour = straight_colour(stored)
    if stored.model == "cmyk":
        icc = stored.icc or press_profile()

        def from_inks(band: Pixels) -> Pixels:
            return ADOBE_RGB.encode(table_to_light(band, icc), band.dtype)

        return by_bands(from_inks, colour), ADOBE_RGB
    scale, offset = _lab_coding(colour.dtype)

    def from_lab(band: Pixels) -> Pixels:
        return PROPHOTO.encode(lab_to_light(band.astype(np.float32) / scale - offset), np.uint16)

    return by_bands(from_lab, colour), PROPHOTO


def _lab_coding(dtype: np.dtype[np.generic]) -> tuple[Floats, Floats]:
    chroma = (white(dtype) + 1) / 256
    scale = np.array([white(dtype) / 100, chroma, chroma], np.float32)
    return scale, np.array([0, 128, 128], np.float32)


def with_edits(native: Stored, space: ColourSpace, before: Pixels, after: Pixels) -> Pixels:
    """Return the native samples, changed by as much as the RGB pixels were.

    Only the difference is converted, so other pixels keep their bits and CMYK its black plate.
    """
    samples = native.samples.copy()
    changed = changed_pixels(before, after)
    for rows in bands(samples):
        if (where := changed[rows]).any():
            picked, start, wanted = (array[rows][where][None] for array in (samples, before, after))
            moved = _moved(replace(native, samples=picked), space, start, wanted)
            if native.model == "cmyk":  # inks mix unevenly, so the first step falls short
                moved = _moved(moved, space, as_rgb(moved)[0], wanted)
            samples[rows][where] = moved.samples[0]
    return samples


def _moved(native: Stored, space: ColourSpace, start: Pixels, end: Pixels) -> Stored:
    samples = native.samples.copy()
    old, new = _in_model(native, space, np.concatenate([start, end]))
    cover = at_depth(samples[..., -1:], np.float32) if native.premultiplied else 1
    colour = samples[..., : CHANNELS[native.model]]
    colour[:] = rounded(colour + (new - old) * cover, samples.dtype)
    return replace(native, samples=samples)


def _in_model(native: Stored, space: ColourSpace, pixels: Pixels) -> Floats:
    """Return RGB pixels as unrounded samples of the native model."""
    dtype = native.samples.dtype
    if native.model == "cmyk":
        inks = light_to_table(space.light(pixels), native.icc or press_profile())
        return inks * np.float32(white(dtype) / 65535)
    if native.model == "lab":
        scale, offset = _lab_coding(dtype)
        return (light_to_lab(space.light(pixels)) + offset) * scale
    return (pixels[..., 1:2] if native.model == "grey" else pixels).astype(np.float32)

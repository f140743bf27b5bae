"""What each kind of stroke does to a picture.

The colour space is the photo's own primaries, in which no colour is out of gamut.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Mask, Pixels
from engine.core.geometry import Box
from engine.core.raster import dilate, times
from engine.handwork.healing import StrokeRepair
from engine.handwork.tiles import TiledImage
from engine.inpainting.poisson import harmonic
from engine.photo.colour import ColourSpace
from engine.photo.samples import rounded
from engine.recipe import Point, Stroke

FULL_STOPS = 0.5
"""Of one stroke that dodges or burns, at full opacity."""

_LARGEST_STEP = 0.4  # density, from an even slope. A larger is an edge, and would smear
_REFITS = 4


def painted(
    image: TiledImage,
    stroke: Stroke,
    box: Box,
    cover: Floats,
    repair: StrokeRepair | None,
    space: ColourSpace,
) -> TiledImage:
    """Return the picture with a stroke on it, whose `cover` is that of a box."""
    old = image.read(box)
    if stroke.mode in ("dodge", "burn"):
        stops = FULL_STOPS if stroke.mode == "dodge" else -FULL_STOPS
        new, share = _exposed(old, cover * np.float32(stops), space), np.sign(cover)
    elif stroke.mode == "restore":
        new, share = image.original(box), cover
    elif stroke.source:
        new, is_inside = _copied(image, box, stroke.source)
        share = cover * is_inside
        if stroke.mode != "clone":
            new = _in_tone_of(old, new, share > 0, space)
    elif repair:
        new, share = repair.drawn(image, old, box, cover > 0), cover
    else:
        return image
    mixed = times(old.astype(np.float32), 1 - share) + times(new.astype(np.float32), share)
    return image.painted(box, rounded(mixed, old.dtype), share > 0)


def _exposed(pixels: Pixels, stops: Floats, space: ColourSpace) -> Pixels:
    """Scale the three channels alike. Towards white a dodge eases off, so that none clips."""
    light, gain = space.light(pixels), np.exp2(stops)
    red, green, blue = cv2.split(light)
    brightest = np.clip(cv2.max(cv2.max(red, green), blue), 0, 1)
    gain /= 1 + np.square(brightest) * np.maximum(gain - 1, 0)
    return space.encode(times(light, gain), pixels.dtype)


def _in_tone_of(old: Pixels, copy: Pixels, gap: Mask, space: ColourSpace) -> Pixels:
    """Spread over the gap what the copy differs by on its rim (Pérez, Gangnet & Blake)."""
    step, rim = space.density(old) - space.density(copy), dilate(gap, 1) & ~gap
    if not rim.any():
        return copy
    usual = _robust_plane(np.argwhere(rim), step[rim])
    step[rim] = usual + _LARGEST_STEP * np.tanh((step[rim] - usual) / _LARGEST_STEP)
    return space.changed(copy, harmonic(step, gap))


def _robust_plane(places: NDArray[np.intp], values: Floats) -> Floats:
    """Return, at each place, the even slope that most of the (N, 3) values lie on."""
    terms = np.column_stack([places - places.mean(0), np.ones(len(places))])
    plane = np.median(values, axis=0)
    for _ in range(_REFITS):
        weights = 1 / (1 + np.square((values - plane) / _LARGEST_STEP).mean(1, keepdims=True))
        plane = terms @ np.linalg.lstsq(terms * weights, values * weights)[0]
    return np.asarray(plane, np.float32)


def _copied(image: TiledImage, box: Box, source: Point) -> tuple[Pixels, Floats]:
    """Return the pixels that lie so far from a box, and 1 where those are in the photo."""
    dx, dy = map(round, source)  # whole pixels, since resampling would soften the grain
    wanted = Box(box.left + dx, box.top + dy, box.right + dx, box.bottom + dy)
    pixels, is_inside = image.read(box), np.zeros(box.shape, np.float32)
    if (there := wanted & image.frame).area:
        pixels[there.within(wanted).slices] = image.read(there)
        is_inside[there.within(wanted).slices] = 1
    return pixels, is_inside

"""The light sliders. Each pixel's result depends on that pixel alone.

In linear light, white balance and exposure multiply. The curves that follow act on a pixel's
largest and smallest channel and keep the third in proportion between them, so hues do not shift.
"""

from functools import lru_cache

import cv2
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, DTypeLike, NDArray

from engine.core.arrays import Floats, Pixels
from engine.core.parallel import in_bands
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.photo import Photo
from engine.photo.spaces import PROPHOTO
from engine.recipe import MOST_STOPS, NO_LIGHT, Light

# Stops of ProPhoto's red, green and blue at each slider's end. Both keep a grey's brightness.
WARMTH = np.array([0.3, -0.12, -1.0])
TINT = np.array([0.2, -0.08, 0.3])

_SHOULDER = 0.7  # the light above which an exposure's excess is compressed
# A pixel counts as burnt out as its largest channel goes from the first light to white, and its
# smallest from the second. Skin clips in red long before it does in blue.
_BURNT = 0.9, 0.4
# These are on the root of the light, which is about even to the eye. Each gain is as large as
# leaves its curve rising.
_MIDDLE_GREY, _SHADOWS_END, _HIGHLIGHTS_START = 0.18**0.5, 0.65, 0.4
_CONTRAST_GAIN = 1.5
_SHADOW_GAINS, _HIGHLIGHT_GAINS = (0.6, 1.0), (0.95, 0.5)  # downwards, upwards
_BAND_PIXELS = 60_000  # their floats stay in the cache
_SOLVING_STEPS = 12
_DARKEST = 1e-5  # light; keeps logarithms finite


def lit(pixels: Pixels, space: ColourSpace, light: Light, dtype: DTypeLike | None = None) -> Pixels:
    """Return (H, W, 3) pixels in this light, as `dtype`. At rest, the array itself."""
    if light == NO_LIGHT:
        return pixels
    own, result = _in_own_primaries(space), np.empty(pixels.shape, dtype or pixels.dtype)

    def light_band(rows: slice) -> None:
        result[rows] = own.encode(_adjusted(own.light(pixels[rows]), space, light), result.dtype)

    in_bands(light_band, len(pixels), pixels.shape[1], _BAND_PIXELS)
    return result


def light_for(photo: Photo, light: Light) -> Light:
    """A black-and-white photo has no white to balance."""
    return replace(light, warmth=0.0, tint=0.0) if photo.grey else light


def colour_in(light: Light, colour: ArrayLike, space: ColourSpace) -> Floats:
    """Return what becomes of one colour of a photo in `space`. Both are linear sRGB."""
    own = np.linalg.solve(space.to_srgb, np.asarray(colour, np.float32))
    return np.asarray(space.to_srgb @ _adjusted(own[None, None], space, light)[0, 0], np.float32)


def neutralising(colour: ArrayLike, light: Light) -> Light:
    """Return `light` with the warmth and tint that bring a colour nearest to grey."""
    _, warmth, tint = _sliders_between(colour, np.ones(3))
    return _within_reach(light, light.exposure, warmth, tint)


def matching(colour: ArrayLike, wanted: ArrayLike, space: ColourSpace, light: Light) -> Light:
    """Return `light` with the exposure, warmth and tint that bring `colour` nearest to `wanted`."""
    for _ in range(_SOLVING_STEPS):  # one step would do, but for the curves
        step = _sliders_between(colour_in(light, colour, space), wanted)
        light = _within_reach(light, *(step + np.array([light.exposure, light.warmth, light.tint])))
    return light


def _sliders_between(colour: ArrayLike, wanted: ArrayLike) -> NDArray[np.float64]:
    start, end = (np.linalg.solve(PROPHOTO.to_srgb, np.asarray(each)) for each in (colour, wanted))
    stops = np.log2(np.maximum(end, _DARKEST) / np.maximum(start, _DARKEST))
    return np.asarray(np.linalg.solve(np.array([np.ones(3), WARMTH, TINT]).T, stops), np.float64)


def _within_reach(light: Light, exposure: float, warmth: float, tint: float) -> Light:
    def stepped(value: float, end: float) -> float:
        return round(min(max(float(value), -end), end), 2) + 0.0  # as the sliders go; never -0

    return replace(
        light,
        exposure=stepped(exposure, MOST_STOPS),
        warmth=stepped(warmth, 1),
        tint=stepped(tint, 1),
    )


@lru_cache(maxsize=8)
def _in_own_primaries(space: ColourSpace) -> ColourSpace:
    """Those are where the file clips."""
    return ColourSpace(space.curves, SRGB.to_srgb)


def _adjusted(own: Floats, space: ColourSpace, light: Light) -> Floats:
    gains = 2 ** (light.exposure + light.warmth * WARMTH + light.tint * TINT)
    to_prophoto = np.linalg.solve(PROPHOTO.to_srgb, space.to_srgb)
    matrix = np.linalg.solve(to_prophoto, gains[:, None] * to_prophoto)
    white = float(matrix.sum(axis=1).max())
    planes = [np.asarray(plane, np.float32) for plane in cv2.split(cv2.transform(own, matrix))]
    if light.warmth or light.tint:  # a burnt-out highlight or backdrop has no colour to correct
        before = cv2.split(own)
        ends = np.maximum.reduce(before), np.minimum.reduce(before)
        clipped, pale = (
            np.clip((end - at) / (1 - at), 0, 1) for end, at in zip(ends, _BURNT, strict=True)
        )
        burnt = clipped * pale
        planes = [
            new + burnt * (old * white - new) for old, new in zip(before, planes, strict=True)
        ]

    most, least = np.maximum.reduce(planes), np.minimum.reduce(planes)
    high, low = (_shouldered(end, white) for end in (most, least))
    if light.shadows or light.highlights:
        gain = _tonal_gain(high, light)
        high, low = high * gain, low * gain
    if light.contrast:
        high, low = (_contrasted(end, light.contrast) for end in (high, low))
    spread = (high - low) / np.maximum(most - least, np.float32(1e-9))
    return np.asarray(cv2.merge([low + (plane - least) * spread for plane in planes]), np.float32)


def _shouldered(light: Floats, white: float) -> Floats:
    """Bend the highlights, so that only what was white before is white."""
    if white <= 1:
        return light
    room = 1 - _SHOULDER
    above = np.maximum(light - _SHOULDER, 0)
    bent = above / (1 + above * (1 / room - 1 / (white - _SHOULDER)))
    return np.asarray(light - above + bent, np.float32)


def _tonal_gain(light: Floats, settings: Light) -> Floats:
    """Return one gain for all three channels. Black, white and saturation stay."""
    root = np.sqrt(np.clip(light, _DARKEST, 1))
    depth = np.maximum(1 - root / _SHADOWS_END, 0)
    moved = root * (1 + settings.shadows * _SHADOW_GAINS[settings.shadows > 0] * depth * depth)
    height = np.maximum(moved - _HIGHLIGHTS_START, 0) / (1 - _HIGHLIGHTS_START)
    amount = settings.highlights * _HIGHLIGHT_GAINS[settings.highlights > 0]
    moved += amount * height * height * (1 - height)
    return np.asarray(np.square(moved / root), np.float32)


def _contrasted(light: Floats, contrast: float) -> Floats:
    """An S-curve through black, middle grey and white."""
    root = np.sqrt(np.clip(light, 0, 1))
    gain = 1 + contrast * _CONTRAST_GAIN * (1 - root) * (root - _MIDDLE_GREY)
    return np.asarray(light * gain * gain, np.float32)

"""The sample sitter in a wider studio, and what can go wrong there."""

from functools import cache

import cv2
import numpy as np

from engine.core.raster import blur, smoothstep
from engine.core.resources import resource_path
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED
from engine.render import Renderer

MARGIN = 260


@cache
def studio():
    """Return her pixels, with the backdrop carried on to the top and the sides."""
    pixels = read_photo(resource_path("samples", "sample.jpg")).pixels
    pixels = cv2.resize(pixels, (650, 800), interpolation=cv2.INTER_AREA)
    wide = np.pad(pixels.astype(np.float32), ((MARGIN, 0), (MARGIN, MARGIN), (0, 0)), "edge")
    added = np.pad(np.zeros((800, 650)), ((MARGIN, 0), (MARGIN, MARGIN)), constant_values=1)
    wide = np.where(added[..., None], blur(wide, 6), wide)
    wide += np.random.default_rng(0).normal(0, 1, wide.shape)
    pixels = np.clip(wide + 0.5, 0, 255).astype(np.uint8)
    pixels.setflags(write=False)
    return pixels


def site_of(pixels):
    return Renderer(Photo(pixels)).sites(UNTOUCHED)[0]


def cleaned(pixels, recipe=UNTOUCHED, **sliders):
    return Renderer(Photo(pixels)).pixels(recipe.with_settings(sliders))


def darkened(pixels, density):
    return SRGB.changed(pixels, np.dstack([density] * 3))


def in_glasses(pixels, face, *, veil=(0, 0, 0), through=1.0):
    """Return a face in dark rims, and the share of each pixel that is lens and that is rim."""
    places = np.indices(pixels.shape[:2], np.float32)[::-1].transpose(1, 2, 0)
    x, y = face.to_frame(places).transpose(2, 0, 1)
    radius = ((np.abs(np.abs(x) - 0.53) / 0.4) ** 3 + (np.abs(y - 0.06) / 0.28) ** 3) ** (1 / 3)
    lens = smoothstep(radius, 1.01, 0.99)
    arms = smoothstep(np.abs(y + 0.06), 0.035, 0.025) * (np.abs(x) < 1.1)
    rim = np.maximum(smoothstep(radius, 1.17, 1.15), arms) * (1 - lens)
    soft_box = lens * smoothstep(y + 0.3 * np.abs(x), 0.36, 0.28)
    light = SRGB.light(pixels) * (1 - (1 - through) * lens)[..., None]
    light += soft_box[..., None] * np.float32(veil) + rim[..., None] * (0.015 - light)
    return SRGB.encode(light.astype(np.float32), np.uint8), lens, rim


def left_of(result, flawed, clean, where):
    """Return the share of a flaw's contrast that is left."""
    after, before = (blur(each - clean.astype(np.float32), 0.8)[where] for each in (result, flawed))
    return float(np.abs(after).sum() / np.abs(before).sum())

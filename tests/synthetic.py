"""Skin with known flaws, and a synthetic face, for tests that need no real photo."""

from functools import cache, partial
from pathlib import Path

import cv2
import numpy as np

from engine.core.raster import blur
from engine.photo.colour import SRGB, srgb_pixels
from engine.photo.reading import read_photo

LIGHT, DARK = (0.55, 0.95, 1.2), (2.0, 2.7, 3.1)
SHADOW, BLOOD, MELANIN = (0.9, 1.0, 1.1), (0.25, 1.0, 0.85), (0.65, 1.0, 1.3)


def skin(shape=(260, 300), tone=LIGHT, seed=0):
    """Return the density of clear skin: pores, and light that falls off to one side."""
    noise = np.random.default_rng(seed).normal(size=shape)
    pores = 0.09 * blur(noise, 0.7)
    return (np.add(tone, (pores + np.linspace(0, 0.2, shape[1]))[..., None])).astype(np.float32)


def line(shape, start, end, sigma=1.7):
    """Return the 0-1 profile of a straight crease between two (x, y) points."""
    y, x = np.indices(shape[:2])
    dx, dy = np.subtract(end, start)
    along = np.clip(((x - start[0]) * dx + (y - start[1]) * dy) / max(dx * dx + dy * dy, 1), 0, 1)
    distance = np.hypot(x - start[0] - along * dx, y - start[1] - along * dy)
    return np.exp(-0.5 * (distance / sigma) ** 2).astype(np.float32)


def spot(shape, centre, sigma=3.5):
    return line(shape, centre, centre, sigma)


def marked(density, profile, colour, depth):
    return density + (profile[..., None] * np.multiply(colour, depth)).astype(np.float32)


def as_type(density, dtype=np.uint8):
    if dtype == np.uint8:
        return srgb_pixels(density)
    white = np.full(density.shape, 65535 if dtype == np.uint16 else 1, np.dtype(dtype))
    return SRGB.changed(white if dtype != np.float64 else white.astype("f4"), density).astype(dtype)


def share_left(result, flawed, clean, profile):
    """Return how much of a planted flaw is still in the pixels `result`."""
    at = profile > 0.2
    left, planted = ((SRGB.density(image) - SRGB.density(clean))[at] for image in (result, flawed))
    return float((left * planted).sum() / (planted**2).sum())


def grain(pixels, where):
    grey = SRGB.density(pixels).mean(2)
    return float((grey - blur(grey, 1.0))[where].std())


@cache
def sample():
    """Return the portrait of an older man who does not exist: a prototype of 24 people."""
    photo = read_photo(Path(__file__).with_name("portrait.jpg"))
    photo.pixels.setflags(write=False)
    return photo


def moving_portrait(count):
    """Yield 720p frames of the sample as it sways, each with a function that undoes the sway."""
    size = (1280, 720)
    still = cv2.warpAffine(sample().pixels, np.array([[0.7, 0, 365], [0, 0.7, 10]]), size)
    for time in np.arange(count) / 30:
        sway = cv2.getRotationMatrix2D((640, 400), 6 * np.sin(2 * time), 1 + 0.05 * np.sin(time))
        sway[:, 2] += 40 * np.sin(3 * time), 12 * np.sin(5 * time)
        back = cv2.invertAffineTransform(sway)
        yield cv2.warpAffine(still, sway, size), partial(cv2.warpAffine, M=back, dsize=size)

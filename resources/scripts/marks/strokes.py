"""Long things to plant: creases and hairs, and the edges and tattoos that are neither."""

from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from skimage.morphology import skeletonize

from engine.core.arrays import Floats
from engine.core.raster import blur, smoothstep
from resources.scripts.marks.stamps import log_uniform, smooth_noise
from resources.scripts.sources import wrinkle_masks

_MASKS = 150
_BITS = 4

Shape = tuple[int, int]


def wrinkle_lines(data: Path) -> list[NDArray[np.intp]]:
    """Return the (y, x) of the centre lines of some drawn wrinkles, which are at our scale."""
    lines = (np.argwhere(skeletonize(mask)) for mask in islice(wrinkle_masks(data), _MASKS))
    return [places for places in lines if len(places) > 300]


def creases(rng: Generator, shape: Shape, lines: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Shade grooves along a part of `lines`. Return their density, and how sure each pixel is."""
    places = lines - lines[rng.integers(len(lines))]
    # Most drawn wrinkles are level, but direction is for the prior of each place to weigh.
    places = places[:, :: rng.choice((-1, 1))] + rng.integers(shape)
    places = places[((places >= 0) & (places < shape)).all(1)]
    centres = np.zeros(shape, np.float32)
    centres[places[:, 0], places[:, 1]] = 1
    sigma = log_uniform(rng, 0.9, 5.0)
    depth = log_uniform(rng, 0.045, 0.4) * sigma**0.6
    depth *= np.exp(0.35 * smooth_noise(rng, shape, 28) + 0.12 * smooth_noise(rng, shape, 5))
    groove, hollow = (blur(centres, width) * 2.5 * width for width in (sigma, 2.4 * sigma))
    # A line fades before it ends, as the blur of a longer stretch does.
    fading = np.minimum(blur(centres, 5) * 13, 1)
    light = np.exp(2j * np.pi * rng.random()) * rng.uniform(0, 1.3) * sigma
    down, across = np.gradient(groove + hollow)
    shade = groove + rng.uniform(-0.35, 0.5) * hollow + light.real * across + light.imag * down
    sure = np.minimum(blur(centres, 1.2 + sigma / 5) * (3.6 + 0.6 * sigma), 1) * smoothstep(
        depth * fading, 0.015, 0.055
    )
    return np.asarray(shade * depth * fading, np.float32), sure


def _curve(
    rng: Generator, shape: Shape, length: float, curl: float, heading: float
) -> NDArray[np.uint8]:
    steps = int(length / 4)
    bend = rng.normal(0, curl) + np.cumsum(rng.normal(0, curl / 3, steps))
    path = np.cumsum(4 * np.exp(1j * (heading + np.cumsum(bend))))
    path += complex(*(rng.random(2) * shape[::-1])) - path[steps // 2]
    points = (np.column_stack([path.real, path.imag]) * 2**_BITS).astype(np.int32)
    return cv2.polylines(np.zeros(shape, np.uint8), [points], False, 255, 1, cv2.LINE_AA, _BITS)


def hairs(rng: Generator, shape: Shape) -> tuple[Floats, Floats]:
    """Return the density of a few stray hairs, dark or fair, and how sure each pixel is."""
    density, sure = np.zeros((2, *shape), np.float32)
    sign = 1 if rng.random() < 0.75 else -0.6
    common = rng.uniform(0, 2 * np.pi) if rng.random() < 0.5 else None  # as in a loose lock
    for _ in range(rng.integers(1, 6)):
        heading = rng.uniform(0, 2 * np.pi) if common is None else rng.normal(common, 0.15)
        curl = log_uniform(rng, 0.004, 0.04)
        strand = _curve(rng, shape, rng.uniform(80, 300), curl, heading) / 255
        width = log_uniform(rng, 0.35, 1.4)  # out of focus, or two hairs together
        density += blur(strand, width) * np.float32(
            sign * (1 + width) * log_uniform(rng, 0.12, 1.0)
        )
        sure = np.maximum(sure, strand, dtype=np.float32)
    density *= np.exp(0.25 * smooth_noise(rng, shape, 30))
    return density, np.minimum(blur(sure, 1.0) * 2.4, 1)


def tattoo(rng: Generator, shape: Shape) -> Floats:
    """Return the density of ink: curls, dots and shading."""
    ink = np.zeros(shape, np.uint8)
    for _ in range(rng.integers(3, 14)):
        ink |= _curve(rng, shape, log_uniform(rng, 8, 160), 0.15, rng.uniform(0, 2 * np.pi))
    width = int(rng.integers(2, 7))
    ink = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width)))
    depth = blur(ink, rng.uniform(0.7, 1.5)) * np.float32(rng.uniform(0.6, 2) / 255)
    return depth[..., None] * np.array([rng.uniform(1.1, 1.4), 1, 0.8], np.float32)


def edge(rng: Generator, shape: Shape) -> tuple[Floats, Floats]:
    """Return the density of one thing's outline on another, and the signed distance from it.

    It may be a cast shadow, a nose before a cheek, or the gap between two fingers.
    """
    y, x = np.mgrid[: shape[0], : shape[1]].astype(np.float32)
    places = (x + 1j * y - complex(*rng.random(2) * shape[::-1])) * np.exp(6.3j * rng.random())
    across = places.real + rng.normal(0, 0.003) * places.imag**2
    across = (across + 2 * smooth_noise(rng, shape, 60)).astype(np.float32)
    sort = rng.random()
    softness = log_uniform(rng, 1, 14 if sort < 0.3 else 3)
    front = smoothstep(across, -softness, softness)
    density = front * rng.normal(0, 0.4)
    if sort > 0.3:
        rim, shadow = (np.exp(-np.abs(across) / log_uniform(rng, 3, 18)) for _ in range(2))
        density += front * rim * rng.uniform(-0.2, 0.6) + (1 - front) * shadow * rng.uniform(0, 0.9)
    if sort > 0.88:
        density += rng.uniform(0.3, 0.8) * np.exp(-np.abs(across) / rng.uniform(6, 16))
        density += rng.uniform(0.5, 1.6) * np.exp(-((across / rng.uniform(1, 4)) ** 2))
    colour = np.array([rng.uniform(0.65, 1), 1, rng.uniform(0.95, 1.15)], np.float32)
    return density.astype(np.float32)[..., None] * colour, across

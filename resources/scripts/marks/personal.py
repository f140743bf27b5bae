"""What belongs to the person, to plant and to keep: paint, henna, birthmarks, vitiligo and scars.

Each function takes the skin's density, and returns it with the mark on it, and the mark's cover.
"""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, smoothstep
from resources.scripts.marks import strokes
from resources.scripts.marks.stamps import MM, log_uniform, smooth_noise

Marked = tuple[Density, Floats]
Places = NDArray[np.complexfloating]

_BITS = 4
# Densities, where fair skin in the same light has about (0.5, 0.9, 1.2).
_VERMILION, _CRIMSON, _MAROON = (0.45, 2.9, 3.3), (0.8, 3.4, 3.0), (1.8, 3.8, 3.7)
_TURMERIC, _SANDAL, _WHITE, _ASH, _BLACK = (
    (0.3, 0.8, 3.0), (0.35, 0.65, 1.3), (0.2, 0.22, 0.3), (0.7, 0.72, 0.75), (3.8, 3.9, 3.9),
)  # fmt: skip
_POWDERS = [_VERMILION] * 4 + [_CRIMSON] * 3 + [_MAROON, _TURMERIC, _SANDAL, _WHITE, _ASH, _BLACK]


class _Pen:
    """Draws in millimetres, round a random place of a patch."""

    def __init__(self, rng: Generator, shape: tuple[int, ...]) -> None:
        self._ink = np.zeros(shape[:2], np.uint8)
        self._origin = complex(*(rng.uniform(0.1, 0.9, 2) * shape[1::-1]))
        self._turn = np.exp(2j * np.pi * rng.random()) * MM

    def _points(self, places: Places) -> NDArray[np.int32]:
        at = (self._origin + places * self._turn) * 2**_BITS
        return np.column_stack([at.real, at.imag]).astype(np.int32)

    def dots(self, places: Places, radius: float) -> None:
        for point in self._points(places).tolist():
            cv2.circle(self._ink, point, round(radius * MM * 2**_BITS), 255, -1, cv2.LINE_8, _BITS)

    def line(self, places: Places, width: float) -> None:
        thickness = max(round(width * MM), 1)
        cv2.polylines(self._ink, [self._points(places)], False, 255, thickness, cv2.LINE_8, _BITS)

    def cover(self, softness: float) -> Floats:
        return blur(self._ink, max(softness * MM, 0.6)) / np.float32(255)


def _colour(density: ArrayLike) -> Floats:
    return np.asarray(density, np.float32)


def _arc(rng: Generator, length: float, count: int, bend: float) -> Places:
    along = np.linspace(-length / 2, length / 2, max(count, 2))
    return along + 1j * rng.normal(0, bend) * along**2


def _ring(radius: float, count: int) -> Places:
    return radius * np.exp(2j * np.pi * np.linspace(0, 1, max(count, 4) + 1))


def _painted(rng: Generator, density: Density, cover: Floats, colour: tuple[float, ...]) -> Density:
    """Powder hides the skin, in part or whole, and takes some of its light and shade."""
    grain = 1 + rng.uniform(0, 0.2) * smooth_noise(rng, cover.shape, 3)
    opacity = np.clip(cover * grain * min(rng.uniform(0.55, 1.3), 1), 0, 1)[..., None]
    shading = blur(density[..., 0], 2)
    own = _colour(colour) * np.float32(rng.uniform(0.8, 1.1)) + rng.normal(0.2, 0.15)
    own = own + 0.5 * (shading - shading.mean())[..., None]
    light = np.exp(-density)
    return -np.log(light + opacity * (np.exp(-own) - light)).astype(np.float32)


def kumkum(rng: Generator, density: Density) -> Marked:
    """A dot, a streak or both, or several stripes."""
    pen, sort = _Pen(rng, density.shape), rng.random()
    if sort < 0.7:
        pen.dots(np.zeros(1, complex), log_uniform(rng, 1.5, 6))
    if sort > 0.4:
        length, width = rng.uniform(8, 40), log_uniform(rng, 1.2, 6)
        for row in range(1 if sort < 0.88 else 3):
            aside = length / 2 + rng.uniform(4, 9) + 2j * row * width
            pen.line(_arc(rng, length, 8, 0.002) + aside * (sort < 0.7 or row > 0), width)
    cover = pen.cover(log_uniform(rng, 0.1, 0.8))
    return _painted(rng, density, cover, _POWDERS[rng.integers(len(_POWDERS))]), cover


def bridal_dots(rng: Generator, density: Density) -> Marked:
    """Rows of like dots, evenly spaced."""
    total = np.zeros(density.shape[:2], np.float32)
    for _ in range(rng.integers(1, 4)):
        pen, radius = _Pen(rng, density.shape), log_uniform(rng, 0.5, 1.5)
        spacing, count = radius * rng.uniform(2.8, 6), int(rng.integers(6, 16))
        row = _arc(rng, spacing * (count - 1), count, 0.012)
        pen.dots(row + rng.normal(0, 0.04 * spacing, count) * 1j, radius)
        colour = (_WHITE, _WHITE, _SANDAL, _VERMILION, _CRIMSON, _MAROON)[rng.integers(6)]
        cover = pen.cover(rng.uniform(0.1, 0.25))
        density, total = _painted(rng, density, cover, colour), np.maximum(total, cover)
    return density, total


def henna(rng: Generator, density: Density) -> Marked:
    """Rings, petals, vines and rows of dots, in a stain from orange to dark brown."""
    pen, width = _Pen(rng, density.shape), log_uniform(rng, 0.4, 1.4)
    for centre in [0, *(rng.normal(0, 16, (rng.integers(4), 2)) @ (1, 1j))]:
        radius = rng.uniform(2, 7)
        pen.dots(np.array([centre], complex), rng.uniform(0.5, 1.8))
        for _ in range(rng.integers(1, 5)):
            sort, ring = rng.random(), _ring(radius, 60)
            if sort < 0.4:
                pen.line(centre + ring, width)
            elif sort < 0.75:
                dots = _ring(radius, round(6.3 * radius / rng.uniform(2.2, 6)))
                pen.dots(centre + dots, rng.uniform(0.45, 1.1))
            elif sort < 0.9:
                petals = np.abs(np.sin(np.angle(ring) * rng.integers(3, 8)))
                pen.line(centre + ring * (1 + 0.35 * petals), width)
            else:
                pen.line(centre + _arc(rng, 40, 20, 0.02) + 1j * radius, width)
            radius += rng.uniform(1.8, 4.5)
    cover = pen.cover(rng.uniform(0.1, 0.3))
    stain = _colour([rng.uniform(0.3, 0.75), 1, rng.uniform(1, 1.45)]) * rng.uniform(0.5, 2)
    return density + cover[..., None] * _colour(stain), cover


def tattoo(rng: Generator, density: Density) -> Marked:
    ink = strokes.tattoo(rng, (density.shape[0], density.shape[1]))
    return density + ink, smoothstep(ink[..., 1], 0.05, 0.4)


def _patches(rng: Generator, shape: tuple[int, ...], radii: list[float], edge: float) -> Floats:
    """Return the cover of ragged, flat patches, the first of which the others lie round."""
    y, x = np.ogrid[: shape[0], : shape[1]]
    middle = rng.uniform(0.1, 0.9, 2) * shape[:2]
    depth = np.full(shape[:2], -np.inf, np.float32)  # mm inside the outline
    ragged = sum(rng.uniform(0.02, 0.16) * smooth_noise(rng, shape, c * MM) for c in (3, 8))
    for number, radius in enumerate(radii):
        row, column = middle + rng.normal(0, (6 + radii[0]) * MM, 2) * (number > 0)
        stretch = np.exp(rng.normal(0, 0.32))
        distance = np.hypot((y - row) * stretch, (x - column) / stretch) / MM
        np.maximum(depth, min(radius, 8) * ragged + radius - distance, out=depth)
    return smoothstep(depth, -edge, edge)


def birthmark(rng: Generator, density: Density) -> Marked:
    """Port wine, a salmon patch or café au lait: flat, even, and wider than any pimple."""
    radius = log_uniform(rng, 3.0, 20)
    cover = _patches(rng, density.shape, [radius], min(log_uniform(rng, 0.3, 2.5), radius / 3.5))
    if rng.random() < 0.55:
        colour, depth = (rng.uniform(0.15, 0.55), 1, rng.uniform(0.55, 1)), (0.14, 1.5)
    else:
        colour, depth = (rng.uniform(0.55, 0.85), 1, rng.uniform(1.1, 1.5)), (0.14, 1.1)
    stain = cover * log_uniform(rng, *depth) * (1 + 0.06 * smooth_noise(rng, cover.shape, 4 * MM))
    return density + stain[..., None] * _colour(colour), cover


def vitiligo(rng: Generator, density: Density) -> Marked:
    """Skin without its melanin, with islands round it and in it."""
    radii = [log_uniform(rng, 2, 18), *(log_uniform(rng, 0.9, 4) for _ in range(rng.integers(9)))]
    cover = _patches(rng, density.shape, radii, log_uniform(rng, 0.25, 0.8))
    islands = smoothstep(smooth_noise(rng, cover.shape, rng.uniform(2, 5) * MM), 0.9, 1.3)
    loss = cover * (1 - islands * (rng.random() < 0.35))
    usual = np.median(density[::4, ::4], axis=(0, 1))
    pale = _colour([0.3, rng.uniform(0.55, 0.95), 0]) + 0.25 * usual[0] * rng.random()
    pale[2] = pale[1] + rng.uniform(-0.05, 0.35)
    melanin = np.maximum((usual - pale) * rng.uniform(0.4, 1), (0.18, 0.28, 0.42))
    return density - loss[..., None] * _colour(melanin), cover


def scar(rng: Generator, density: Density) -> Marked:
    """A cut that has healed red, brown or pale. Unlike a crease, it has a colour of its own."""
    pen, length = _Pen(rng, density.shape), rng.uniform(10, 45)
    width, path = log_uniform(rng, 0.7, 2.8), _arc(rng, length, 12, 0.007)
    path += 1j * np.cumsum(rng.normal(0, 0.12, len(path)))
    pen.line(path, width)
    if rng.random() < 0.15:
        for stitch in path[1:-1:2]:
            pen.line(stitch + np.array([-2j, 2j]), 0.5)
    cover = pen.cover(width * rng.uniform(0.12, 0.35))
    colour = (
        _colour([rng.uniform(0.15, 0.6), 1, rng.uniform(0.75, 1.05)]) * rng.uniform(0.25, 1),
        _colour([rng.uniform(0.5, 0.7), 1, rng.uniform(1.05, 1.35)]) * rng.uniform(0.4, 1),
        _colour([rng.uniform(0.45, 0.9), 1, rng.uniform(1.05, 1.5)]) * -log_uniform(rng, 0.14, 0.7),
    )[rng.choice(3, p=(0.45, 0.17, 0.38))]
    uneven = cover * (1 + rng.uniform(0, 0.2) * smooth_noise(rng, cover.shape, 2 * MM))
    relief = np.gradient(cover)[0] * np.float32(rng.normal(0, 0.12) * width)
    return density + uneven[..., None] * _colour(colour) + relief[..., None], cover


_CHANCES: dict[Callable[[Generator, Density], Marked], float] = {
    kumkum: 0.17, bridal_dots: 0.12, henna: 0.12, tattoo: 0.07, birthmark: 0.17, vitiligo: 0.15,
    scar: 0.2,
}  # fmt: skip


def plant_personal(rng: Generator, density: Density, skin: Floats) -> tuple[Density, Floats, bool]:
    """Plant one of them where there is `skin`. Return the density, its cover, and if a scar."""
    draw = list(_CHANCES)[rng.choice(len(_CHANCES), p=list(_CHANCES.values()))]
    marked, cover = draw(rng, density)
    marked = density + (marked - density) * skin[..., None]
    return marked.astype(np.float32), np.minimum(2 * cover, 1) * skin, draw is scar

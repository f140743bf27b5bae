"""Single spots, drawn once and planted many times.

Colours are ratios of the density that a spot adds, red and blue over green. Their ranges are those
of the real spots in the training faces.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from engine.core.arrays import Floats
from engine.core.raster import blur, smoothstep
from resources.scripts.marks.skins import Skin

MM = 250 / 63  # analysis pixels
_STAMPS_OF_A_SORT = 700


@dataclass(frozen=True, eq=False)
class Stamp:
    density: Floats  # (S, S, 3) with S odd; the pigment's depth is about 1 in green
    radius: float  # analysis pixels


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def smooth_noise(rng: Generator, shape: tuple[int, ...], cell: float) -> Floats:
    """Return noise of about unit spread, with features of `cell` pixels."""
    coarse = rng.standard_normal([int(side / cell) + 2 for side in shape[:2]], np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


class _Outline:
    """A ragged oval, as each pixel's distance from its middle in radii."""

    def __init__(self, rng: Generator, radius: float, ragged: float, reach: float = 2.2) -> None:
        self.rng, self.radius = rng, radius
        half = int(reach * radius) + 3
        y, x = np.mgrid[-half : half + 1, -half : half + 1].astype(np.float32)
        self.places = (x + 1j * y) * np.exp(2j * np.pi * rng.random()) / radius
        stretch = 1 + abs(rng.normal(0, 0.2))
        self.distance = np.hypot(self.places.real / stretch, self.places.imag * stretch)
        self.distance *= np.exp(ragged * self.noise(1.0))
        self.window = smoothstep(np.hypot(x, y), half, 0.7 * half)

    def noise(self, radii: float) -> Floats:
        return smooth_noise(self.rng, self.places.shape, max(radii * self.radius, 1.5))

    def profile(self, crispness: float, size: float = 1) -> Floats:
        """Half height at `size` radii. A `crispness` of 2 is a bell, and 6 a disc."""
        return np.exp(-0.7 * (self.distance / size) ** crispness)

    def dot(self, size: float, astray: float) -> Floats:
        centre = complex(*self.rng.normal(0, astray, 2))
        return np.exp(-0.7 * (np.abs(self.places - centre) / max(size, 0.8 / self.radius)) ** 2)

    def relief(self) -> Floats:
        """The light and shade of a dome, lit from one side."""
        return 1.4 * self.places.real * self.profile(2.5, 0.9)

    def stamp(self, *layers: tuple[Floats, tuple[float, float]]) -> Stamp:
        """Sum planes, each with its red and blue ratios."""
        density = sum((plane * self.window)[..., None] * (r, 1, b) for plane, (r, b) in layers)
        return Stamp(np.asarray(density, np.float32), self.radius)


_SHADE = 0.88, 1.03


def _blood(rng: Generator) -> tuple[float, float]:
    return rng.uniform(0.1, 0.55), rng.uniform(0.72, 1.08)


def _pimple(rng: Generator) -> Stamp:
    shape = _Outline(rng, log_uniform(rng, 0.5, 3.2) * MM, rng.uniform(0.05, 0.3), reach=4)
    flush = rng.uniform(0.1, 0.5) * (rng.random() < 0.65)
    body = (1 - flush) * shape.profile(rng.uniform(1.5, 3.2)) * (1 + 0.13 * shape.noise(0.5))
    body += flush * shape.profile(2, rng.uniform(1.5, 2.4))
    layers = [(body, _blood(rng))]
    if rng.random() < 0.45:
        layers.append((rng.uniform(0.1, 0.5) * shape.relief(), _SHADE))
    top = rng.random()
    if top < 0.17:  # a white head
        layers.append((-rng.uniform(0.5, 1.4) * shape.dot(0.3, 0.15), (0.5, 0.8)))
    elif top < 0.37:  # a scab
        scab = shape.dot(rng.uniform(0.15, 0.45), 0.2) * np.exp(0.3 * shape.noise(0.3))
        layers.append((rng.uniform(0.4, 1.4) * scab, (rng.uniform(0.5, 0.85), 1.05)))
    elif top < 0.5:  # a glint
        layers.append((-rng.uniform(0.3, 1.0) * shape.dot(0.25, 0.35), (0.7, 1.1)))
    return shape.stamp(*layers)


def _dark_mark(rng: Generator) -> Stamp:
    """What a pimple leaves: from ashen or dull purple to brown."""
    shape = _Outline(rng, log_uniform(rng, 0.6, 2.4) * MM, rng.uniform(0.08, 0.3), reach=3)
    body = 0.85 * shape.profile(rng.uniform(1.6, 3.3)) * (1 + 0.15 * shape.noise(0.5))
    body += 0.15 * shape.profile(2, 1.7)
    if rng.random() < 0.3:  # as on dark skin, whose blue is nearly all surface reflection
        return shape.stamp((body, (rng.uniform(0.85, 1.35), rng.uniform(0.4, 0.95))))
    return shape.stamp((body, (rng.uniform(0.5, 0.85), rng.uniform(0.8, 1.4))))


def _bump(rng: Generator) -> Stamp:
    shape = _Outline(rng, log_uniform(rng, 0.6, 1.8) * MM, 0.1)
    return shape.stamp(
        (shape.relief(), _SHADE),
        (rng.uniform(-0.7, 0.4) * shape.profile(2.5), (rng.uniform(0.3, 0.8), 1.0)),
        (-rng.uniform(0, 0.7) * shape.dot(0.3, 0.3), (0.8, 1.1)),
    )


def _pit(rng: Generator) -> Stamp:
    shape = _Outline(rng, log_uniform(rng, 0.5, 1.7) * MM, 0.3)
    return shape.stamp(
        (rng.uniform(0.5, 1) * shape.relief(), _SHADE),
        (rng.uniform(0.3, 0.8) * shape.profile(3), (rng.uniform(0.4, 0.8), 0.95)),
    )


def _mole(rng: Generator) -> Stamp:
    radius = log_uniform(rng, 0.45, 1.5 if rng.random() < 0.8 else 3.2) * MM
    shape = _Outline(rng, radius, rng.uniform(0.02, 0.16))
    crispness = rng.uniform(2.2, 4.5) + max(radius / MM - 1, 0) * 2
    body = shape.profile(crispness) * (1 + 0.08 * shape.noise(0.5))
    layers = [(body, (rng.uniform(0.56, 0.88), rng.uniform(1.0, 1.35)))]
    if radius > MM and rng.random() < 0.4:
        layers.append((rng.uniform(0.1, 0.4) * shape.relief(), _SHADE))
        layers.append((-rng.uniform(0, 0.5) * shape.dot(0.3, 0.3), (0.8, 1.1)))
    return shape.stamp(*layers)


def _speck(rng: Generator) -> Stamp:
    """A freckle, or acne at its smallest. Nearly grey, as one person's have much the same tint."""
    radius = log_uniform(rng, 0.35, 0.9 if rng.random() < 0.8 else 1.7) * MM
    shape = _Outline(rng, radius, rng.uniform(0.15, 0.4))
    body = shape.profile(rng.uniform(2, 4)) * (1 + 0.2 * shape.noise(0.6))
    return shape.stamp((body, (rng.normal(1, 0.08), rng.normal(1, 0.05))))


def _ornament(rng: Generator) -> Stamp:
    """A bindi or a stud, at its full depth. It is no mark at all."""
    if rng.random() < 0.5:
        shape = _Outline(rng, log_uniform(rng, 1.3, 5) * MM, 0.01)
        paint = rng.uniform(1.5, 3.2) * shape.profile(14)
        return shape.stamp((paint, (rng.uniform(0.1, 1), rng.uniform(0.7, 1))))
    shape = _Outline(rng, log_uniform(rng, 0.7, 2) * MM, 0.04)
    metal = shape.profile(8) * (rng.uniform(-0.3, 1) + 0.7 * shape.noise(0.5))
    return shape.stamp(
        (metal + rng.uniform(0.3, 1) * shape.dot(0.8, 0.4), (1.1, rng.uniform(0.8, 1.2))),
        (-rng.uniform(1, 2) * shape.dot(0.35, 0.25), (0.7, 1.2)),
    )


_SORTS: dict[str, Callable[[Generator], Stamp]] = {
    "pimple": _pimple,
    "dark mark": _dark_mark,
    "bump": _bump,
    "pit": _pit,
    "mole": _mole,
    "speck": _speck,
    "ornament": _ornament,
}


def stamp_bank(rng: Generator, skins: list[Skin]) -> dict[str, list[Stamp]]:
    """Return drawn stamps by sort, and among them the real spots whose colour tells their kind."""
    bank = {sort: [draw(rng) for _ in range(_STAMPS_OF_A_SORT)] for sort, draw in _SORTS.items()}
    for skin in skins:
        for x, y, radius, faintness in skin.spots.tolist():
            if faintness < 0.3 and (stamp := _lifted(skin, x, y, radius)):
                middle = len(stamp.density) // 2
                red, _, blue = blur(stamp.density, 1)[middle, middle]
                if red < 0.4 and blue < 1.1:
                    bank["pimple"].append(stamp)
                elif red > 0.58 and blue > 0.95 and radius < 6:
                    bank["mole"].append(stamp)
    return bank


def _lifted(skin: Skin, x: float, y: float, radius: float) -> Stamp | None:
    """Cut a real spot from the skin round it. None unless that is plain."""
    half, row, column = int(2.2 * radius), round(y), round(x)
    around = np.s_[row - half : row + half + 1, column - half : column + half + 1]
    patch = skin.density[around].astype(np.float32)
    if patch.shape[:2] != (2 * half + 1,) * 2:
        return None
    distance = np.hypot(*np.mgrid[-half : half + 1, -half : half + 1]) / radius
    ring = patch[distance > 1.6]
    excess = patch - np.median(ring, axis=0)
    depth = excess[distance < 0.5, 1].mean()
    if depth < max(0.15, 3.5 * ring[:, 1].std()):
        return None
    window = smoothstep(distance, 2.0, 0.9)[..., None]
    return Stamp(np.asarray(excess * window / depth, np.float32), 0.7 * radius)

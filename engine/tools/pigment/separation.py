"""Split density into melanin, haemoglobin and shading (Tsumura et al., equation 11)."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Density, Floats, Mask
from engine.core.errors import RetouchError
from engine.core.raster import erode, masked_blur, resize, shrink, smoothstep
from engine.recipe import Pigments, Point, Recipe, Vector
from engine.scene.site import Site

STEP = 2
"""Pigment is worked on at half the analysis scale, 2 px/mm. What is finer is pores and noise."""

TYPICAL = Pigments(melanin=(0.36, 0.57, 0.74), haemoglobin=(0.29, 0.77, 0.57))
"""As cameras render them; near the middle of what ICA finds in studio portraits."""

PLANE = np.array([[-1, 1, 0], [-1, -1, 2]], np.float32) / np.sqrt([[2], [6]], dtype=np.float32)
"""Two unit axes normal to (1, 1, 1), the direction of shading."""

_FREEDOM = np.radians(14)  # how far a fit may turn each vector from the typical one
_LEAST_ANGLE = np.radians(12)  # between the two vectors
_FEWEST_SAMPLES = 400
_LEAST_COLOUR = 0.004  # density; with less variation the photo is grey, or toned from grey


def why_no_pigment(site: Site) -> str | None:
    """Return why the pigment sliders are off for this site, or None if they work."""
    if site.cache.get("monochrome", None, lambda: is_monochrome(site.density[::4, ::4])):
        return "A black-and-white photo has no colour to tell melanin and redness by."
    return None


def is_monochrome(density: Density) -> bool:
    """Whether colour follows from brightness alone, as in a grey or a toned print."""
    pixels = density.reshape(-1, 3)
    level = np.clip(pixels.mean(1) * 12, 0, 80).astype(np.intp)
    count = np.maximum(np.bincount(level), 1)
    spread = [
        np.quantile(np.abs(axis - (np.bincount(level, axis) / count)[level]), 0.75)
        for axis in (pixels @ PLANE.T).T
    ]
    tint = np.abs(pixels @ PLANE.T).mean()
    return bool(max(spread) < _LEAST_COLOUR + 0.02 * tint)


def in_plane(vector: ArrayLike) -> Floats:
    return PLANE @ np.asarray(vector, np.float32)


def turned(vector: Vector, angle: float) -> Vector:
    """Return `vector` pointing at `angle` in the plane, with its share of shading unchanged."""
    direction = np.array([np.cos(angle), np.sin(angle)]) @ PLANE
    red, green, blue = (np.mean(vector) + np.linalg.norm(in_plane(vector)) * direction).tolist()
    return red, green, blue


def angle_of(vector: Vector) -> float:
    x, y = in_plane(vector)
    return float(np.arctan2(y, x))


def are_distinct(pigments: Pigments) -> bool:
    """Whether the vectors differ enough, from each other and from shading, to be told apart."""
    lengths = [np.linalg.norm(in_plane(v)) for v in (pigments.melanin, pigments.haemoglobin)]
    apart = angle_of(pigments.melanin) - angle_of(pigments.haemoglobin)
    return bool(min(lengths) > 0.02 and abs(np.sin(apart)) > np.sin(_LEAST_ANGLE))


def separate(density: Density, pigments: Pigments) -> Floats:
    """Return (H, W, 3): the amounts of melanin, haemoglobin and shading."""
    if not are_distinct(pigments):
        raise RetouchError("The two pigment vectors are too alike to be told apart.")
    basis = np.column_stack([pigments.melanin, pigments.haemoglobin, np.ones(3)])
    return cv2.transform(density, np.linalg.inv(basis))


def well_exposed(density: Density) -> Floats:
    """Return 1 where colour can be trusted, and 0 in blown highlights and the deepest shadow."""
    red, green, blue = cv2.split(density)
    brightest, darkest = cv2.min(cv2.min(red, green), blue), cv2.max(cv2.max(red, green), blue)
    return smoothstep(brightest, 0.0, 0.05) * smoothstep(darkest, 5.2, 4.6)


def colour_samples(density: Density, skin: Mask, unit: float) -> Floats:
    """Return (N, 2): the skin's mottle of 1 to 15 mm, in the plane. `unit` is the eye distance."""
    where = erode(skin, 0.04 * unit) & (well_exposed(density) > 0.5)
    colour = cv2.transform(density, PLANE)
    mottle = masked_blur(colour, where, 0.012 * unit) - masked_blur(colour, where, 0.08 * unit)
    return mottle[::2, ::2][where[::2, ::2]]


def site_samples(site: Site, within: Sequence[Point] | None = None) -> Floats:
    density = shrink(site.density, STEP)
    skin = site.skin if within is None else site.skin & site.inside(within)
    return colour_samples(density, resize(skin, density.shape), site.unit / STEP)


def fit_pigments(site: Site, within: Sequence[Point] | None = None) -> Pigments:
    """Fit the vectors to the site's skin, or to the part of it `within` a polygon."""
    return independent_pigments(site_samples(site, within))


def pigments_of(site: Site, recipe: Recipe) -> Pigments:
    return recipe.pigments or site.cache.get("pigments", None, lambda: fit_pigments(site))


def independent_pigments(samples: Floats) -> Pigments:
    """Find the vectors along which the (N, 2) samples vary independently.

    Free ICA is unstable on photos, so this searches only near the typical vectors, for the pair
    whose second- and fourth-order cross-cumulants are least. With too little to go on, it
    returns the typical vectors.
    """
    if len(samples) < _FEWEST_SAMPLES or samples.std(0).min() < 1e-4:
        return TYPICAL
    size = np.linalg.norm(samples, axis=1)
    x, y = samples[size < 8 * np.median(size) + 1e-6].astype(np.float64).T  # no stray hair or lip
    x, y = x - x.mean(), y - y.mean()
    pairs = np.stack([x * x, x * y, x * y, y * y])
    second = pairs.mean(1).reshape(2, 2)
    fourth = (pairs @ pairs.T / len(x)).reshape(2, 2, 2, 2)

    # Each amount is read along the normal of the other pigment's vector.
    turns = np.linspace(-_FREEDOM, _FREEDOM, 29)
    angles = [angle_of(vector) + turns for vector in (TYPICAL.melanin, TYPICAL.haemoglobin)]
    normals = [np.column_stack([-np.sin(angle), np.cos(angle)]) for angle in angles]
    a, b = (n / np.sqrt(np.einsum("ni,ij,nj->n", n, second, n))[:, None] for n in normals)
    correlation = a @ second @ b.T
    cross = "ijkl,ai,aj,ak,bl->ab"
    cumulants = (
        np.einsum(cross, fourth, a, a, a, b) - 3 * correlation,
        np.einsum(cross, fourth, b, b, b, a).T - 3 * correlation,
    )
    cost = correlation**2 + 0.1 * sum(cumulant**2 for cumulant in cumulants)
    cost += 0.001 * np.add.outer(turns**2, turns**2) / _FREEDOM**2
    melanin, haemoglobin = np.unravel_index(cost.argmin(), cost.shape)
    return Pigments(
        turned(TYPICAL.melanin, float(angles[0][melanin])),
        turned(TYPICAL.haemoglobin, float(angles[1][haemoglobin])),
    )

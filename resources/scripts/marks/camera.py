"""Other skin from the training faces, other light on it, and another camera."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, mix, resize, smoothstep
from engine.photo.colour import SRGB, TOE
from resources.scripts.marks.stamps import MM, log_uniform, smooth_noise

LENS = 0.4, 1.4  # its blur, in pixels at the full analysis scale
_PIGMENT = np.array([-1, 0.5, 1], np.float32)  # brown skin is both darker and warmer


def darkness_of(density: Density, skin: Mask) -> float:
    """From 0 for fair skin to 1 for dark."""
    samples = density[::4, ::4][skin[::4, ::4]]
    return float(smoothstep(samples @ _PIGMENT, 1.9, 2.8).mean()) if len(samples) else 0.5


def another_skin(rng: Generator, density: Density) -> Density:
    """Vary the pores' strength, the skin's darkness and its colour."""
    pores = density - blur(density, rng.uniform(0.8, 2))
    density = density + pores * np.float32(rng.uniform(-0.6, 0.9))
    if rng.random() < 0.35:
        warmth = rng.uniform(0.15, 0.7)
        density += np.array([1 - warmth, 1, 1 + warmth], np.float32) * rng.uniform(0.2, 1)
    if rng.random() < 0.3:  # blusher, or the skin's own colour
        rosy = smooth_noise(rng, density.shape, rng.uniform(45, 100)) * log_uniform(rng, 0.03, 0.3)
        density += rosy[..., None] * np.array([0.25, 1, 0.8], np.float32)
    return density


def in_hard_sun(rng: Generator, density: Density) -> Density:
    """Add patches of sunlight or a hot spot. They are as crisp and pale as vitiligo."""
    cell = log_uniform(rng, 5, 30) * MM
    field = smooth_noise(rng, density.shape, cell) + 0.3 * smooth_noise(
        rng, density.shape, cell / 4
    )
    relief = density[..., 1] - blur(density[..., 1], 3)  # grazing light finds every pore
    field -= relief * np.float32(rng.uniform(1, 8)) + rng.uniform(0.2, 1.4)
    softness = log_uniform(rng, 0.08, 0.6)
    lit = smoothstep(field, -softness, softness)[..., None]
    gain = np.float32(
        rng.uniform(0.4, 1.5) * np.array([1, rng.uniform(1, 1.15), rng.uniform(0.9, 1.3)])
    )
    return -np.log(
        np.exp(lit * gain - density - gain / 3) + lit * np.float32(rng.random() ** 3 / 4)
    )


class Sheen:
    """A lamp's reflection in oily skin. It adds white light, so it shows most on dark skin."""

    def __init__(self, rng: Generator, skin: Mask) -> None:
        lean = [smooth_noise(rng, skin.shape, rng.uniform(15, 40) * MM) for _ in range(2)]
        pores = log_uniform(rng, 0.03, 0.16)
        self._slopes = [
            0.25 * each + np.float32(rng.normal(0, 0.15)) + pores * smooth_noise(rng, skin.shape, 2)
            for each in lean
        ]
        self._spread = rng.uniform(0.14, 0.32)
        colour = np.array([rng.uniform(0.85, 1.1), 1, rng.uniform(0.9, 1.15)], np.float32)
        self._light = blur(skin, 4)[..., None] * (colour * np.float32(log_uniform(rng, 0.03, 0.35)))

    def on(self, density: Density, height: Floats | None = None) -> Density:
        """Return the density of skin with this sheen. `height` is its relief, in pixels."""
        down, across = self._slopes
        if height is not None:
            down, across = (
                own + more for own, more in zip(self._slopes, np.gradient(height), strict=True)
            )
        lobe = cv2.exp((down * down + across * across) * np.float32(-0.5 / self._spread**2))
        return -cv2.log(cv2.exp(-density) + blur(lobe, 0.6)[..., None] * self._light)


@dataclass(frozen=True, eq=False)
class Camera:
    """One exposure: its grade, and the size of its picture."""

    rng: Generator
    shape: tuple[int, ...]
    grade: Floats  # (3, 4) on density
    is_grey: bool

    @classmethod
    def draw(cls, rng: Generator, shape: tuple[int, ...]) -> "Camera":
        saturation = 0.0 if rng.random() < 0.04 else log_uniform(rng, 0.7, 1.45)
        grade = (np.eye(3) * saturation + (1 - saturation) / 3) * log_uniform(rng, 0.8, 1.25)
        cast = rng.normal(0, 0.3 if rng.random() < 0.15 else 0.1, 3) * (saturation > 0)
        light = np.column_stack([grade, cast + rng.normal(0, 0.3)]).astype(np.float32)
        return cls(rng, shape, light, saturation == 0)

    def exposed(self, density: Density) -> Density:
        """Return the picture before any noise."""
        light = cv2.exp(-cv2.transform(resize(density, self.shape), self.grade))
        return -cv2.log(np.minimum(light, 1) + np.float32(TOE / 2))

    def stored(self, exposed: Density) -> Density:
        """Return it sharpened, with noise, in 8 bits and perhaps as a JPEG."""
        rng, light = self.rng, np.maximum(cv2.exp(-exposed) - np.float32(TOE), 1e-4)
        levels = cv2.pow(light, 1 / 2.4) * np.float32(269) - np.float32(14)  # sRGB, above its toe
        if rng.random() < 0.3:
            levels += (levels - blur(levels, 1.2)) * np.float32(rng.uniform(0, 1))
        noise = rng.standard_normal(levels.shape, np.float32) * log_uniform(rng, 0.3, 4)
        levels += mix(noise, GREY)[..., None] if self.is_grey else blur(noise, 0.6)
        pixels = np.clip(levels + 0.5, 0, 255).astype(np.uint8)
        if rng.random() < 0.5:
            quality = cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(70, 98))
            pixels = cv2.imdecode(cv2.imencode(".jpg", pixels[..., ::-1], quality)[1], 1)[..., ::-1]
        return SRGB.density(np.ascontiguousarray(pixels))

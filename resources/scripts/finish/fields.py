"""Fields of flaws, too dense to count: mottle, acne that runs together, marks, pits and bumps."""

import cv2
import numpy as np
from numpy.random import Generator

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, smoothstep, times
from resources.scripts.marks.stamps import MM, log_uniform, smooth_noise

_SQUARE_CM = (10 * MM) ** 2


class Fields:
    """What lies on one patch of skin. Sizes are sigmas in millimetres."""

    def __init__(self, rng: Generator, shape: tuple[int, int], darkness: float) -> None:
        self._rng, self._shape, self._darkness = rng, shape, darkness
        self.brown, self.other = np.zeros((2, *shape, 3), np.float32)
        self.height = np.zeros(shape, np.float32)  # in pixels
        self._worst = self._noise(rng.uniform(15, 45))  # flaws keep one another company

    def red_mottle(self) -> None:
        self.other += self._tinted(self._mottle(0.012, 0.09), self._blood())

    def brown_mottle(self) -> None:
        self.brown += self._tinted(self._mottle(0.012, 0.08), self._melanin())

    def ashen_mottle(self) -> None:
        """Broad, soft and ragged patches of extra pigment."""
        patches = np.maximum(self._mottle(0.04, 0.14), 0) * (1 + 0.4 * self._noise(1.2))
        self.other += self._tinted(patches, self._ash())

    def glinting_bumps(self) -> None:
        """Each is a speck of the lamp's light, with a little shade beside it."""
        rng, size = self._rng, log_uniform(self._rng, 0.3, 0.75)
        tops = self._spots(size, log_uniform(rng, 1, 8))
        tops *= log_uniform(rng, 0.1, 0.35) * (1 + self._darkness)
        aside = np.rint(rng.normal(0, 1.3 * size * MM, 2)).astype(int)
        shade = np.roll(blur(tops, size * MM), aside, (0, 1)) * np.float32(rng.uniform(0, 1.1))
        self.other -= self._tinted(tops, (rng.uniform(0.4, 0.8), 1, rng.uniform(1.1, 1.6)))
        self.other += self._tinted(shade, self._blood() if rng.random() < 0.4 else self._shade())

    def uneven_light(self) -> None:
        self.other += self._tinted(self._mottle(0.01, 0.06), self._shade())

    def acne(self) -> None:
        """Red spots with a flush, some of them raised."""
        rng, size = self._rng, log_uniform(self._rng, 0.45, 1.4)
        spots = self._spots(size, log_uniform(rng, 0.4, 9) / size)
        depth, flush = log_uniform(rng, 0.12, 0.7), blur(spots, rng.uniform(1.2, 3) * MM)
        self.other += self._tinted(depth * (spots + rng.uniform(0, 1) * flush), self._blood())
        self.height += blur(spots, 0.3 * MM) * np.float32(size * MM * rng.uniform(-0.3, 0.5))

    def dark_marks(self) -> None:
        """What acne leaves: soft, and from brown to dull purple."""
        rng, size = self._rng, log_uniform(self._rng, 0.5, 1.9)
        marks = self._spots(size, log_uniform(rng, 0.5, 7) / size) * log_uniform(rng, 0.12, 0.6)
        marks += rng.uniform(0, 0.8) * blur(marks, 2 * MM)
        if rng.random() < 0.6 - 0.3 * self._darkness:
            self.brown += self._tinted(marks, self._melanin())
        else:
            self.other += self._tinted(marks, self._ash())

    def freckles(self) -> None:
        rng = self._rng
        specks = self._spots(log_uniform(rng, 0.3, 0.8), log_uniform(rng, 2, 25))
        self.brown += self._tinted(specks * log_uniform(rng, 0.08, 0.4), self._melanin())

    def relief(self) -> None:
        """Pits or bumps. A pit is darker and often redder, as less light gets out of it."""
        rng, size = self._rng, log_uniform(self._rng, 0.35, 1.3)
        shapes = self._spots(size, log_uniform(rng, 1, 11) / size)
        sign = -1 if rng.random() < 0.55 else 1
        self.height += blur(shapes, 0.2 * MM) * np.float32(
            sign * size * MM * rng.uniform(0.15, 0.7)
        )
        colour = rng.uniform(0.3, 0.9), 1, rng.uniform(0.9, 1.15)
        self.other += self._tinted(shapes * np.float32(-sign * rng.uniform(-0.04, 0.28)), colour)

    def borrowed(self, roughness: Density) -> None:
        """Another face's own unevenness, made worse."""
        gain = self._envelope() * np.float32(log_uniform(self._rng, 0.6, 3))
        self.other += times(roughness, gain)

    def light_relief(self) -> None:
        """Add the light and shade of `height`, under a lamp to one side."""
        lamp = np.exp(2j * np.pi * self._rng.random()) * self._rng.uniform(0.25, 1.3)
        down, across = np.gradient(self.height)
        self.other += self._tinted(lamp.real * across + lamp.imag * down, self._shade())

    def scale(self, gain: Floats) -> None:
        self.brown, self.other = times(self.brown, gain), times(self.other, gain)
        self.height *= gain

    def _noise(self, cell: float) -> Floats:
        return smooth_noise(self._rng, self._shape, cell * MM)

    def _envelope(self) -> Floats:
        rng = self._rng
        field = self._worst + 0.6 * self._noise(rng.uniform(8, 30)) + rng.normal(0.7, 0.7)
        return smoothstep(field, -1.2, 1.2)

    def _mottle(self, least: float, most: float) -> Floats:
        size = log_uniform(self._rng, 1.4, 6)
        noise = self._noise(size) + self._rng.uniform(0.2, 0.8) * self._noise(size / 2)
        return noise * self._envelope() * np.float32(log_uniform(self._rng, least, most))

    def _spots(self, size: float, in_a_square_cm: float) -> Floats:
        """Return ragged spots of about unit depth, in three sizes, which run together."""
        rng, envelope = self._rng, self._envelope().ravel()
        total = np.zeros(self._shape, np.float32)
        for share, sigma in (0.45, 0.65 * size * MM), (0.4, size * MM), (0.15, 1.55 * size * MM):
            count = rng.poisson(share * in_a_square_cm * envelope.size / _SQUARE_CM)
            places = rng.integers(envelope.size, size=count)
            places = places[rng.random(count) < envelope[places] ** 1.5]
            seeds = np.zeros(self._shape, np.float32)
            seeds.flat[places] = np.exp(rng.normal(-0.2, 0.45, len(places))) * 2 * np.pi * sigma**2
            total += blur(seeds, sigma)
        ragged = np.float32(rng.uniform(0.1, 0.6) * size * MM)
        rows, columns = np.indices(self._shape, np.float32)
        moved = (each + ragged * self._noise(1.8 * size) for each in (columns, rows))
        total = cv2.remap(total, *moved, cv2.INTER_LINEAR)
        flatness = np.float32(log_uniform(rng, 0.5, 2))
        return np.tanh(total * flatness) / np.tanh(flatness)

    def _tinted(self, plane: Floats, colour: tuple[float, float, float]) -> Density:
        """No two flaws have quite the same colour."""
        drift = 0.07 * self._noise(6)
        red, green, blue = colour
        channels = plane * (red + drift), plane * green, plane * (blue + drift / 2)
        return cv2.merge([each.astype(np.float32) for each in channels])

    def _blood(self) -> tuple[float, float, float]:
        return self._rng.uniform(0.1, 0.6), 1, self._rng.uniform(0.72, 1.08)

    def _melanin(self) -> tuple[float, float, float]:
        return self._rng.uniform(0.5, 0.85), 1, self._rng.uniform(1.15, 1.65)

    def _ash(self) -> tuple[float, float, float]:
        """On dark skin the blue is nearly all surface reflection, so pigment greys and purples."""
        grey = self._rng.uniform(0, 0.4 + 0.6 * self._darkness)
        return 0.65 + 0.9 * grey, 1, self._rng.uniform(0.85, 1.15) - 0.7 * grey

    def _shade(self) -> tuple[float, float, float]:
        return self._rng.uniform(0.7, 0.95), 1, self._rng.uniform(1, 1.15)

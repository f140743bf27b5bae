"""Cutting the networks' inputs from a photo."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels, Points
from engine.core.geometry import Box
from engine.core.raster import resize, shrink
from engine.photo.display import Display
from engine.photo.photo import Photo

_SRGB_DISPLAY = Display()


@dataclass(frozen=True)
class RotatedCrop:
    """A turned square of the photo."""

    centre: Points
    side: float
    angle: float = 0.0

    def to_photo(self, size: int) -> Floats:
        """Return the (2, 3) map from this crop as a picture of `size` pixels."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        linear = np.array([[cos, -sin], [sin, cos]]) * self.side / size
        shift = self.centre - linear @ np.full(2, (size - 1) / 2)
        return np.column_stack([linear, shift]).astype(np.float32)

    def place(self, points: Points, size: int) -> Points:
        """Map a network's outputs, which count from its input's corner, into the photo."""
        matrix = self.to_photo(size)
        return (points - np.float32(0.5)) @ matrix[:, :2].T + matrix[:, 2]


class Cropper:
    """Gives 8-bit sRGB pictures of parts of a photo, without aliasing."""

    def __init__(self, photo: Photo) -> None:
        self.frame = Box.of(photo.pixels)
        self._space, self._levels = photo.space, [photo.pixels]

    def square(self, crop: RotatedCrop, size: int) -> Pixels:
        """What lies outside the photo is black."""
        level = max(int(np.log2(crop.side / size)), 0)
        matrix = crop.to_photo(size) / 2**level
        matrix[:, 2] += 0.5 / 2**level - 0.5
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        pixels = cv2.warpAffine(self._level(level), matrix, (size, size), flags=flags)
        return _SRGB_DISPLAY.convert(pixels, self._space)

    def box(self, box: Box, shape: tuple[int, int]) -> Pixels:
        level = max(int(np.log2(min(np.divide(box.shape, shape)))) - 1, 0)
        pixels, step = self._level(level), 2**level
        own = Box(*(round(edge / step) for edge in (box.left, box.top, box.right, box.bottom)))
        return _SRGB_DISPLAY.convert(resize(pixels[own.slices], shape), self._space)

    def _level(self, level: int) -> Pixels:
        while len(self._levels) <= level:
            finer = self._levels[-1]  # an odd last row is dropped, since padding copies the photo
            rows, columns = (max(side - side % 2, 1) for side in finer.shape[:2])
            self._levels.append(shrink(finer[:rows, :columns], 2))
        return self._levels[level]


def as_input(pixels: Pixels) -> Floats:
    """Return (1, 3, H, W) in 0-1."""
    return np.ascontiguousarray(pixels.transpose(2, 0, 1)[None]) / np.float32(255)

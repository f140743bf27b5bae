"""Colour-managed pixels for the screen."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.errors import RetouchError
from engine.photo import _display
from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace
from engine.photo.conversion import convert
from engine.photo.icc import read_profile
from engine.storage.reading import read_bytes

_LARGEST_PROFILE = 64 * 2**20
_CUBE_SIDE = 65
_ROOTS = np.linspace(0, 1, 4096)


class Display:
    """A screen, described by an ICC profile. Any thread may use it."""

    def __init__(self, profile: Path | None = None) -> None:
        self._space = SRGB
        if profile is not None:
            data = read_bytes(profile, limit=_LARGEST_PROFILE)
            try:
                self._space = read_profile(data, "rgb")
                _converter(SRGB, self._space, "uint8")
            except RetouchError as error:
                raise RetouchError(f"Cannot use {profile} for the display: {error}") from error

    @property
    def name(self) -> str:
        return self._space.name

    @property
    def space(self) -> ColourSpace:
        return self._space

    def convert(self, pixels: Pixels, space: ColourSpace) -> Pixels:
        """Return a new uint8 picture. Each pixel's result depends on that pixel alone."""
        shown = np.empty(pixels.shape, np.uint8)
        if shown.size:
            if pixels.strides[2] != pixels.itemsize:
                pixels = np.ascontiguousarray(pixels)
            _converter(space, self._space, pixels.dtype.name)(pixels, shown)
        return shown


@lru_cache(maxsize=8)
def _converter(
    source: ColourSpace, screen: ColourSpace, depth: str
) -> Callable[[Pixels, Pixels], None]:
    if depth != "float32" and source.looks_like(screen):
        return _rescale if depth == "uint16" else lambda pixels, shown: np.copyto(shown, pixels)
    levels = np.linspace(0, 1, 256 if depth == "uint8" else 65536)
    light = np.array([np.interp(levels, CURVE_KNOTS, curve) for curve in source.curves], np.float32)
    if source.exact and screen.exact:
        matrix = np.linalg.solve(screen.to_srgb, source.to_srgb).astype(np.float32)
        encoded = [np.interp(_ROOTS, np.sqrt(curve), CURVE_KNOTS) for curve in screen.curves]
        encode = np.rint(np.multiply(encoded, 255)).astype(np.uint8)
        return lambda pixels, shown: _display.through_matrix(pixels, light, matrix, encode, shown)
    places, cube = _sampled(source, screen, light)
    return lambda pixels, shown: _display.through_cube(pixels, places, cube, shown)


def _rescale(pixels: Pixels, shown: Pixels) -> None:
    cv2.convertScaleAbs(pixels, shown, 1 / 257)


def _sampled(source: ColourSpace, screen: ColourSpace, light: Floats) -> tuple[Floats, Floats]:
    """Return each code's place along the cube, and the screen's colour at the cube's nodes.

    Nodes are even in the root of the light, so that linear photos keep their shadows.
    """
    roots = np.sqrt(light)
    places = (roots - roots[:, :1]) / (roots[:, -1:] - roots[:, :1]) * (_CUBE_SIDE - 1)
    levels = np.linspace(0, 65535, light.shape[1])
    axes = [np.interp(np.arange(_CUBE_SIDE), place, levels) for place in places]
    nodes = np.rint(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)).astype(np.uint16)
    colours = convert(nodes.reshape(-1, _CUBE_SIDE, 3), source, screen, np.uint16)
    return places.astype(np.float32), np.divide(colours.reshape(nodes.shape), 257, dtype=np.float32)

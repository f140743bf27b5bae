"""The light sliders on the screen: at once through a table, and then from the photo's own depth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.core.geometry import MAX_STEP, Box, Grid
from engine.core.raster import shrink
from engine.photo import _display
from engine.photo.conversion import convert
from engine.photo.cropping import framed
from engine.photo.display import Display
from engine.photo.frame import Framing
from engine.photo.light import light_for, lit
from engine.photo.photo import Photo
from engine.preview.pyramid import Pyramid, screen_pyramid
from engine.recipe import NO_LIGHT, Frame, Light, Point

if TYPE_CHECKING:  # the window's thread imports this, and must not wait for the networks
    from engine.core.patches import Patch

Screen = NDArray[np.uint8]  # (h, w, 4) blue, green, red, 255

_CUBE_SIDE = 35
_PLACES = np.tile(np.linspace(0, _CUBE_SIDE - 1, 256, dtype=np.float32), (3, 1))
_HISTOGRAM_SAMPLES = 80_000
_BLACK, _WHITE = 1, 254  # levels from which a pixel counts as clipped
_TOO_DARK, _TOO_BRIGHT = (255, 96, 32, 255), (48, 32, 255, 255)  # blue, and red
_NEARLY_WHITE = 244  # from here white balance fades, so a pick would not come out grey
_PICKER_RADIUS = 3  # screen pixels


@dataclass(frozen=True, eq=False)
class Relighting:
    """A light as a table from the screen's colours to the screen's colours."""

    cube: Floats | None  # by blue, green and red. None changes nothing

    @classmethod
    def of(cls, light: Light, display: Display, photo: Photo) -> "Relighting":
        light, space = light_for(photo, light), photo.space
        if light == NO_LIGHT:
            return cls(None)
        axis = np.linspace(0, 65535, _CUBE_SIDE).round().astype(np.uint16)
        nodes = np.stack(np.meshgrid(axis, axis, axis, indexing="ij")[::-1], axis=-1)
        pixels = convert(nodes.reshape(_CUBE_SIDE, -1, 3), display.space, space, np.uint16)
        shown = convert(lit(pixels, space, light), space, display.space, np.uint16)
        return cls(np.ascontiguousarray(shown.reshape(nodes.shape)[..., ::-1] / np.float32(257)))

    def __call__(self, pixels: Screen) -> Screen:
        if self.cube is None:
            return pixels
        result = np.array(pixels, order="C")
        _display.through_cube(pixels, _PLACES, self.cube, result)
        return result


def lit_view(
    photo: Photo, patches: Sequence["Patch"], light: Light, grid: Grid, display: Display
) -> Pyramid:
    """Return a grid of the retouched photo in this light. At a step of 1 it is the export."""
    pixels = np.array(shrink(photo.pixels[grid.box.slices], grid.step))
    for patch in patches:
        if (shared := grid.cropped(patch.grid.box)).box.area:
            own = patch.pixels[shared.box.within(patch.grid.box).slices]
            pixels[shared.slices_in(grid.box)] = shrink(own, grid.step)
    return screen_pyramid(photo, lit(pixels, photo.space, light_for(photo, light)), grid, display)


def overview(original: Pyramid, frame: Frame, samples: int = _HISTOGRAM_SAMPLES) -> Screen:
    """Return the frame of a photo at the finest step that has no more than so many samples."""
    area = np.prod(Framing(frame, original.grid.box.shape[::-1]).size)
    step = min(2 ** max(int(np.ceil(np.log2(area / samples) / 2)), 0), MAX_STEP)
    small = original.levels[step]
    return framed(small, Framing(frame, (small.shape[1], len(small))))


@dataclass(frozen=True, eq=False)
class Histogram:
    counts: Floats  # (3, 256): of red, green and blue, as shares of the picture
    black: float  # the share with no detail in any channel
    white: float  # the share with a channel at its limit

    @classmethod
    def of(cls, pixels: Screen) -> "Histogram":
        counts = [cv2.calcHist([pixels], [channel], None, [256], [0, 256]) for channel in (2, 1, 0)]
        black, white = (float(mask.mean()) for mask in _clipped(pixels))
        return cls(np.reshape(counts, (3, 256)) / np.float32(pixels[..., 0].size), black, white)


def with_clipping_marked(pixels: Screen) -> Screen:
    marked = pixels.copy()
    for mask, colour in zip(_clipped(pixels), (_TOO_DARK, _TOO_BRIGHT), strict=True):
        np.copyto(
            marked.view(np.uint32)[..., 0], np.array(colour, np.uint8).view(np.uint32), where=mask
        )
    return marked


def _clipped(pixels: Screen) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    brightest = np.maximum.reduce(cv2.split(pixels)[:3])
    return brightest <= _BLACK, brightest >= _WHITE


def colour_at(photo: Photo, point: Point, zoom: float) -> Floats | None:
    """Return the linear sRGB under the picker; None where it is clipped, or off the photo."""
    box = Box.around([point]).grown(_PICKER_RADIUS / min(zoom, 1)) & Box.of(photo.pixels)
    if not box.area:
        return None
    pixels = photo.pixels[box.slices]
    levels = convert(pixels, photo.space, photo.space, np.uint8).mean(axis=(0, 1))
    is_clipped = levels.max() >= _NEARLY_WHITE or levels.min() <= _BLACK
    return None if is_clipped else photo.space.light(pixels).mean(axis=(0, 1))

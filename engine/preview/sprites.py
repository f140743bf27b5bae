"""Scaling what is in view to the screen's own pixels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Box, Grid, step_for
from engine.core.parallel import in_bands
from engine.preview import _screen
from engine.preview.pyramid import Cover, Pyramid

_BLOCKY_FROM = 4.0  # the zoom from which single pixels are what one wants to see
_ROUGHNESS = 1.6  # the most that a rough sprite is enlarged by
_GREY = np.uint32(0xFF808080)
_BAND_PIXELS = 350_000
_SUBPIXELS = 16  # as the kernel counts


@dataclass(frozen=True, eq=False)
class Sprite:
    """Pixels to copy to the screen one for one. Its place counts from the photo's corner."""

    left: int
    top: int
    pixels: NDArray[np.uint8]  # (h, w, 4)

    @property
    def box(self) -> Box:
        height, width = self.pixels.shape[:2]
        return Box(self.left, self.top, self.left + width, self.top + height)


def photo_sprite(
    original: Pyramid,
    patches: Iterable[Pyramid],
    view: Box,
    zoom: float,
    *,
    on_grey: bool = False,
    rough: bool = False,
) -> Sprite:
    """Return `view` with the patches laid in, at `zoom` screen pixels for each of the photo's.

    They are joined before they are scaled, so no seam shows and nothing shifts between before
    and after. A `rough` one may be a little soft, and reads far fewer pixels.
    """
    step, box = step_for(zoom / _ROUGHNESS if rough else zoom), view.aligned() & original.grid.box
    grid, laid = Grid(box, step), []
    for patch in patches:
        if (shared := grid.cropped(patch.grid.box)).box.area:
            rows, columns = shared.slices_in(box)
            laid.append((_words(patch.on(shared)), columns.start, rows.start))
    grey = np.broadcast_to(np.full(grid.shape[1], _GREY), grid.shape)
    under = grey if on_grey else _words(original.on(grid))
    scaled = _scaled(under, zoom * step, zoom * step, laid, blocky=zoom >= _BLOCKY_FROM)
    return Sprite(round(box.left * zoom), round(box.top * zoom), scaled)


def corrected(sprite: Sprite, corrections: Sequence[Pyramid], zoom: float, gain: int = 1) -> Sprite:
    """Return a `photo_sprite` with a draft's corrections added."""
    pixels, whole = np.empty_like(sprite.pixels), sprite.box

    def correct(rows: slice) -> None:
        pixels[rows] = sprite.pixels[rows]
        band = Box(whole.left, whole.top + rows.start, whole.right, whole.top + rows.stop) & whole
        for correction in corrections:
            box, step = correction.grid.box, correction.grid.step
            ends = (round(end * zoom) for end in (box.left, box.top, box.right, box.bottom))
            shared = Box(*ends) & band
            covers = isinstance(correction, Cover)
            if shared.area and not (covers and gain > 1):  # the amplified view shows no photo
                x0 = ((shared.left + 0.5) / zoom - box.left) / step - 0.5
                y0 = ((shared.top + 0.5) / zoom - box.top) / step - 0.5
                words, under = _words(correction.levels[step]), pixels[shared.within(whole).slices]
                _screen.add_enlarged(words, x0, y0, 1 / zoom / step, gain, under, covers)

    in_bands(correct, *whole.shape, _BAND_PIXELS)
    return Sprite(sprite.left, sprite.top, pixels)


def tint_sprite(words: NDArray[np.uint32], box: Box, view: Box, zoom: float) -> Sprite:
    """Return what is in `view` of premultiplied ARGB words that span `box` of the photo."""
    across, down = box.width / words.shape[1], box.height / words.shape[0]
    seen = (view & box).within(box)
    corners = [(seen.left / across, seen.top / down), (seen.right / across, seen.bottom / down)]
    part = Box.around(corners).grown(1) & Box.of(words)
    pixels = np.ascontiguousarray(words)[part.slices]
    left, top = box.left + part.left * across, box.top + part.top * down
    return Sprite(
        round(left * zoom), round(top * zoom), _scaled(pixels, across * zoom, down * zoom)
    )


def _scaled(
    picture: NDArray[np.uint32],
    across: float,
    down: float,
    patches: Sequence[tuple[NDArray[np.uint32], int, int]] = (),
    *,
    blocky: bool = False,
) -> NDArray[np.uint8]:
    def sixteenths(length: int, zoom: float) -> NDArray[np.int32]:
        places = (np.arange(max(round(length * zoom), 1)) + 0.5) / zoom - 0.5
        places = np.floor(places + 0.5) if blocky else places
        return np.rint(_SUBPIXELS * places.clip(0, length - 1)).astype(np.int32)

    xs, ys = sixteenths(picture.shape[1], across), sixteenths(len(picture), down)
    scaled = np.empty((len(ys), len(xs)), np.uint32)

    def scale(rows: slice) -> None:
        _screen.scale(picture, patches, xs, ys[rows], scaled[rows])

    in_bands(scale, len(ys), len(xs), _BAND_PIXELS)
    return scaled[..., None].view(np.uint8)


def _words(pixels: NDArray[np.uint8]) -> NDArray[np.uint32]:
    return pixels.view(np.uint32)[..., 0]

"""Scaling what is in view to the screen's own pixels."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Box, Grid, step_for
from engine.preview import _correct
from engine.preview.pyramid import Cover, Pyramid, composed

_BLOCKY_FROM = 4.0  # the zoom from which single pixels are what one wants to see
_ROUGHNESS = 1.6  # the most that a rough sprite is enlarged by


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
    pixels = composed(original, patches, Grid(box, step), on_grey=on_grey)
    scaled = _scaled(pixels, zoom * step, zoom * step, blocky=zoom >= _BLOCKY_FROM)
    return Sprite(round(box.left * zoom), round(box.top * zoom), np.ascontiguousarray(scaled))


def corrected(sprite: Sprite, corrections: Iterable[Pyramid], zoom: float, gain: int = 1) -> Sprite:
    """Return a `photo_sprite` with a draft's corrections added."""
    pixels = sprite.pixels.copy()
    for correction in corrections:
        box, step = correction.grid.box, correction.grid.step
        ends = (round(end * zoom) for end in (box.left, box.top, box.right, box.bottom))
        shared = Box(*ends) & sprite.box
        covers = isinstance(correction, Cover)
        if shared.area and not (covers and gain > 1):  # the amplified view shows no photo
            x0 = ((shared.left + 0.5) / zoom - box.left) / step - 0.5
            y0 = ((shared.top + 0.5) / zoom - box.top) / step - 0.5
            under = pixels[shared.within(sprite.box).slices]
            words = correction.levels[step].view(np.uint32)[..., 0]
            _correct.add_enlarged(words, x0, y0, 1 / zoom / step, gain, under, covers)
    return Sprite(sprite.left, sprite.top, pixels)


def tint_sprite(words: NDArray[np.uint32], box: Box, view: Box, zoom: float) -> Sprite:
    """Return what is in `view` of premultiplied ARGB words that span `box` of the photo."""
    across, down = box.width / words.shape[1], box.height / words.shape[0]
    seen = (view & box).within(box)
    corners = [(seen.left / across, seen.top / down), (seen.right / across, seen.bottom / down)]
    part = Box.around(corners).grown(1) & Box.of(words)
    pixels = np.ascontiguousarray(words[part.slices])[..., None].view(np.uint8)
    left, top = box.left + part.left * across, box.top + part.top * down
    return Sprite(
        round(left * zoom), round(top * zoom), _scaled(pixels, across * zoom, down * zoom)
    )


def _scaled(
    pixels: NDArray[np.uint8], across: float, down: float, *, blocky: bool = False
) -> NDArray[np.uint8]:
    if across == down == 1:
        return pixels
    across, down = max(across, 1 / pixels.shape[1]), max(down, 1 / pixels.shape[0])
    method = cv2.INTER_NEAREST if blocky else cv2.INTER_LINEAR
    return cv2.resize(pixels, None, fx=across, fy=down, interpolation=method)

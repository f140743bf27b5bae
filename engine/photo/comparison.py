"""Pictures that show what a retouch did."""

from collections.abc import Sequence

import cv2
import numpy as np

from engine.core.arrays import Pixels
from engine.core.geometry import Box
from engine.core.raster import bounds, dilate, erode
from engine.photo.samples import at_depth, changed_pixels

_PINHOLE = 2  # pixels that a retouch left as they were only by rounding
_GROUND, _LETTERS = 0.12, 0.9
_CAPTION_HEIGHT = 0.05  # of the photo's longer side

_LETTER_HEIGHT = 0.45  # of the caption's
_BASELINE = 0.67


def retouch_mask(before: Pixels, after: Pixels) -> Pixels:
    """Return (H, W) uint8, white wherever a pixel changed: through it, `after` is complete."""
    mask = changed_pixels(before, after)
    if mask.any():
        area = (bounds(mask).grown(2 * _PINHOLE) & Box.of(mask)).slices
        mask[area] |= erode(dilate(mask[area], _PINHOLE), _PINHOLE)
    return mask.view(np.uint8) * np.uint8(255)


def captioned_sheet(panels: Sequence[tuple[str, Pixels]]) -> Pixels:
    """Return pictures of one size and depth side by side, each above its caption."""
    first = panels[0][1]
    height, width = first.shape[:2]
    caption = max(round(_CAPTION_HEIGHT * max(height, width)), 16)
    gap = caption // 4

    def in_depth(shades: Pixels) -> Pixels:
        return at_depth(shades.astype(np.float32)[..., None], first.dtype)

    sheet = np.empty((height + caption, len(panels) * (width + gap) - gap, 3), first.dtype)
    sheet[:] = in_depth(np.full((1, 1), _GROUND))
    for index, (words, pixels) in enumerate(panels):
        left = index * (width + gap)
        sheet[:height, left : left + width] = pixels
        ink = _lettering(words, caption, width) / np.float32(255)
        sheet[height:, left : left + width] = in_depth(_GROUND + ink * (_LETTERS - _GROUND))
    return sheet


def _lettering(word: str, height: int, width: int) -> Pixels:
    strip = np.zeros((height, width), np.uint8)
    font = cv2.FONT_HERSHEY_SIMPLEX
    scale = cv2.getFontScaleFromHeight(font, round(_LETTER_HEIGHT * height))
    (word_width, _), _ = cv2.getTextSize(word, font, scale, 1)
    corner = (width - word_width) // 2, round(_BASELINE * height)
    cv2.putText(strip, word, corner, font, scale, 255, 1, cv2.LINE_AA)
    return strip

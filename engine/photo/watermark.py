"""A photographer's name or logo on an export."""

from functools import cache
from html import escape
from pathlib import Path

import cv2
import numpy as np
import pyvips

from engine.core.arrays import Floats, Pixels
from engine.core.errors import RetouchError
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.conversion import convert
from engine.photo.export_options import ExportOptions
from engine.photo.reading import read_photo
from engine.photo.samples import at_depth
from engine.photo.vips import to_samples, vips_errors

_MARGIN = 0.03  # of the shorter side
_LETTER_HEIGHT = 160  # pixels at which text is drawn, before it is scaled
_SHADOW_BLUR, _SHADOW_OPACITY = 6, 0.8  # the shadow keeps white letters legible on a white dress
_IN_NO_FONT = "\u0378\U000d0000"  # unassigned; their boxes have four digits, and six
_BOX_SLACK = 0.05  # share by which a box differs with its place between two pixels


def stamp(pixels: Pixels, alpha: Pixels | None, space: ColourSpace, options: ExportOptions) -> None:
    """Draw the watermark on RGB pixels, and on their alpha, in place."""
    if options.watermark_picture:
        colour, cover = _logo(Path(options.watermark_picture), space)
    else:
        colour, cover = _lettering(options.watermark_text or "", space)
    area = _area(cover.shape, pixels.shape, options)
    height, width = pixels[area].shape[:2]
    how = cv2.INTER_AREA if width < cover.shape[1] else cv2.INTER_LINEAR
    mark = np.dstack([colour * cover[..., None], cover]) * (options.watermark_opacity / 100)
    mark = cv2.resize(mark, (width, height), interpolation=how)

    below = 1 - mark[..., 3:]
    if alpha is not None:
        below *= at_depth(alpha[area], np.float32)[..., None]
    together = mark[..., 3:] + below
    mixed = (mark[..., :3] + below * at_depth(pixels[area], np.float32)) / together.clip(1e-6)
    np.copyto(pixels[area], at_depth(mixed, pixels.dtype), where=mark[..., 3:] > 0)
    if alpha is not None:
        alpha[area] = at_depth(together[..., 0], alpha.dtype)


def _area(
    mark: tuple[int, ...], photo: tuple[int, ...], options: ExportOptions
) -> tuple[slice, slice]:
    own, whole = np.array(mark[:2]), np.array(photo[:2])
    margin = int(_MARGIN * whole.min())
    room = whole - 2 * margin
    scale = min(options.watermark_size / 100 * whole.max() / own.max(), *(room / own))
    size = np.maximum(np.rint(own * scale), 1).astype(int)
    place = options.watermark_place
    towards_end = [
        0 if start in place else 1 if end in place else 0.5
        for start, end in (("top", "bottom"), ("left", "right"))
    ]
    top, left = (margin + (room - size) * towards_end).astype(int)
    return slice(top, top + size[0]), slice(left, left + size[1])


def _logo(path: Path, space: ColourSpace) -> tuple[Floats, Floats]:
    try:
        logo = read_photo(path)
    except RetouchError as error:
        raise RetouchError(f"The watermark cannot be used. {error}") from error
    colour = convert(logo.pixels, logo.space, space, np.float32)
    opaque = np.ones(colour.shape[:2], np.float32)
    return colour, opaque if logo.alpha is None else at_depth(logo.alpha, np.float32)


def check_letters(text: str) -> None:
    """Refuse a text with letters that no font has. Pango would draw a box of digits for each."""
    if _has_box(text):
        missing = [letter for letter in dict.fromkeys(text) if _has_box(letter)]
        named = ", ".join(f"{letter} (U+{ord(letter):04X})" for letter in missing) or repr(text)
        raise RetouchError(
            f"No font on this computer has these letters of the watermark: {named}. "
            "Install one that has, or use a picture as the watermark."
        )


def _has_box(text: str) -> bool:
    """Pango cannot be asked through libvips, so the drawing is searched for the box's frame."""
    try:
        shapes = _outlines(text)
    except RetouchError:  # a space, or a sign that draws nothing by itself
        return False
    return any(np.allclose(shape, box, _BOX_SLACK) for shape in shapes for box in _boxes())


@cache
def _boxes() -> list[tuple[int, int, float]]:
    boxes = (max(_outlines(letter)) for letter in _IN_NO_FONT)
    return [(width, height, ink) for width, height, ink in boxes if ink < width * height / 2]


def _outlines(text: str) -> list[tuple[int, int, float]]:
    """Return the width, height and ink of each shape whose outline is an upright rectangle."""
    ink = _drawn(text)
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((ink > 0).view(np.uint8))
    found = []
    for label, (left, top, width, height, _) in enumerate(boxes.tolist()[1:], 1):
        area = np.s_[top : top + height, left : left + width]
        own = labels[area] == label
        if all(edge.mean() > 1 - _BOX_SLACK for edge in (own[0], own[-1], own[:, 0], own[:, -1])):
            found.append((width, height, float(ink[area][own].sum())))
    return found or [(0, 0, 0.0)]


def _drawn(text: str) -> Floats:
    with vips_errors("The watermark's text cannot be drawn"):
        # Unescaped, it would be taken for Pango's markup.
        page = pyvips.Image.text(escape(text), font=f"sans {_LETTER_HEIGHT}px", align="centre")
        return np.pad(to_samples(page)[..., 0], 3 * _SHADOW_BLUR) / np.float32(255)


def _lettering(text: str, space: ColourSpace) -> tuple[Floats, Floats]:
    check_letters(text)
    ink = _drawn(text)
    cover = ink + (1 - ink) * _SHADOW_OPACITY * cv2.GaussianBlur(ink, (0, 0), _SHADOW_BLUR)
    shade = np.repeat((ink / cover.clip(1e-6))[..., None], 3, axis=2)
    return convert(shade, SRGB, space, np.float32), cover

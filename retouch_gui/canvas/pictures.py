"""Drawing arrays of pixels. The engine scales them smoothly, three times as fast as Qt would."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from engine.core.cache import Same, StageCache
from engine.core.geometry import Box
from retouch_gui.canvas.viewport import Viewport

if TYPE_CHECKING:
    from engine.preview.sprites import Sprite

_TRANSLUCENT = QImage.Format.Format_ARGB32_Premultiplied


def draw_sprite(painter: QPainter, viewport: Viewport, sprite: Sprite, *, opaque: bool) -> None:
    layout = QImage.Format.Format_RGB32 if opaque else _TRANSLUCENT
    height, width = sprite.pixels.shape[:2]
    image = QImage(sprite.pixels.data, width, height, layout)
    painter.save()
    _from_photos_corner(painter, viewport)
    painter.scale(1 / viewport.density, 1 / viewport.density)
    painter.drawImage(QPointF(sprite.left, sprite.top), image)
    painter.restore()


def _from_photos_corner(painter: QPainter, viewport: Viewport) -> None:
    painter.translate(viewport.corner)
    painter.setTransform(viewport.turning, combine=True)
    if viewport.framing.frame.angle:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)


def draw_tint(
    painter: QPainter,
    viewport: Viewport,
    box: Box,
    words: NDArray[np.uint32],
    kept: StageCache,
    slot: str,
) -> None:
    """Stretch premultiplied ARGB words over a box of the photo, and keep that for a repaint."""
    from engine.preview.sprites import tint_sprite

    view, zoom = viewport.visible.aligned() & box, viewport.zoom
    if view.area and viewport.zooming:  # nothing would be kept, and unsmoothed Qt is quicker
        words = np.ascontiguousarray(words)
        image = QImage(words.data, words.shape[1], len(words), _TRANSLUCENT)
        painter.save()
        _from_photos_corner(painter, viewport)
        painter.scale(viewport.scale, viewport.scale)
        painter.drawImage(QRectF(box.left, box.top, box.width, box.height), image)
        painter.restore()
    elif view.area:
        sprite = kept.get(
            (slot, "sprite"), (Same(words), view, zoom), lambda: tint_sprite(words, box, view, zoom)
        )
        draw_sprite(painter, viewport, sprite, opaque=False)


def screen_image(pixels: NDArray[np.uint8]) -> QImage:
    """Return an image that owns a copy of (h, w, 4) blue, green, red and 255."""
    samples = pixels.tobytes()
    return QImage(samples, pixels.shape[1], len(pixels), QImage.Format.Format_RGB32).copy()


def rgb_image(pixels: NDArray[np.uint8]) -> QImage:
    """Return an image that owns a copy of (h, w, 3) bytes."""
    height, width = pixels.shape[:2]
    samples = pixels.tobytes()  # named, as a QImage only borrows its memory
    image = QImage(samples, width, height, 3 * width, QImage.Format.Format_RGB888)
    return image.convertToFormat(QImage.Format.Format_RGB32)

"""Drawing arrays of pixels into a pane."""

import math
from typing import Any

from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QImage, QPainter

from engine.geometry import MAX_STEP, Box
from retouch_gui.canvas.viewport import Viewport

_BLOCKY_FROM = 4.0  # screen pixels for each of the photo's


def draw_levels(
    painter: QPainter, viewport: Viewport, box: Box, levels: dict[int, NDArray[Any]]
) -> None:
    """Draw the coarsest level that still has a pixel for each of the screen's."""
    wanted = min(2 ** max(math.floor(-math.log2(viewport.zoom)), 0), MAX_STEP)
    step = max(wanted, min(levels))
    crisp = step == 1 and (viewport.zoom == 1 or viewport.zoom >= _BLOCKY_FROM)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, not crisp)
    _draw(painter, viewport, box, levels[step], QSizeF(step, step), QImage.Format.Format_RGB32)


def draw_tint(painter: QPainter, viewport: Viewport, box: Box, tint: NDArray[Any]) -> None:
    """Stretch premultiplied ARGB words over a box of the photo."""
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    step = QSizeF(box.width / tint.shape[1], box.height / tint.shape[0])
    _draw(painter, viewport, box, tint, step, QImage.Format.Format_ARGB32_Premultiplied)


def rgb_image(pixels: NDArray[Any]) -> QImage:
    """Return an image that owns a copy of (h, w, 3) bytes."""
    height, width = pixels.shape[:2]
    image = QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
    return image.convertToFormat(QImage.Format.Format_RGB32)


def _draw(
    painter: QPainter,
    viewport: Viewport,
    box: Box,
    pixels: NDArray[Any],
    step: QSizeF,
    layout: QImage.Format,
) -> None:
    """Wrap the visible part alone, without a copy: Qt cannot scale images past 32,767 pixels."""
    seen = (viewport.visible & box).within(box)
    if not seen.area:
        return
    across, down = step.width(), step.height()
    corners = [(seen.left / across, seen.top / down), (seen.right / across, seen.bottom / down)]
    part = Box.around(corners).grown(1) & Box.of(pixels)
    stride = pixels.strides[0]
    start = pixels.data.cast("B")[part.top * stride + 4 * part.left :]
    image = QImage(start, part.width, part.height, stride, layout)
    origin = QPointF(box.left + part.left * across, box.top + part.top * down)
    size = QSizeF(part.width * across, part.height * down)
    target = QRectF(viewport.corner + origin * viewport.scale, size * viewport.scale)
    painter.drawImage(target, image)

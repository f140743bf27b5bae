"""Cropping and straightening by hand. The whole photo shows while this tool is chosen."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from engine.photo.frame import Framing, Vectors, mapped
from engine.recipe import STEEPEST, Frame, Point
from retouch_gui import theme
from retouch_gui.canvas.drawing import draw_caption, draw_handles, draw_path
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor

_Cursor = Qt.CursorShape
_SMALLEST = 24  # on screen
_HALVINGS = 24
_SHADE, _GUIDE = QColor(0, 0, 0, 150), QColor(255, 255, 255, 90)
_THIRDS, _FINE_GRID = 3, 9
_HANDLES = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]
_SIZE_CAPTION = QPointF(8, -32)  # from the crop's bottom left
_EDGE_SHARE = 1 / 4  # of a small crop, the most that grips an edge


@dataclass(frozen=True)
class _Grip:
    framing: Framing  # as it was at the press
    side: tuple[int, int] | None  # -1 is left or top, and (0, 0) the inside. None: outside
    start: Vectors  # of the pointer, in the straightened plane
    bearing: float  # of the pointer from the pane's middle, in degrees


class CropTool(CanvasTool):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._grip: _Grip | None = None

    @property
    def hint(self) -> str:
        return "Drag an edge to crop, inside to move, and outside to straighten. Enter ends."

    @property
    def cursor(self) -> Qt.CursorShape:
        side = self._grip.side if self._grip else self.pointer and self._side_at(self.pointer)
        if not side:
            return _Cursor.CrossCursor
        x, y = side
        if x and y:
            return _Cursor.SizeFDiagCursor if x == y else _Cursor.SizeBDiagCursor
        return _Cursor.SizeHorCursor if x else _Cursor.SizeVerCursor if y else _Cursor.SizeAllCursor

    @property
    def keys(self) -> Keys:
        ending = dict.fromkeys((Qt.Key.Key_Return, Qt.Key.Key_Enter), self._end)
        return ending | {Qt.Key.Key_Escape: self._take_back if self._grip else self._end}

    def press(self, at: Point) -> bool:
        self._grip = _Grip(
            self.viewport.framing, self._side_at(at), self._in_plane(at), self._bearing(at)
        )
        return True

    def double_click(self, at: Point) -> bool:
        self._end()
        return False

    def drag(self, at: Point) -> None:
        if not (grip := self._grip):
            return
        framing, label = grip.framing, "Crop"
        corner, size = framing.rectangle
        if grip.side is None:
            turned = math.remainder(self._bearing(at) - grip.bearing, 360)
            angle = round(min(max(framing.frame.angle + turned, -STEEPEST), STEEPEST), 1) + 0.0
            frame, label = framing.straightened(angle), f"Straighten {angle:+.1f}°"
        elif grip.side == (0, 0):
            frame = framing.cropped(corner + size / 2 + self._in_plane(at) - grip.start, size)
        else:
            frame = self._resized(framing, np.array(grip.side), self._in_plane(at) - grip.start)
        self.editor.drag(self.editor.with_frame(frame), label)

    def release(self) -> None:
        self._grip = None
        self.editor.finish_drag()

    def reset(self) -> None:
        if self._grip:
            self.release()

    def paint(self, painter: QPainter) -> None:
        pane, crop = QRectF(QPointF(), self.viewport.pane), self._on_screen
        outside = QPainterPath()
        outside.addRect(pane)
        outside.addRect(crop)
        painter.fillPath(outside, _SHADE)
        cells = (
            _FINE_GRID if self.editor.dragging and not (self._grip and self._grip.side) else _THIRDS
        )
        painter.setPen(QPen(_GUIDE, 0))
        for share in np.arange(1, cells) / cells:
            x, y = crop.left() + share * crop.width(), crop.top() + share * crop.height()
            painter.drawLines(
                [QLineF(x, crop.top(), x, crop.bottom()), QLineF(crop.left(), y, crop.right(), y)]
            )
        draw_path(painter, QPolygonF(crop), theme.INCLUDE, closed=True)
        half = crop.size() / 2
        places = [crop.center() + QPointF(x * half.width(), y * half.height()) for x, y in _HANDLES]
        draw_handles(painter, places, theme.SELECTED)
        width, height = self.viewport.framing.size
        draw_caption(painter, f"{width} × {height}", crop.bottomLeft() + _SIZE_CAPTION, pane)

    def _resized(self, framing: Framing, side: Vectors, moved: Vectors) -> Frame:
        """The opposite edge or corner stays. The crop stops where the photo ends."""
        corner, old = framing.rectangle
        centre, smallest = corner + old / 2, _SMALLEST / self.viewport.scale
        size = np.maximum(old + side * moved, np.minimum(smallest, old))
        ratio = self.editor.crop_ratio
        steps = [size]
        if ratio:
            heights = (size / (ratio, 1))[side != 0]
            steps = [max(heights.mean(), smallest, smallest / ratio) * np.array([ratio, 1])]
        elif side.all():  # one side at a time, so that a corner slides along the photo's edge
            steps = [np.array([size[0], np.nan]), np.array([np.nan, size[1]])]

        def placed(size: Vectors) -> Vectors:
            middle = centre + side * (size - old) / 2
            # A side that only follows the ratio may give way, as long as the held edge does not.
            return np.where(side == 0, framing.fitted(middle, size)[0], middle)

        size = old
        for step in steps:
            fits, wanted = size, np.where(np.isnan(step), size, step)
            if ratio:  # it may have had another shape
                fits = np.minimum(old, (old[1] * ratio, old[0] / ratio))
            size = wanted
            if not framing.holds(placed(wanted), wanted):
                for _ in range(_HALVINGS):
                    between = (fits + wanted) / 2
                    holds = framing.holds(placed(between), between)
                    fits, wanted = (between, wanted) if holds else (fits, between)
                size = fits
        return framing.cropped(placed(size), size)

    @property
    def _on_screen(self) -> QRectF:
        framing = self.viewport.framing
        ends = mapped(np.linalg.inv(framing.matrix), [(0, 0), framing.size]) - 0.5
        return QRectF(*(self.viewport.to_pane((x, y)) for x, y in ends.tolist())).normalized()

    def _in_plane(self, at: Point) -> Vectors:
        return mapped(self.viewport.framing.straightening, np.add(at, 0.5))

    def _bearing(self, at: Point) -> float:
        offset = self.viewport.to_pane(at) - QRectF(QPointF(), self.viewport.pane).center()
        return math.degrees(math.atan2(offset.y(), offset.x()))

    def _side_at(self, at: Point) -> tuple[int, int] | None:
        corner, size = self.viewport.framing.rectangle
        offset = self._in_plane(at) - corner - size / 2
        beyond = np.abs(offset) - size / 2
        if beyond.max() > 2 * self.reach:
            return None
        x, y = (
            (np.sign(offset) * (beyond > -np.minimum(2 * self.reach, size * _EDGE_SHARE)))
            .astype(int)
            .tolist()
        )
        return x, y

    def _take_back(self) -> None:
        if document := self.editor.session.current:
            self.editor.drag(document.settled, "Crop")
        self.release()

    def _end(self) -> None:
        self.editor.view.set(tool="select")

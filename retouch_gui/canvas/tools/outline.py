"""Drawing a polygon point by point."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPolygonF

from engine.recipe import Point
from retouch_gui import theme
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.drawing import draw_handles, draw_path
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor

_CORNERS = 3  # at least
_SAME_PLACE = 1 / 3  # of the reach


class OutlineTool(CanvasTool):
    """A subclass says what becomes of the closed polygon."""

    colour = theme.SELECTED
    noun = "region"

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.points: list[Point] = []

    @property
    def hint(self) -> str:
        return (
            f"Enter or double-click closes the {self.noun}. Backspace removes a point, Esc cancels."
        )

    @property
    def cursor(self) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    @property
    def keys(self) -> Keys:
        if not self.points:
            return super().keys
        return {
            Qt.Key.Key_Return: self.close,
            Qt.Key.Key_Enter: self.close,
            Qt.Key.Key_Escape: self.reset,
            Qt.Key.Key_Backspace: self._remove_point,
            Qt.Key.Key_Delete: self._remove_point,
            Qt.Key.Key_Undo: self._remove_point,
        }

    @property
    def appearance(self) -> object:
        return self.pointer if self.points else super().appearance

    def press(self, at: Point) -> bool:
        if self._would_close(at):
            self.close()
        else:
            self.editor.select_regions([])
            self._add_point(at)
        return True

    def double_click(self, at: Point) -> bool:
        if self.points:
            self._add_point(at)
            self.close()
        return True

    def right_click(self, at: Point) -> None:
        if self.points:
            self._remove_point()
        else:
            super().right_click(at)

    def reset(self) -> None:
        super().reset()
        self.points = []

    def paint(self, painter: QPainter) -> None:
        if not self.points:
            super().paint(painter)
            return
        places = [self.viewport.to_pane(point) for point in self.points]
        closing = self.pointer is not None and self._would_close(self.pointer)
        band = [self.viewport.to_pane(self.pointer)] if self.pointer and not closing else []
        draw_path(painter, QPolygonF(places + band), self.colour, closed=closing)
        draw_handles(painter, places, self.colour, lit=0 if closing else None)

    def close(self) -> None:
        points = tuple(self.points)
        if len(points) < _CORNERS or not hit_testing.encloses_area(points):
            self.editor.notices.post(
                f"A {self.noun} needs three points that are not in a straight line."
            )
            return
        self.reset()
        self.take(points)

    def take(self, points: hit_testing.Polygon) -> None:
        raise NotImplementedError

    def _would_close(self, at: Point) -> bool:
        return len(self.points) >= _CORNERS and math.dist(at, self.points[0]) <= self.reach

    def _add_point(self, at: Point) -> None:
        point = hit_testing.clamped(at, self.viewport.frame)
        if not self.points or math.dist(point, self.points[-1]) > _SAME_PLACE * self.reach:
            self.points.append(point)

    def _remove_point(self) -> None:
        self.points.pop()

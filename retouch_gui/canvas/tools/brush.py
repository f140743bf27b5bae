"""The brushes that heal, restore, and correct the skin mask."""

import math
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from engine.core.geometry import Box
from engine.recipe import Point, SkinStroke, Stroke
from retouch_gui import theme
from retouch_gui.canvas.drawing import SHADOW
from retouch_gui.canvas.hit_testing import clamped
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits

Brush = Literal["heal", "restore", "skin", "not skin"]

_PAINTS_OVER: dict[Brush, str] = {
    "heal": "a flaw to heal it",
    "restore": "skin to bring the original back",
    "skin": "skin that the mask leaves out",
    "not skin": "what the mask wrongly takes for skin",
}
_RADIUS_RANGE = 0.5, 5000.0  # in photo pixels; the most that a saved stroke may have


class BrushTool(CanvasTool):
    def __init__(self, editor: Editor, mode: Brush) -> None:
        super().__init__(editor)
        self._mode = mode
        self._path: list[Point] = []

    @property
    def hint(self) -> str:
        return f"Paint over {_PAINTS_OVER[self._mode]}. [ and ] change the size."

    @property
    def cursor(self) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    @property
    def keys(self) -> Keys:
        return {Qt.Key.Key_Escape: self.reset} if self._path else {}

    @property
    def appearance(self) -> object:
        return self.pointer

    @property
    def _radius(self) -> float:
        low, high = _RADIUS_RANGE
        return min(max(self.editor.view.options.brush / 2 / self.viewport.scale, low), high)

    def press(self, at: Point) -> bool:
        self._path = [at]
        return True

    def double_click(self, at: Point) -> bool:
        return self.press(at)

    def drag(self, at: Point) -> None:
        if self._path and math.dist(at, self._path[-1]) >= self._radius / 4:
            self._path.append(at)

    def release(self) -> None:
        path, self._path = self._path, []
        frame, radius = self.viewport.frame, self._radius
        if path and Box.around(path).grown(radius).overlaps(frame):
            points = tuple(clamped(point, frame) for point in path)
            self.editor.analysis.when_detected(lambda: self._add(points, radius))

    def _add(self, points: tuple[Point, ...], radius: float) -> None:
        recipe, mode = self.editor.recipe, self._mode
        if mode == "heal" or mode == "restore":
            stroke = Stroke(mode, points, radius)
            recipe = edits.with_stroke(recipe, stroke)
        else:
            recipe = edits.with_skin_stroke(recipe, SkinStroke(mode == "skin", points, radius))
        self.editor.commit(recipe, f"{self._mode.capitalize()} brush")

    def reset(self) -> None:
        self._path = []

    def paint(self, painter: QPainter) -> None:
        radius = self._radius * self.viewport.scale
        if self._path:
            colour = QColor(theme.SELECTED if self._mode in ("heal", "skin") else theme.KEPT)
            colour.setAlpha(90)
            round_ends = Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
            painter.setPen(QPen(colour, 2 * radius, *round_ends))
            places = [self.viewport.to_pane(point) for point in self._path]
            if len(places) == 1:
                painter.drawPoint(places[0])
            else:
                painter.drawPolyline(QPolygonF(places))
        if self.pointer:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for shade, width in ((SHADOW, 3), (QColor("white"), 1)):
                painter.setPen(QPen(shade, width))
                painter.drawEllipse(self.viewport.to_pane(self.pointer), radius, radius)

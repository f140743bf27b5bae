"""Drawing a region point by point."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPolygonF

from engine.recipe import Point, Region, RegionMode
from retouch_gui import theme
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.drawing import draw_handles, draw_path
from retouch_gui.canvas.tools.select import SelectTool
from retouch_gui.canvas.tools.tool import Keys
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits
from retouch_gui.notices import Remedy


class PolygonTool(SelectTool):
    """Between polygons it can still drag the points of the last, without a change of tool."""

    def __init__(self, editor: Editor, mode: RegionMode) -> None:
        super().__init__(editor)
        self._mode = mode
        self.points: list[Point] = []
        editor.about_to_retouch.connect(lambda: self._close() if self.points else None)

    @property
    def hint(self) -> str:
        if self.points:
            return (
                "Enter or double-click closes the region. Backspace removes a point, Esc cancels."
            )
        what = "the skin to retouch" if self._mode == "include" else "what must stay as it is"
        return f"Click around {what}."

    @property
    def cursor(self) -> Qt.CursorShape:
        if self.pointer and self._on_old_vertex(self.pointer):
            return super().cursor
        return Qt.CursorShape.CrossCursor

    @property
    def keys(self) -> Keys:
        if not self.points:
            return super().keys
        return {
            Qt.Key.Key_Return: self._close,
            Qt.Key.Key_Enter: self._close,
            Qt.Key.Key_Escape: self.reset,
            Qt.Key.Key_Backspace: self._remove_point,
            Qt.Key.Key_Delete: self._remove_point,
            Qt.Key.Key_Undo: self._remove_point,
        }

    @property
    def appearance(self) -> object:
        return self.pointer if self.points else super().appearance

    def press(self, at: Point) -> bool:
        if self._on_old_vertex(at):
            return super().press(at)
        if self._would_close(at):
            self._close()
        else:
            self.editor.select_regions([])
            self._add_point(at)
        return True

    def double_click(self, at: Point) -> bool:
        if self.points:
            self._add_point(at)
            self._close()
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
        colour = theme.SELECTED if self._mode == "include" else theme.PROTECT
        places = [self.viewport.to_pane(point) for point in self.points]
        closing = self.pointer is not None and self._would_close(self.pointer)
        band = [self.viewport.to_pane(self.pointer)] if self.pointer and not closing else []
        draw_path(painter, QPolygonF(places + band), colour, closed=closing)
        draw_handles(painter, places, colour, lit=0 if closing else None)

    def _region_at(self, at: Point) -> Region | None:
        return None  # a click inside a region starts a new one

    def _on_old_vertex(self, at: Point) -> bool:
        return not self.points and self._vertex_at(at) is not None

    def _would_close(self, at: Point) -> bool:
        return len(self.points) >= 3 and math.dist(at, self.points[0]) <= self.reach

    def _add_point(self, at: Point) -> None:
        point = hit_testing.clamped(at, self.viewport.frame)
        if not self.points or math.dist(point, self.points[-1]) > self.reach / 3:
            self.points.append(point)

    def _remove_point(self) -> None:
        self.points.pop()

    def _close(self) -> None:
        points = tuple(self.points)
        if len(points) < 3 or not hit_testing.encloses_area(points):
            self.editor.notices.post("A region needs three points that are not in a straight line.")
            return
        self.reset()
        self.editor.analysis.when_detected(lambda: self._add_region(points))

    def _add_region(self, points: hit_testing.Polygon) -> None:
        editor = self.editor
        suggested = edits.only_suggested(editor.recipe) and editor.analysis.proposed
        recipe = edits.with_new_region(editor.recipe, editor.analysis.proposed, points, self._mode)
        editor.commit(recipe, "Draw region" if self._mode == "include" else "Protect region")
        editor.select_regions(region.id for region in editor.regions[-1:])
        if suggested and self._mode == "include":
            editor.notices.post(
                "Your region was added to those proposed for the face.",
                remedy=Remedy("Retouch only mine", self._keep_only_drawn),
            )

    def _keep_only_drawn(self) -> None:
        editor = self.editor
        ids = [region.id for region in editor.regions if region.face is not None]
        recipe = edits.without_regions(editor.recipe, editor.analysis.proposed, ids)
        editor.commit(recipe, "Remove face regions")

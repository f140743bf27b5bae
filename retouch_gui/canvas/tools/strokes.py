"""Selecting a stroke of hand work, to delete it or to move its source."""

import math
from functools import lru_cache

from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QPainter,
    QPainterPath,
    QPainterPathStroker,
    QPen,
    QPolygonF,
    QTransform,
)

from engine.core.cache import Same, StageCache
from engine.recipe import Point, Stroke
from retouch_gui import theme
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.drawing import LINE_WIDTH, SHADOW, SHADOW_WIDTH, polygon_of
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits

_PINS = (SHADOW, 7), (QColor("white"), 4)  # across, on screen
_SMOOTH = 16  # Qt flattens curves to within a pixel, so outlines are made this much larger


class StrokeTool(CanvasTool):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._kept = StageCache()
        self._grip: tuple[Point, Point] | None = None  # the press, and the source's offset then
        self._has_moved = False
        self._count = 0
        editor.session.photo_changed.connect(lambda: editor.view.set(stroke=None))
        editor.session.recipe_changed.connect(self._follow_recipe)

    @property
    def hint(self) -> str:
        if not (stroke := self._selected):
            return "Click a stroke to select it. Click again for the one beneath."
        if stroke.source:
            return "Drag the dashed source to move it. Delete removes the stroke."
        if stroke.is_repair:
            return "Drag from the repair to give it a source of your own. Delete removes it."
        return "Delete removes the stroke."

    @property
    def cursor(self) -> Qt.CursorShape:
        if self.pointer and self._on_source(self.pointer):
            return Qt.CursorShape.SizeAllCursor
        return Qt.CursorShape.ArrowCursor

    @property
    def keys(self) -> Keys:
        if not self._selected:
            return {}
        return {
            Qt.Key.Key_Delete: self._delete,
            Qt.Key.Key_Backspace: self._delete,
            Qt.Key.Key_Escape: self.reset,
        }

    @property
    def appearance(self) -> object:
        return self._under(self.pointer)[:1] if self.pointer else None

    @property
    def _selected(self) -> Stroke | None:
        return edits.stroke_numbered(self.editor.recipe, self.editor.view.options.stroke)

    def press(self, at: Point) -> bool:
        self._has_moved = False
        stroke, under = self._selected, self._under(at)
        if stroke and (self._on_source(at) or self.editor.view.options.stroke in under):
            self._grip = at, stroke.source or (0, 0)
            return True
        self.editor.view.set(stroke=under[0] if under else None)
        return bool(under)

    def double_click(self, at: Point) -> bool:
        return self.press(at)

    def alt_click(self, at: Point) -> bool:
        if not ((stroke := self._selected) and stroke.is_repair):
            return False
        x, y = hit_testing.middle_of(stroke.points)
        self._move_source(stroke, (at[0] - x, at[1] - y))
        self.editor.finish_drag()
        return True

    def drag(self, at: Point) -> None:
        if self._grip and (stroke := self._selected) and stroke.is_repair:
            start, (dx, dy) = self._grip
            self._has_moved |= math.dist(at, start) > self.reach / 2
            if self._has_moved:
                self._move_source(stroke, (dx + at[0] - start[0], dy + at[1] - start[1]))

    def release(self) -> None:
        grip, self._grip, number = self._grip, None, self.editor.view.options.stroke
        self.editor.finish_drag()
        if grip and not self._has_moved and number in (under := self._under(grip[0])):
            self.editor.view.set(stroke=under[(under.index(number) + 1) % len(under)])

    def right_click(self, at: Point) -> None:
        """On a patch's source, Retouch chooses the source again. On a stroke, that goes."""
        editor, stroke, number = self.editor, self._selected, self.editor.view.options.stroke
        if stroke and number is not None and stroke.mode != "clone" and self._on_source(at):
            recipe = edits.with_stroke_replaced(editor.recipe, number, replace(stroke, source=None))
            editor.commit(recipe, "Automatic source")
        elif under := self._under(at):
            editor.view.set(stroke=under[0])
            self._delete()

    def reset(self) -> None:
        if self._grip:
            self._grip = None
            self.editor.drop_drag()
        self.editor.view.set(stroke=None)

    def paint(self, painter: QPainter) -> None:
        strokes, to_pane = self.editor.recipe.strokes, self.viewport.transform
        pins = self._kept.get(
            "pins", Same(strokes), lambda: QPolygonF([QPointF(*_pin(each)) for each in strokes])
        )
        for colour, width in _PINS:
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(to_pane.map(pins))
        if self.pointer and not self._grip and (under := self._under(self.pointer)):
            _draw(painter, to_pane.map(_outline(strokes[under[0]])), "white")
        if stroke := self._selected:
            _draw(painter, to_pane.map(_outline(stroke)), theme.SELECTED)
            if stroke.source:
                source = _outline(stroke).translated(*stroke.source)
                _draw(painter, to_pane.map(source), theme.SELECTED, Qt.PenStyle.DashLine)
                pin = QPointF(*_pin(stroke))
                painter.drawLine(to_pane.map(QLineF(pin, pin + QPointF(*stroke.source))))

    def _under(self, at: Point) -> list[int]:
        """Return the numbers of the strokes there, the latest first."""
        strokes, reach = self.editor.recipe.strokes, self.reach / 2
        boxes = self._kept.get("boxes", Same(strokes), lambda: [each.box for each in strokes])
        x, y = at
        return [
            number
            for number, box in reversed(list(enumerate(boxes)))
            if box.left - reach <= x <= box.right + reach
            and box.top - reach <= y <= box.bottom + reach
            and hit_testing.is_on_stroke(strokes[number], at, reach)
        ]

    def _on_source(self, at: Point) -> bool:
        if not ((stroke := self._selected) and stroke.source):
            return False
        copied_to = at[0] - stroke.source[0], at[1] - stroke.source[1]
        return hit_testing.is_on_stroke(stroke, copied_to, self.reach / 2)

    def _move_source(self, stroke: Stroke, offset: Point) -> None:
        editor, (x, y) = self.editor, hit_testing.middle_of(stroke.points)
        to_x, to_y = hit_testing.clamped((x + offset[0], y + offset[1]), self.viewport.frame)
        moved = replace(stroke, source=(round(to_x - x), round(to_y - y)))
        if (number := editor.view.options.stroke) is not None:
            editor.drag(edits.with_stroke_replaced(editor.recipe, number, moved), "Move source")

    def _delete(self) -> None:
        editor, number = self.editor, self.editor.view.options.stroke
        if (stroke := self._selected) and number is not None:
            recipe = edits.with_stroke_replaced(editor.recipe, number)
            editor.commit(recipe, f"Delete {edits.stroke_name(stroke)} stroke")

    def _follow_recipe(self) -> None:
        """Once a stroke comes or goes, the selected number may be another's."""
        count, self._count = self._count, len(self.editor.recipe.strokes)
        if count != self._count:
            self._grip = None
            self.editor.view.set(stroke=None)


def _pin(stroke: Stroke) -> Point:
    if stroke.mode == "remove":
        return hit_testing.middle_of(stroke.points)
    return stroke.points[len(stroke.points) // 2]


def _outline(stroke: Stroke) -> QPainterPath:
    return _outline_of(stroke.points, stroke.radius, is_closed=stroke.mode == "remove")


@lru_cache(maxsize=8)
def _outline_of(points: hit_testing.Polygon, radius: float, *, is_closed: bool) -> QPainterPath:
    path = QPainterPath()
    if len(set(points)) == 1:
        path.addEllipse(QPointF(*points[0]), radius, radius)
        return path
    path.addPolygon(polygon_of(points))
    if is_closed:
        path.closeSubpath()
        return path
    stroker, larger = QPainterPathStroker(), QTransform.fromScale(_SMOOTH, _SMOOTH)
    stroker.setWidth(2 * radius * _SMOOTH)
    stroker.setCapStyle(Qt.PenCapStyle.RoundCap)
    stroker.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return larger.inverted()[0].map(stroker.createStroke(larger.map(path)).simplified())


def _draw(
    painter: QPainter, path: QPainterPath, colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in QPen(SHADOW, SHADOW_WIDTH), QPen(QColor(colour), LINE_WIDTH, style):
        painter.setPen(pen)
        painter.drawPath(path)

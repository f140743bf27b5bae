"""The brushes: for hand work, and for correcting the skin mask."""

import math
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from engine.core.geometry import Box
from engine.recipe import LARGEST_RADIUS, Point, Recipe, SkinStroke, Stroke
from retouch_gui import theme
from retouch_gui.canvas.drawing import SHADOW
from retouch_gui.canvas.hit_testing import clamped
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits

Brush = Literal["heal", "clone", "dodge", "burn", "restore"]

_PAINTS_OVER: dict[Brush, str] = {
    "heal": "a flaw, a hair or dust to heal it",
    "clone": "a place to copy the source there; Alt-click chooses another",
    "dodge": "a place to lighten it",
    "burn": "a place to darken it",
    "restore": "a place to bring the original back",
}
_SIZING = "[ and ] change the size."
_SMALLEST_RADIUS = 0.5  # pixels of the photo
_SPACING = 0.25  # of the radius, between the points of a path
_TRAIL_ALPHA = 90
_CROSS = 5  # on screen
_PENS = (SHADOW, 3), (QColor("white"), 1)  # that show on anything


class _PathTool(CanvasTool):
    """Follows a drag with a round brush."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._path: list[Point] = []
        self._pressures: list[float] = []
        self._radius_held = 0.0  # a zoom during the drag must not change it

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
        if self._path:
            return self._radius_held
        radius = self.editor.view.options.brush / 2 / self.viewport.scale
        return round(min(max(radius, _SMALLEST_RADIUS), LARGEST_RADIUS), 2)

    @property
    def _points(self) -> tuple[Point, ...]:
        """The path so far; none while it lies beside the photo."""
        frame = self.viewport.frame
        if not (self._path and Box.around(self._path).grown(self._radius).overlaps(frame)):
            return ()
        return tuple(clamped(point, frame) for point in self._path)

    def press(self, at: Point) -> bool:
        self._radius_held = self._radius
        self._path, self._pressures = [at], [self.pressure]
        self._moved()
        return True

    def double_click(self, at: Point) -> bool:
        return self.press(at)

    def drag(self, at: Point) -> None:
        if not self._path:
            return
        if math.dist(at, self._path[-1]) >= _SPACING * self._radius:
            self._path.append(at)
            self._pressures.append(self.pressure)
        elif self.pressure > self._pressures[-1]:  # a pen lands lightly, and then bears down
            self._pressures[-1] = self.pressure
        else:
            return
        self._moved()

    def reset(self) -> None:
        self._path = []

    def paint(self, painter: QPainter) -> None:
        if self.pointer:
            self._paint_ring(painter, self.pointer)

    def _moved(self) -> None:
        """Called when the path has changed."""

    def _paint_ring(self, painter: QPainter, at: Point) -> None:
        radius = self._radius * self.viewport.scale
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for shade, width in _PENS:
            painter.setPen(QPen(shade, width))
            painter.drawEllipse(self.viewport.to_pane(at), radius, radius)

    def _paint_trail(self, painter: QPainter, name: str) -> None:
        colour = QColor(name)
        colour.setAlpha(_TRAIL_ALPHA)
        round_ends = Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
        painter.setPen(QPen(colour, 2 * self._radius * self.viewport.scale, *round_ends))
        places = [self.viewport.to_pane(point) for point in self._path]
        if len(places) == 1:
            painter.drawPoint(places[0])
        else:
            painter.drawPolyline(QPolygonF(places))


class SkinBrush(_PathTool):
    def __init__(self, editor: Editor, *, is_skin: bool) -> None:
        super().__init__(editor)
        self._is_skin = is_skin

    @property
    def hint(self) -> str:
        if self._is_skin:
            return f"Paint over skin that the mask leaves out. {_SIZING}"
        return f"Paint over what the mask wrongly takes for skin. {_SIZING}"

    def release(self) -> None:
        editor, stroke = self.editor, SkinStroke(self._is_skin, self._points, self._radius)
        label = "Skin brush" if self._is_skin else "Not skin brush"
        self.reset()
        if stroke.points:
            editor.analysis.when_detected(
                lambda: editor.commit(edits.with_skin_stroke(editor.recipe, stroke), label)
            )

    def paint(self, painter: QPainter) -> None:
        self._paint_trail(painter, theme.SELECTED if self._is_skin else theme.KEPT)
        super().paint(painter)


class HandBrush(_PathTool):
    """Shows its work during the drag. Healing waits for the end, when the whole flaw is known."""

    def __init__(self, editor: Editor, brush: Brush) -> None:
        super().__init__(editor)
        self._brush: Brush = brush

    @property
    def hint(self) -> str:
        return f"Paint over {_PAINTS_OVER[self._brush]}. {_SIZING}"

    def release(self) -> None:
        if self._brush == "heal":
            self._hand_over(self.editor.commit)
        self._path = []
        self.editor.finish_drag()

    def reset(self) -> None:
        if self._path:
            self._path = []
            self.editor.drop_drag()

    def paint(self, painter: QPainter) -> None:
        if self._brush == "heal":
            self._paint_trail(painter, theme.SELECTED)
        super().paint(painter)
        if self.pointer:  # where the fade ends
            softness = self.editor.view.options.style_of(self._brush).softness / 100
            radius = self._radius * (1 + softness) * self.viewport.scale
            painter.setPen(QPen(QColor("white"), 1, Qt.PenStyle.DotLine))
            painter.drawEllipse(self.viewport.to_pane(self.pointer), radius, radius)

    def _moved(self) -> None:
        if self._brush != "heal":
            self._hand_over(self.editor.drag)

    def _hand_over(self, take: Callable[[Recipe, str], None]) -> None:
        if (points := self._points) and (document := self.editor.session.current):
            stroke = self._stroke(points)
            label = f"{edits.stroke_name(stroke).capitalize()} brush"
            take(edits.with_stroke(document.settled, stroke), label)

    def _stroke(self, points: tuple[Point, ...]) -> Stroke:
        return Stroke(self._brush, points, self._radius, *self._style)

    @property
    def _style(self) -> tuple[float, float, tuple[float, ...]]:
        style = self.editor.view.options.style_of(self._brush)
        pressures = tuple(round(each, 2) for each in self._pressures)
        return style.softness / 100, style.opacity / 100, pressures if min(pressures) < 1 else ()


class CloneBrush(HandBrush):
    """The first stroke after an Alt-click fixes how far away the source is for those to come."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "clone")
        self._chosen: Point | None = None
        self._offset: Point | None = None
        editor.session.photo_changed.connect(lambda: self._choose(None))

    @property
    def hint(self) -> str:
        return super().hint if self._chosen else "Alt-click the place to copy from."

    def alt_click(self, at: Point) -> bool:
        self._choose(clamped(at, self.viewport.frame))
        return True

    def press(self, at: Point) -> bool:
        if self._chosen is None:
            self.editor.notices.post("Alt-click the place to copy from first.", topic="clone")
            return True
        self._offset = self._offset or (
            round(self._chosen[0] - at[0]),
            round(self._chosen[1] - at[1]),
        )
        return super().press(at)

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        source = self._chosen
        if self._offset:
            (dx, dy), at = self._offset, self.pointer
            source = at and (at[0] + dx, at[1] + dy)
        if source:
            self._paint_ring(painter, source)
            middle, arms = self.viewport.to_pane(source), (QPointF(_CROSS, 0), QPointF(0, _CROSS))
            for shade, width in _PENS:
                painter.setPen(QPen(shade, width))
                painter.drawLines([QLineF(middle - arm, middle + arm) for arm in arms])

    def _choose(self, source: Point | None) -> None:
        self._chosen, self._offset = source, None
        self.editor.notices.withdraw("clone")

    def _stroke(self, points: tuple[Point, ...]) -> Stroke:
        matches = self.editor.view.options.match_tone
        return Stroke(
            "heal" if matches else "clone", points, self._radius, *self._style, self._offset
        )

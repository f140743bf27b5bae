"""Adding a face that was missed, and dismissing a false one."""

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from engine.core.geometry import Box
from engine.recipe import Point
from retouch_gui import theme
from retouch_gui.canvas.drawing import draw_badge, draw_path
from retouch_gui.canvas.hit_testing import clamped
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits

_SMALLEST_BOX = 16  # pixels of the photo
_BADGE_REACH = 11  # on screen
_CROSS = ((-4, -4, 4, 4), (-4, 4, 4, -4))
_INSET = QMarginsF(12, 12, 12, 12)  # keeps a badge within the pane


class FaceTool(CanvasTool):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._corners: tuple[Point, Point] | None = None

    @property
    def hint(self) -> str:
        return "Drag a box round a face that was missed. Click a face's × to dismiss it."

    @property
    def cursor(self) -> Qt.CursorShape:
        on_badge = self.pointer and self._badge_at(self.pointer) is not None
        return Qt.CursorShape.PointingHandCursor if on_badge else Qt.CursorShape.CrossCursor

    @property
    def keys(self) -> Keys:
        return {Qt.Key.Key_Escape: self.reset} if self._corners else {}

    def press(self, at: Point) -> bool:
        if (face := self._badge_at(at)) is not None:
            self._dismiss(face)
        else:
            self._corners = (clamped(at, self.viewport.frame),) * 2
        return True

    def double_click(self, at: Point) -> bool:
        return True

    def drag(self, at: Point) -> None:
        if self._corners:
            self._corners = self._corners[0], clamped(at, self.viewport.frame)

    def release(self) -> None:
        corners, self._corners = self._corners, None
        if corners and min(Box.around(corners).shape) >= max(_SMALLEST_BOX, self.reach):
            self.editor.analysis.add_face(corners)

    def reset(self) -> None:
        self._corners = None

    def paint(self, painter: QPainter) -> None:
        pane = QRectF(QPointF(), self.viewport.pane)
        for area in self._areas():
            draw_path(painter, QPolygonF(area), theme.INCLUDE, closed=True)
            if area.intersects(pane):
                draw_badge(painter, (area & pane.marginsRemoved(_INSET)).topRight(), _CROSS)
        if self._corners:
            area = QRectF(*map(self.viewport.to_pane, self._corners)).normalized()
            draw_path(painter, QPolygonF(area), theme.SELECTED, closed=True)

    def _areas(self) -> list[QRectF]:
        detected, viewport = self.editor.analysis.detected, self.viewport
        return [
            viewport.rect_of(f.box & viewport.frame) for f in (detected.faces if detected else ())
        ]

    def _badge_at(self, at: Point) -> int | None:
        inner = QRectF(QPointF(), self.viewport.pane).marginsRemoved(_INSET)
        offsets = ((area & inner).topRight() - self.viewport.to_pane(at) for area in self._areas())
        return next(
            (n for n, by in enumerate(offsets) if by.manhattanLength() < _BADGE_REACH), None
        )

    def _dismiss(self, face: int) -> None:
        editor = self.editor
        if editor.analysis.knows_faces and (place := editor.place(face)):
            editor.select_face(None)
            editor.commit(
                edits.without_face(editor.recipe, face, place), f"Dismiss {editor.face_name(face)}"
            )

"""What all tools have in common."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from engine.recipe import Point
from retouch_gui.canvas.drawing import draw_caption
from retouch_gui.document.editor import Editor

Keys = dict[Qt.Key, Callable[[], None]]

_REACH = 7  # on screen
_BESIDE_POINTER = QPointF(14, 16)


class CanvasTool:
    """Gets the pointer in photo coordinates. This base is the hand: every drag pans."""

    shows_regions = False

    def __init__(self, editor: Editor) -> None:
        self.editor, self.viewport = editor, editor.viewport
        self.pointer: Point | None = None
        self.pressure = 1.0  # of a pen; a mouse has all of it

    @property
    def reach(self) -> float:
        """How near, in photo pixels, the pointer must be to hit something."""
        return _REACH / self.viewport.scale

    @property
    def hint(self) -> str:
        return "Drag to move around. Double-click to switch between Fit and 100%."

    @property
    def cursor(self) -> Qt.CursorShape:
        return Qt.CursorShape.OpenHandCursor

    @property
    def keys(self) -> Keys:
        """The keys that the tool wants just now, ahead of any shortcut."""
        return {}

    @property
    def appearance(self) -> object:
        """Whatever `paint` depends on, so that a mere hover repaints only if it shows."""
        return None

    def press(self, at: Point) -> bool:
        """Return whether the tool takes the drag that follows."""
        return False

    def drag(self, at: Point) -> None:
        """Follow the pointer after a press that was taken."""

    def release(self) -> None:
        """End a drag that was taken."""

    def double_click(self, at: Point) -> bool:
        if self.viewport.fitted:
            self.viewport.zoom_to(1.0, self.viewport.to_pane(at))
        else:
            self.viewport.fit()
        return False

    def alt_click(self, at: Point) -> bool:
        """Return whether the tool has a use for it. If not, it is a press."""
        return False

    def right_click(self, at: Point) -> None:
        """Take back whatever is at this place."""

    def hover(self, at: Point | None) -> None:
        self.pointer = at

    def reset(self) -> None:
        """Drop whatever is half done."""

    def paint(self, painter: QPainter) -> None:
        """Draw in the pane's coordinates."""

    def caption(self, painter: QPainter, text: str, at: Point) -> None:
        pane = QRectF(QPointF(), self.viewport.pane)
        draw_caption(painter, text, self.viewport.to_pane(at) + _BESIDE_POINTER, pane)

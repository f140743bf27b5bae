"""The widget that shows the photo and turns input into zooming, panning and tool use."""

from typing import Literal

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QEnterEvent,
    QInputDevice,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QTabletEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QWidget

from engine.recipe import Point
from retouch_gui import theme
from retouch_gui.canvas.drawing import MARGIN, draw_caption
from retouch_gui.canvas.navigator import Navigator
from retouch_gui.canvas.scene import Scene
from retouch_gui.canvas.tools.toolbox import toolbox
from retouch_gui.document.editor import Editor

_GUTTER = 4
_DIVIDER_REACH = 10
_DIVIDER_RANGE = 0.01, 0.99  # of the width
_RIM = 3  # of the photo on screen, which may be part covered
NOTCH = 120  # Qt's eighths of a degree
ZOOM_PER_NOTCH = 1.25
_ARROWS = {
    Qt.Key.Key_Left: QPointF(60, 0),
    Qt.Key.Key_Right: QPointF(-60, 0),
    Qt.Key.Key_Up: QPointF(0, 60),
    Qt.Key.Key_Down: QPointF(0, -60),
}
_SMALLEST = 240, 200


def _key_of(event: QKeyEvent) -> Qt.Key:
    return Qt.Key.Key_Undo if event.matches(QKeySequence.StandardKey.Undo) else Qt.Key(event.key())


class Canvas(QWidget):
    hint_changed = Signal(str)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._viewport = editor, editor.viewport
        self.scene = Scene(editor)
        self._tools = toolbox(editor)
        self.tool = self._tools[editor.view.options.tool]
        self._dragging: Literal["pan", "divider", "tool"] | None = None
        self._position: QPointF | None = None  # of the pointer
        self._pane_left = 0.0  # of the pane that the pointer is in, or began its drag in
        self._space_held = False
        self._appearance: object = None
        self.setAccessibleName("Photo")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(*_SMALLEST)
        self.navigator = Navigator(editor, self)

        editor.changed.connect(self._follow_editor)
        editor.dragged.connect(self._follow_editor)
        editor.preview.changed.connect(self.update)
        editor.lighting.changed.connect(self.update)
        editor.preview.status_changed.connect(self._follow_editor)
        editor.pigment.changed.connect(self.update)
        editor.viewport.changed.connect(self._follow_viewport)
        editor.view.changed.connect(self._follow_view)
        editor.session.loading_changed.connect(self._drop_unfinished)
        editor.session.photo_changed.connect(self._drop_unfinished)

    @property
    def pane_lefts(self) -> list[float]:
        """Where each pane begins; the last shows the result."""
        side_by_side = self._editor.view.options.compare == "side"
        return [0, self._viewport.pane.width() + _GUTTER] if side_by_side else [0]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint_backdrop(painter)
            if self._paint_coming(painter):
                return
            for left in self.pane_lefts:
                painter.save()
                # On a whole screen pixel, or the second pane would be resampled at 100%.
                painter.translate(round(left * self._viewport.density) / self._viewport.density, 0)
                self.scene.paint(painter, self.tool, before=left != self.pane_lefts[-1])
                painter.restore()
            self._paint_status(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out_panes()

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            if _key_of(event) in self.tool.keys:
                event.accept()
                return True
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self._zoom_at(event.position(), 1 + event.value())
                return True
        elif kind == QEvent.Type.DevicePixelRatioChange:
            self._lay_out_panes()
        elif kind == QEvent.Type.FocusOut:
            self._space_held = False
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        touchpad = event.device().type() == QInputDevice.DeviceType.TouchPad
        if touchpad and not event.pixelDelta().isNull() and not event.modifiers():
            self._viewport.pan(QPointF(event.pixelDelta()))
        else:
            self._zoom_at(event.position(), ZOOM_PER_NOTCH ** (event.angleDelta().y() / NOTCH))

    def tabletEvent(self, event: QTabletEvent) -> None:
        """Only note the pressure. Qt sends an ignored event again, as one of the mouse."""
        is_down = bool(event.buttons() & Qt.MouseButton.LeftButton)
        self.tool.pressure = min(max(event.pressure(), 0.0), 1.0) if is_down else 1.0
        event.ignore()

    def enterEvent(self, event: QEnterEvent) -> None:
        # So that Space pans at once, but not at the cost of a name half typed.
        if not isinstance(QApplication.focusWidget(), QLineEdit | QAbstractSpinBox):
            self.setFocus()

    def leaveEvent(self, event: QEvent) -> None:
        self._position = None
        self.tool.hover(None)
        self._refresh()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._dragging:
            return
        at, button = self._track(event.position()), event.button()
        if button == Qt.MouseButton.RightButton:
            if self._editor.ready:
                self.tool.right_click(at)
        elif button != Qt.MouseButton.LeftButton or self._space_held or not self._editor.ready:
            self._dragging = "pan"
        elif self._on_divider:
            self._dragging = "divider"
        elif not (event.modifiers() & Qt.KeyboardModifier.AltModifier and self.tool.alt_click(at)):
            twice = event.type() == QEvent.Type.MouseButtonDblClick
            taken = self.tool.double_click(at) if twice else self.tool.press(at)
            self._dragging = "tool" if taken else "pan"
        self._refresh()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        last = self._position
        at = self._track(event.position())
        if self._dragging == "pan" and last is not None:
            self._viewport.pan(event.position() - last)
        elif self._dragging == "divider":
            least, most = _DIVIDER_RANGE
            self.scene.split = min(max(event.position().x() / self.width(), least), most)
        elif self._dragging == "tool":
            self.tool.drag(at)
        if self._dragging or last is None or self.tool.appearance != self._appearance:
            self._refresh()
        else:
            self._show_cursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & (Qt.MouseButton.LeftButton | Qt.MouseButton.MiddleButton):
            return
        dragging, self._dragging = self._dragging, None
        if dragging == "tool":
            self.tool.release()
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = _key_of(event)
        if key == Qt.Key.Key_Space:
            self._space_held = True
        elif key in self.tool.keys:
            self.tool.keys[key]()
        elif key in _ARROWS:
            self._viewport.pan(_ARROWS[key])
        else:
            event.ignore()
            return
        self._refresh()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False
            self._show_cursor()
        else:
            event.ignore()

    @property
    def _on_divider(self) -> bool:
        if self._position is None or self._editor.view.options.compare != "split":
            return False
        return abs(self._position.x() - self.scene.divider) <= _DIVIDER_REACH

    def _track(self, position: QPointF) -> Point:
        """Note where the pointer is, and return that place in the photo."""
        self._position = position
        if not self._dragging:
            passed = [left for left in self.pane_lefts if left <= position.x()]
            self._pane_left = max(passed, default=0)
        at = self._viewport.to_photo(position - QPointF(self._pane_left, 0))
        self.tool.hover(at)
        return at

    def _zoom_at(self, position: QPointF, factor: float) -> None:
        self._track(position)
        anchor = position - QPointF(self._pane_left, 0)
        self._viewport.zoom_by(factor, anchor)

    def _paint_backdrop(self, painter: QPainter) -> None:
        """Leave out where the photo is sure to go, which is most of the canvas."""
        bare = QRegion(self.rect())
        if self._editor.session.opened and not self._viewport.uncropped:
            photo = self._viewport.picture & QRectF(QPointF(), self._viewport.pane)
            bare -= QRegion(photo.toRect().adjusted(_RIM, _RIM, -_RIM, -_RIM))
        painter.setClipRegion(bare)
        painter.fillRect(self.rect(), QColor(theme.BACKDROP))
        painter.setClipping(False)

    def _paint_coming(self, painter: QPainter) -> bool:
        """Show the small result of a photo that is still being read, and return whether it did."""
        editor, session = self._editor, self._editor.session
        is_plain = self._viewport.fitted and editor.view.options.compare == "after"
        if not (is_plain and session.current and session.loading not in (None, session.current)):
            return False
        if not (image := session.loading and editor.thumbnails.result_at_hand(session.loading)):
            return False
        size = QSizeF(image.size()).scaled(self._viewport.pane, Qt.AspectRatioMode.KeepAspectRatio)
        target = QRectF(QPointF(), size)
        target.moveCenter(QRectF(self.rect()).center())
        painter.fillRect(self.rect(), QColor(theme.BACKDROP))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(target, image)
        self._paint_status(painter)
        return True

    def _paint_status(self, painter: QPainter) -> None:
        """Say so over the result's pane, whenever that does not show this photo's result."""
        editor, loading = self._editor, self._editor.session.loading
        status = f"Opening {loading.path.name}…" if loading else editor.preview.status
        if status and not editor.view.options.original:
            pane = QRectF(QPointF(self.pane_lefts[-1], 0), self._viewport.pane)
            left = pane.center().x() - painter.fontMetrics().horizontalAdvance(status) / 2
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_caption(painter, status, QPointF(left, MARGIN), pane)

    def _lay_out_panes(self) -> None:
        side_by_side = self._editor.view.options.compare == "side"
        pane = QSizeF(
            (self.width() - _GUTTER) // 2 if side_by_side else self.width(), self.height()
        )
        if (pane, self.devicePixelRatioF()) != (self._viewport.pane, self._viewport.density):
            self._viewport.resize(pane, self.devicePixelRatioF())

    def _follow_editor(self) -> None:
        # A slider's draft brings its own repaint; only a held sensitivity shows before that.
        options = self._editor.view.options
        if not self._editor.dragging or options.tuning or options.tool == "crop":
            self._refresh()

    def _follow_view(self) -> None:
        tool = self._tools[self._editor.view.options.tool]
        if tool is not self.tool:
            last, self.tool, self._dragging = self.tool, tool, None
            last.pressure = 1.0
            last.hover(None)
            last.reset()  # which may change the view again
        self._lay_out_panes()
        self._follow_viewport()

    def _follow_viewport(self) -> None:
        if self._position is not None:
            self._track(self._position)
        self._refresh()

    def _drop_unfinished(self) -> None:
        self.tool.reset()
        self._dragging = None

    def _refresh(self) -> None:
        self._appearance = self.tool.appearance
        self.hint_changed.emit(self.tool.hint if self._editor.session.opened else "")
        self._show_cursor()
        self.update()

    def _show_cursor(self) -> None:
        if self._dragging == "pan" and not self._viewport.fitted:
            shape = Qt.CursorShape.ClosedHandCursor
        elif self._space_held:
            shape = Qt.CursorShape.OpenHandCursor
        elif self._dragging == "divider" or (self._on_divider and not self._dragging):
            shape = Qt.CursorShape.SplitHCursor
        else:
            shape = self.tool.cursor
        if shape != self.cursor().shape():
            self.setCursor(shape)

"""The photo that the open one is compared with. Its view follows the canvas, face on face."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.core.cache import Same, StageCache
from retouch_gui import theme
from retouch_gui.canvas.canvas import NOTCH, ZOOM_PER_NOTCH
from retouch_gui.canvas.drawing import MARGIN, draw_caption
from retouch_gui.canvas.pictures import draw_sprite
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.editor import Editor
from retouch_gui.panels.badges import status_text

if TYPE_CHECKING:
    from engine.preview.sprites import Sprite
    from engine.scene.heads import Head


class ReferencePane(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._reference = editor, editor.reference
        self.viewport = Viewport(self)
        self._kept = StageCache()
        self._last = QPointF()  # of the pointer
        self.setAccessibleName("Compared photo")
        self.setToolTip("Double-click to swap the two photos.")
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.hide()
        for signal in (editor.reference.changed, editor.viewport.changed, editor.analysis.changed):
            signal.connect(self._follow)
        editor.view.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        document, pane = self._reference.document, QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(pane, QColor(theme.BACKDROP))
            if sprite := self._sprite():
                painter.setClipRect(self.viewport.picture)
                draw_sprite(painter, self.viewport, sprite, opaque=True)
                painter.setClipping(False)
            if document:
                text = "  ·  ".join([document.path.name, *status_text(document)])
                draw_caption(painter, text, QPointF(MARGIN, MARGIN), pane)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = ZOOM_PER_NOTCH ** (event.angleDelta().y() / NOTCH)
        self._editor.viewport.zoom_by(factor, event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._editor.viewport.pan(event.position() - self._last)
        self._last = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._reference.swap()

    def _sprite(self) -> Sprite | None:
        reference, viewport = self._reference, self.viewport
        document, opened = reference.document, reference.opened
        if not (document and opened):
            return None
        from engine.preview.lighting import Relighting
        from engine.preview.sprites import photo_sprite

        is_plain = self._editor.view.options.original
        patches, light = () if is_plain else reference.frame.patches, document.settled.light
        view, zoom = viewport.visible.aligned(), viewport.zoom

        def make() -> Sprite:
            sprite = photo_sprite(opened.original, patches, view, zoom)
            relit = self._kept.get(
                "table",
                (Same(opened), light),
                lambda: Relighting.of(light, opened.display, opened.photo),
            )
            return sprite if is_plain else replace(sprite, pixels=relit(sprite.pixels))

        return self._kept.get("sprite", (Same(opened), patches, light, view, zoom, is_plain), make)

    def _follow(self) -> None:
        document, opened = self._reference.document, self._reference.opened
        self.setVisible(document is not None)
        if not (document and opened):
            self._kept.clear()
            self.update()
            return
        own, other = self.viewport, self._editor.viewport
        own.resize(QSizeF(self.size()), self.devicePixelRatioF())
        own.show_photo(opened.frame)
        own.use_frame(opened.framing(document.settled).frame, uncropped=False)
        if not other.fitted:
            if pair := self._faces():
                here, there = pair
                size = here.eye_distance / there.eye_distance
                centre = _centre(here) + (other.centre - _centre(there)) * size
            else:
                size = opened.frame.width / other.frame.width
                centre = other.centre * size
            own.look_at(centre, 1.0 if other.zoom == 1 else other.zoom / size)
        self.update()

    def _faces(self) -> tuple[Head, Head] | None:
        """Return a face of this photo, and the one nearest to the middle of the canvas."""
        editor, reference = self._editor, self._reference
        detected, current = editor.analysis.detected, editor.session.current
        heads = reference.opened and reference.opened.heads
        if not (detected and detected.faces and heads and current and reference.document):
            return None
        middle = editor.viewport.centre
        there = min(detected.faces, key=lambda head: (_centre(head) - middle).manhattanLength())
        place = editor.people.same_face(current, there.place, reference.document)
        same = next((head for head in heads if place and head.place.holds(place.centre)), None)
        if same is None and len(heads) == len(detected.faces):  # most likely in the same order
            same = heads[detected.faces.index(there)]
        return same or max(heads, key=lambda head: head.eye_distance), there


def _centre(head: Head) -> QPointF:
    return QPointF(*head.centre.tolist())

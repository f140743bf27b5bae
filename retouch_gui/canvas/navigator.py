"""A small picture of the whole frame, which shows and moves the view while that is only a part."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from engine.core.cache import Same, StageCache
from retouch_gui import theme
from retouch_gui.canvas.pictures import screen_image
from retouch_gui.document.editor import Editor

_SIDE = 132
_MARGIN, _TOP = 10, 42  # under the captions
_OVERSAMPLING = 4  # in area
_SMALLEST = QSizeF(4, 4)


class Navigator(QWidget):
    def __init__(self, editor: Editor, canvas: QWidget) -> None:
        super().__init__(canvas)
        self._editor, self._viewport, self._canvas = editor, editor.viewport, canvas
        self._kept = StageCache()
        self.setAccessibleName("Navigator")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.hide()
        editor.viewport.changed.connect(self._follow)
        editor.changed.connect(self.update)
        editor.view.changed.connect(self._follow)
        editor.session.photo_changed.connect(self._kept.clear)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, self._image())
            painter.setPen(QPen(QColor(theme.LINE), 2))
            painter.drawRect(area)
            for colour, width in ((theme.LINE, 3), (theme.INCLUDE, 1)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawRect((self._seen & area.adjusted(1, 1, -2, -2)).toRect())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._viewport.pan((self._seen.center() - event.position()) / self._scale)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    @property
    def _scale(self) -> float:
        return self.width() / self._viewport.picture.width()

    @property
    def _seen(self) -> QRectF:
        viewport = self._viewport
        return QRectF(-viewport.picture.topLeft() * self._scale, viewport.pane * self._scale)

    def _image(self) -> QImage:
        from engine.preview.lighting import overview

        opened, frame = self._editor.session.opened, self._viewport.framing.frame
        if not opened:
            return QImage()
        relit, samples = (
            self._editor.lighting.relighting,
            _OVERSAMPLING * (_SIDE * self._viewport.density) ** 2,
        )
        small = self._kept.get(
            "small", frame, lambda: overview(opened.original, frame, int(samples))
        )
        return self._kept.get("image", (frame, Same(relit)), lambda: screen_image(relit(small)))

    def _follow(self) -> None:
        viewport, options = self._viewport, self._editor.view.options
        is_whole = QRectF(QPointF(), viewport.pane).contains(viewport.picture)
        wanted = options.navigator and options.tool != "crop" and not (viewport.fitted or is_whole)
        if wanted:
            size = viewport.picture.size().scaled(_SIDE, _SIDE, Qt.AspectRatioMode.KeepAspectRatio)
            self.resize(size.expandedTo(_SMALLEST).toSize())
            self.move(self._canvas.width() - self.width() - _MARGIN, _TOP)
            self.update()
        self.setVisible(wanted)

"""The photos of the shoot in a row, each with its stars and badges."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication

from retouch_gui import theme
from retouch_gui.document.editor import Editor
from retouch_gui.panels import badges
from retouch_gui.panels.cell_painter import CellPainter
from retouch_gui.panels.photo_list import Cell, Index, PhotoList

_CELL = QSize(88, 76)
_CONTEXT = 3
_IN_VIEW = PhotoList.ScrollHint.EnsureVisible


class _StripPainter(CellPainter):
    def fill(self, painter: QPainter, cell: Cell, room: QRect) -> None:
        document = cell.document
        edge = round(room.width() * painter.device().devicePixelRatioF())
        image = self.editor.thumbnails.image(document, edge, lit=True)
        self.paint_image(painter, cell, image, room)
        badges.paint_badges(
            painter, document, QPoint(room.right() + 1, room.bottom() - badges.SIDE + 1)
        )
        if document.rating:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(16, 16, 16, 190))
            size = QSize(badges.stars_width(document) + 7, badges.SIDE - 1)
            painter.drawRoundedRect(QRect(room.topLeft(), size), 3, 3)
            badges.paint_stars(painter, document, room.topLeft() + QPoint(3, 0))


class Filmstrip(PhotoList):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "Filmstrip", theme.FIELD)
        self.setItemDelegate(_StripPainter(editor, self, _CELL))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setFixedHeight(_CELL.height() + 11)
        bar = self.horizontalScrollBar()
        bar.setEnabled(False)
        bar.rangeChanged.connect(lambda low, high: bar.setEnabled(high > low))

    def wheelEvent(self, event: QWheelEvent) -> None:
        bar, turn = self.horizontalScrollBar(), event.angleDelta()
        bar.setValue(bar.value() - (turn.x() or turn.y()))

    def scrollTo(self, index: Index, hint: PhotoList.ScrollHint = _IN_VIEW) -> None:
        """Keep a few photos in view on both sides, so that one sees what comes."""
        if index.isValid() and QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            for row in (index.row() - _CONTEXT, index.row() + _CONTEXT):
                super().scrollTo(self.photos.index(min(max(row, 0), len(self.photos.cells) - 1)))
        super().scrollTo(index, hint)

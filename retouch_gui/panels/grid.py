"""The whole shoot at a glance: photos or faces, before, after or both."""

from PySide6.QtCore import QEvent, QModelIndex, QPoint, QPointF, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QPainter, QPaintEvent, QResizeEvent

from retouch_gui import theme
from retouch_gui.canvas.drawing import draw_caption
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.review import CELL_SIZES
from retouch_gui.panels import badges
from retouch_gui.panels.cell_painter import PADDING, CellPainter
from retouch_gui.panels.photo_list import Cell, Index, PhotoList

GRID_HINT = "Double-click or Enter opens. 1 to 5 give stars, X rejects. Hold \\ for the originals."

_CAPTION = badges.SIDE + 5
_GAP = 2  # between before and after
_EDGE_STEP = 4  # so that a resize seldom needs other thumbnails
_WAITING_OPACITY = 0.35
_REGROUP_MS = 300
_IN_THE_MIDDLE, _MUTED = Qt.TextElideMode.ElideMiddle, QColor(theme.MUTED)
_ONE_LINE = int(Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine)
_Key = Qt.Key
_OWN_KEYS = (_Key.Key_Left, _Key.Key_Right, _Key.Key_Escape)  # which elsewhere are shortcuts


class _GridPainter(CellPainter):
    def fill(self, painter: QPainter, cell: Cell, room: QRect) -> None:
        showing, area = self.editor.review.options.showing, room.adjusted(0, 0, 0, -_CAPTION)
        if showing == "both":
            half = (area.width() + _GAP) // 2
            self._paint_picture(painter, cell, area.adjusted(0, 0, -half, 0), after=False)
            self._paint_picture(painter, cell, area.adjusted(half, 0, 0, 0), after=True)
        else:
            after = showing == "after" and not self.editor.view.options.original
            self._paint_picture(painter, cell, area, after=after)
        self._paint_caption(
            painter, cell.document, room.adjusted(2, room.height() - badges.SIDE, 0, 0)
        )

    def _paint_picture(self, painter: QPainter, cell: Cell, area: QRect, *, after: bool) -> None:
        thumbnails, (document, face) = self.editor.thumbnails, cell
        # Pictures come in the screen's own size: scaling a screenful would make scrolling slow.
        density = painter.device().devicePixelRatioF()
        edge = int(min(area.width(), area.height()) * density) // _EDGE_STEP * _EDGE_STEP
        middle, side = area.center(), round(edge / density)
        area = QRect(0, 0, side, side)
        area.moveCenter(middle)
        image = thumbnails.image(document, edge, face=face, after=after)
        self.paint_image(painter, cell, image, area)
        if image is None and document in thumbnails.needed:
            # What stands in is dimmed and named, so that nobody takes it for the result.
            stand_in = after and thumbnails.image(document, edge, face=face)
            stand_in = stand_in or thumbnails.image(document, edge)
            self.paint_image(painter, cell, stand_in, area, _WAITING_OPACITY)
            draw_caption(
                painter, "Working…", QPointF(area.left() + 4, area.top() + 4), QRectF(area)
            )

    def _paint_caption(self, painter: QPainter, document: Document, line: QRect) -> None:
        taken = badges.paint_badges(painter, document, line.topRight() + QPoint(1, 0)) + 4
        if document.rating:
            taken += badges.stars_width(document)
            badges.paint_stars(painter, document, QPoint(line.right() - taken, line.top()))
        room = line.width() - taken - 4
        name = painter.fontMetrics().elidedText(document.path.name, _IN_THE_MIDDLE, room)
        painter.setPen(_MUTED)
        painter.drawText(line, _ONE_LINE, name)


class PhotoGrid(PhotoList):
    """Enter or a double-click goes to the photo, and from a face's cell to that face."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "Grid", theme.BACKDROP)
        self._editor, self._review = editor, editor.review
        self._painter = _GridPainter(editor, self, QSize(1, 1))
        self.setItemDelegate(self._painter)
        self.setWrapping(True)
        self.setResizeMode(PhotoList.ResizeMode.Adjust)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._regrouping = QTimer(self, singleShot=True, interval=_REGROUP_MS)
        self._regrouping.timeout.connect(self.reload)
        self.doubleClicked.connect(self._go_to)
        editor.review.changed.connect(self._follow_options)
        editor.view.changed.connect(self._repaint)
        editor.session.documents_touched.connect(self._regroup_soon)

    def cells_of(self, document: Document) -> list[Cell]:
        """A photo with no face is shown whole, since a face may have been missed."""
        if not self._review.options.faces or document.faces == 0:
            return [Cell(document)]
        return [Cell(document, face) for face in range(document.faces or 1)]

    def event(self, event: QEvent) -> bool:
        is_asked = event.type() == QEvent.Type.ShortcutOverride
        if is_asked and isinstance(event, QKeyEvent) and event.key() in _OWN_KEYS:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Space):
            self._go_to(self.currentIndex())
        elif event.key() == _Key.Key_Escape:
            self._review.set(grid=False)
        else:
            super().keyPressEvent(event)

    def moveCursor(
        self, action: PhotoList.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """Left and Right go on to the next row, as in reading."""
        by = {self.CursorAction.MoveLeft: -1, self.CursorAction.MoveRight: 1}.get(action)
        if by and 0 <= (row := self.currentIndex().row() + by) < len(self.photos.cells):
            return self.photos.index(row)
        return super().moveCursor(action, modifiers)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._size_cells()
        super().resizeEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._editor.thumbnails.keep_only()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.photos.cells:
            with QPainter(self.viewport()) as painter:
                painter.setPen(_MUTED)
                centred = Qt.AlignmentFlag.AlignCenter
                painter.drawText(self.viewport().rect(), centred, "No photo passes the filter.")

    def _size_cells(self) -> None:
        """Stretch the chosen size so that the columns fill the width."""
        options, room = self._review.options, self.viewport().width() - 1
        across = 2 if options.showing == "both" else 1
        width = room // max(round(room / (across * CELL_SIZES[options.size])), 1)
        size = QSize(width, (width - 2 * PADDING) // across + 2 * PADDING + _CAPTION)
        if size != self._painter.size:
            self._painter.size = size
            self.verticalScrollBar().setSingleStep(size.height() // 3)  # a row for each notch
            self.doItemsLayout()
            self.scrollTo(self.currentIndex())

    def _follow_options(self) -> None:
        if self.isVisible():
            self._editor.thumbnails.keep_only()
            self.reload()
            self._repaint()
        self._size_cells()

    def _regroup_soon(self) -> None:
        if self._review.options.faces and self.isVisible() and not self._regrouping.isActive():
            self._regrouping.start()

    def _go_to(self, index: Index) -> None:
        if index.isValid():
            document, face = self.photos.cells[index.row()]
            self._session.select([document])
            self._session.show(document)
            self._review.set(grid=False)
            if face is not None:
                self._editor.zoom_lock.go_to_face(face)

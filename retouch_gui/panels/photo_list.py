"""What the filmstrip and the grid share: the shoot's photos as cells, and their selection."""

from bisect import bisect_left
from collections.abc import Container
from itertools import groupby
from typing import NamedTuple

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QStringListModel,
    Qt,
)
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QListView

from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.panels.badges import status_text
from retouch_gui.turns import long_turns
from retouch_gui.widgets.text import for_tooltip

Index = QModelIndex | QPersistentModelIndex

_Role = Qt.ItemDataRole
_Select = QItemSelectionModel.SelectionFlag


class Cell(NamedTuple):
    document: Document
    face: int | None = None  # None: the whole photo


class Cells(QStringListModel):
    """Qt counts the rows itself. Asking Python for each of thousands would stall the window."""

    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.cells: list[Cell] = []

    def show(self, cells: list[Cell]) -> None:
        self.cells = cells
        self.setStringList([""] * len(cells))

    def data(self, index: Index, role: int = _Role.DisplayRole) -> str | None:
        if role not in (_Role.DisplayRole, _Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        document = self.cells[index.row()].document
        text = ", ".join([document.path.name, *status_text(document)])
        return for_tooltip(document.problem or text) if role == _Role.ToolTipRole else text


class PhotoList(QListView):
    """A click opens a photo. With Ctrl or Shift it selects several, to work on at once."""

    def __init__(self, editor: Editor, name: str, backdrop: str) -> None:
        super().__init__()
        self._session = session = editor.session
        self._thumbnails, self._backdrop = editor.thumbnails, QColor(backdrop)
        self.photos = Cells(self)
        self._following = False
        self.setObjectName(name.lower())
        self.setAccessibleName(name)
        self.setModel(self.photos)
        self.setFlow(QListView.Flow.LeftToRight)
        self.setUniformItemSizes(True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.valueChanged.connect(self._forget_passed)
        self.clicked.connect(self._open_selected)  # its loading may have been cancelled
        session.documents_changed.connect(self.reload)
        session.selection_changed.connect(self._follow)
        session.loading_changed.connect(self._repaint)
        # A screen of cells takes too long to paint for each step of a scroll, or each new picture.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for signal in (session.documents_touched, editor.thumbnails.changed):
            signal.connect(self._repaint_photos)

    def cells_of(self, document: Document) -> list[Cell]:
        return [Cell(document)]

    def reload(self) -> None:
        if not self.isVisible():
            return
        cells = [cell for document in self._session.shown for cell in self.cells_of(document)]
        if cells != self.photos.cells:
            current, self._following = self.current_cell, True
            self.photos.show(cells)
            self.executeDelayedItemsLayout()
            if current in cells:
                self._make_current(cells.index(current), scroll=False)
            self._following = False
        self._follow()

    @property
    def current_cell(self) -> Cell | None:
        index = self.currentIndex()
        return self.photos.cells[index.row()] if index.isValid() else None

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.reload()
        self.scrollTo(self.currentIndex())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), self._backdrop)
        with long_turns():
            super().paintEvent(event)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._following:
            self._session.select(self._chosen())
            self._open_selected()

    def _chosen(self) -> list[Document]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        rows = sorted(row for span in spans for row in range(span.top(), span.bottom() + 1))
        return list(dict.fromkeys(self.photos.cells[row].document for row in rows))

    def _open_selected(self) -> None:
        if len(self._session.selected) == 1:
            self._session.show(self._session.selected[0])

    def _follow(self) -> None:
        """Show the session's selection, unless it came from here."""
        session, cells = self._session, self.photos.cells
        if not self.isVisible() or self._chosen() == session.selected:
            return
        chosen, selection = set(session.selected), QItemSelection()
        for is_chosen, run in groupby(range(len(cells)), lambda row: cells[row].document in chosen):
            if is_chosen:
                rows = list(run)
                selection.select(self.photos.index(rows[0]), self.photos.index(rows[-1]))
        self._following = True
        current = self.current_cell
        if selection and not (current and current.document in chosen):
            self._make_current(selection.at(0).top(), scroll=True)
        self.selectionModel().select(selection, _Select.ClearAndSelect)
        self._following = False

    def _make_current(self, row: int, *, scroll: bool) -> None:
        self.setAutoScroll(scroll)
        self.selectionModel().setCurrentIndex(self.photos.index(row), _Select.NoUpdate)
        self.setAutoScroll(True)

    def _rows_in_view(self) -> range:
        rows, view = range(len(self.photos.cells)), self.viewport().rect()

        def side(row: int) -> int:
            """Return -1 before the view, 0 in it, and 1 after it."""
            cell = self.visualRect(self.photos.index(row))
            return 0 if cell.intersects(view) else -1 if min(cell.bottom(), cell.right()) < 0 else 1

        return range(bisect_left(rows, 0, key=side), bisect_left(rows, 1, key=side))

    def _forget_passed(self) -> None:
        if self.isVisible():
            cells = self.photos.cells
            self._thumbnails.keep_only({cells[row].document for row in self._rows_in_view()})

    def _repaint_photos(self, documents: Container[Document]) -> None:
        for row in self._rows_in_view() if self.isVisible() else ():
            if self.photos.cells[row].document in documents:
                self.update(self.photos.index(row))

    def _repaint(self) -> None:
        self.viewport().update()

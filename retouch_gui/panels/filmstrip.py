"""The photos of the session, small, with a badge on those that are edited."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import (
    QAbstractListModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QRectF,
    QSize,
    QSizeF,
    Qt,
)
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from engine.core.progress import Progress
from retouch_gui import theme
from retouch_gui.canvas.pictures import rgb_image
from retouch_gui.document.document import Document
from retouch_gui.document.editor import Editor
from retouch_gui.document.opened import OpenPhoto, usable_display
from retouch_gui.widgets.text import for_tooltip
from retouch_gui.workers import Job

Index = QModelIndex | QPersistentModelIndex

_CELL = QSize(88, 76)
_THUMBNAIL_EDGE = 160  # enough for twice the usual pixel density
_Role = Qt.ItemDataRole


class FilmstripModel(QAbstractListModel):
    """Reads a thumbnail only once it is scrolled into view."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._session, self._worker = editor.session, editor.workers.thumbnails
        self.documents: list[Document] = []
        self._thumbnails: dict[Path, QImage] = {}  # a null image: it could not be read
        self._profile = self._session.display_profile
        self._session.document_edited.connect(self._touch)

    def reload(self) -> None:
        self.beginResetModel()
        self.documents = list(self._session.documents)
        paths = {document.path for document in self.documents}
        self._thumbnails = {
            path: self._thumbnails[path] for path in paths & self._thumbnails.keys()
        }
        self.endResetModel()

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.documents)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> str | None:
        document = self.documents[index.row()]
        if role in (_Role.DisplayRole, _Role.AccessibleTextRole):
            return document.path.name + (", edited" if document.edited else "")
        return for_tooltip(document.path.name) if role == _Role.ToolTipRole else None

    def thumbnail(self, document: Document) -> QImage | None:
        path, session = document.path, self._session
        if session.display_profile != self._profile:
            self._profile, self._thumbnails = session.display_profile, {}
            self._worker.cancel()
        if path not in self._thumbnails and document is session.wanted and not session.loading:
            self._thumbnails[path] = _of_open_photo(session.opened)
        # The photo that the user is waiting for has the processor first.
        if not (path in self._thumbnails or session.loading or self._worker.has(str(path))):
            done = partial(self._keep, document)
            work = partial(_read, path, self._profile)
            self._worker.submit(Job(str(path), work, done, lambda _: done(QImage())))
        return self._thumbnails.get(path)

    def _keep(self, document: Document, image: QImage) -> None:
        self._thumbnails[document.path] = image
        self._touch(document)

    def _touch(self, document: Document) -> None:
        if document in self.documents:
            index = self.index(self.documents.index(document))
            self.dataChanged.emit(index, index)


def _of_open_photo(opened: OpenPhoto | None) -> QImage:
    """Spare a second reading of what may be a huge file."""
    if not opened:
        return QImage()
    levels = list(opened.original.levels.values())
    large_enough = [level for level in levels if max(level.shape[:2]) >= _THUMBNAIL_EDGE]
    return rgb_image((large_enough or levels[:1])[-1][..., 2::-1])


def _read(path: Path, profile: str | None, progress: Progress) -> QImage:
    from engine.photo.reading import read_thumbnail

    return rgb_image(read_thumbnail(path, _THUMBNAIL_EDGE, usable_display(profile)[0]))


class _Cell(QStyledItemDelegate):
    def __init__(self, editor: Editor, model: FilmstripModel) -> None:
        super().__init__(model)
        self._session, self._model = editor.session, model
        self._badge = theme.icon("auto-fix", "#1b1b1b")
        self._broken = theme.icon("image-broken-variant", theme.DISABLED)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return _CELL

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        document = self._model.documents[index.row()]
        cell = QRectF(option.rect).adjusted(2.5, 4.5, -2.5, -2.5)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        is_open = document is self._session.wanted
        painter.setPen(QPen(QColor(theme.ACCENT), 1) if is_open else Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#505050" if selected else "#2e2e2e"))
        painter.drawRoundedRect(cell, 4, 4)
        image, room = self._model.thumbnail(document), cell.adjusted(4, 4, -4, -4)
        if image is not None and image.isNull():
            self._broken.paint(painter, room.adjusted(18, 18, -18, -18).toRect())
        elif image is not None:
            size = QSizeF(image.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            target = QRectF(room.topLeft(), size)
            target.moveCenter(room.center())
            painter.drawImage(target, image)
        if document.edited:
            badge = QRect(round(cell.right()) - 20, round(cell.bottom()) - 20, 16, 16)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.ACCENT))
            painter.drawEllipse(badge)
            self._badge.paint(painter, badge.adjusted(2, 2, -2, -2))
        painter.restore()


class Filmstrip(QListView):
    """A click opens a photo. With Ctrl or Shift it selects several, to paste on or export."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._session = editor.session
        self.photos = FilmstripModel(editor)
        self._following = False
        self.setObjectName("filmstrip")
        self.setAccessibleName("Filmstrip")
        self.setModel(self.photos)
        self.setItemDelegate(_Cell(editor, self.photos))
        self.setFlow(QListView.Flow.LeftToRight)
        self.setUniformItemSizes(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setFixedHeight(_CELL.height() + 11)
        bar = self.horizontalScrollBar()
        bar.setEnabled(False)
        bar.rangeChanged.connect(lambda low, high: bar.setEnabled(high > low))
        # What has scrolled out of view is no longer wanted; the repaint asks for the rest again.
        bar.valueChanged.connect(lambda: editor.workers.thumbnails.cancel())
        bar.valueChanged.connect(lambda: self.viewport().update())
        self.clicked.connect(self._open_selected)  # its loading may have been cancelled
        self._session.documents_changed.connect(self._reload)
        self._session.loading_changed.connect(self._follow)

    def wheelEvent(self, event: QWheelEvent) -> None:
        bar, turn = self.horizontalScrollBar(), event.angleDelta()
        bar.setValue(bar.value() - (turn.x() or turn.y()))

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        rows = sorted(index.row() for index in self.selectedIndexes())
        chosen = [self.photos.documents[row] for row in rows]
        wanted = self._session.wanted
        self._session.selected = chosen or ([wanted] if wanted else [])
        if not self._following:
            self._open_selected()

    def _open_selected(self) -> None:
        if len(self._session.selected) == 1:
            self._session.show(self._session.selected[0])

    def _reload(self) -> None:
        self.photos.reload()
        self._follow()

    def _follow(self) -> None:
        wanted = self._session.wanted
        if wanted and wanted in self.photos.documents:
            index = self.photos.index(self.photos.documents.index(wanted))
            if not self.selectionModel().isSelected(index):
                self._following = True
                only = QItemSelectionModel.SelectionFlag.ClearAndSelect
                self.selectionModel().setCurrentIndex(index, only)
                self._following = False
        self.viewport().update()

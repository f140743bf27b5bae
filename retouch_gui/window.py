"""The main window, which only puts the parts together."""

from PySide6.QtCore import QByteArray, QEvent, QMimeData, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.commands.panels import PanelCommands
from retouch_gui.document.editor import Editor
from retouch_gui.menus import build_menus
from retouch_gui.panels.notice_board import NoticeBoard
from retouch_gui.panels.status import StatusBar
from retouch_gui.panels.welcome import Welcome
from retouch_gui.widgets.text import for_title
from retouch_gui.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._closing = False
        self.editor = editor = Editor(self)
        self.commands = commands = Commands(editor, self)
        self.welcome = Welcome(editor, commands)
        self.workspace = Workspace(editor, commands)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.notice_board = NoticeBoard(
            editor.notices,
            self._pages,
            [self.workspace.canvas, self.workspace.grid, self.workspace.people.faces, self.welcome],
        )
        self.status = StatusBar(editor)
        self.setStatusBar(self.status)
        more = PanelCommands(editor, self, self.workspace)
        build_menus(
            self.menuBar(), commands, sliders=more.sliders, panels=more.panels, about=more.about
        )
        self.setStyleSheet(theme.style_sheet())
        self.setAcceptDrops(True)
        self._restore_geometry()

        self.workspace.hint_changed.connect(self.status.hint.setText)
        editor.session.documents_changed.connect(self._follow_session)
        editor.session.photo_changed.connect(self._follow_session)
        self._follow_session()
        editor.changed.emit()
        # The first layout and painting load fonts and icons. Better now than as a photo opens.
        self.workspace.grab()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the original
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.editor.session.add(_local_files(event.mimeData()))
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        # On some layouts the backslash needs AltGr, and is another key once that is let go.
        if event.key() in (Qt.Key.Key_Backslash, Qt.Key.Key_AltGr) and not event.isAutoRepeat():
            self.commands.viewing.original_released.start()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and not self.isActiveWindow():
            self.editor.view.set(original=False)  # the key's release will go elsewhere
        elif event.type() == QEvent.Type.ActivationChange:
            self.editor.look_for_changes()
        super().changeEvent(event)

    def close_anyway(self) -> None:
        """Close without asking about work that is under way."""
        self._closing = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        asking = (may_close(self.close_anyway) for may_close in self.editor.before_closing)
        if not (self._closing or all(asking)):
            event.ignore()
            return
        self._closing = True
        geometry = bytes(self.saveGeometry().data())
        self.editor.preferences.write("geometry", geometry)
        self.workspace.remember()
        self.hide()  # the threads may need a moment, and the window must not seem to hang
        self.editor.shut_down()
        event.accept()

    def _restore_geometry(self) -> None:
        saved = self.editor.preferences.read("geometry", bytes, b"")
        if not self.restoreGeometry(QByteArray(saved)):
            self.resize(self.screen().availableSize() * 0.85)
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _follow_session(self) -> None:
        session = self.editor.session
        name = f"{for_title(session.current.path.name)} – " if session.current else ""
        self.setWindowTitle(f"{name}Retouch")
        page = self.workspace if session.documents else self.welcome
        if page is not self._pages.currentWidget():
            self.editor.review.set(grid=False)
            self._pages.setCurrentWidget(page)
            self.workspace.canvas.setFocus()
            self.notice_board.arrange()


def _local_files(data: QMimeData) -> list[str]:
    return [url.toLocalFile() for url in data.urls() if url.isLocalFile()]

"""The empty window."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QVBoxLayout, QWidget

from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.widgets.controls import action_button, button, row
from retouch_gui.widgets.text import for_menu, for_tooltip, label

_CENTRED = Qt.AlignmentFlag.AlignHCenter
_MOST_RECENT = 6


class Welcome(QWidget):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._editor = editor
        self.setObjectName("welcome")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        logo = QLabel()
        logo.setPixmap(theme.app_icon().pixmap(QSize(88, 88), self.devicePixelRatioF()))
        self.open = action_button(commands.photos.open, "Open photos…", role="primary")
        self.open_folder = action_button(commands.photos.open_folder, "Open a folder…")
        self.sample = action_button(commands.photos.sample, "Try a sample")
        self.sample.setToolTip("A synthetic face with planted flaws. It shows no real person.")
        for each in (self.open, self.open_folder, self.sample):
            each.setMinimumSize(140, 32)
        zone = QFrame()
        zone.setObjectName("dropZone")
        inside = QVBoxLayout(zone)
        inside.setContentsMargins(80, 40, 80, 44)
        inside.setSpacing(10)
        inside.addWidget(logo, 0, _CENTRED)
        inside.addWidget(label("Drop portraits or a folder here", role="title"), 0, _CENTRED)
        inside.addWidget(
            label("JPEG, raw, TIFF, HEIC, PNG, PSD and more", role="note"), 0, _CENTRED
        )
        inside.addSpacing(14)
        inside.addWidget(row(self.open, self.open_folder, self.sample), 0, _CENTRED)

        self._heading = label("Recent", role="heading")
        self.recent: list[QPushButton] = []
        self._list = QVBoxLayout()
        self._list.setSpacing(0)
        column = QVBoxLayout(self)
        column.addStretch(2)
        column.addWidget(zone, 0, _CENTRED)
        column.addSpacing(18)
        column.addWidget(self._heading, 0, _CENTRED)
        column.addLayout(self._list)
        column.addStretch(3)

    def showEvent(self, event: QShowEvent) -> None:
        for link in self.recent:
            link.hide()
            link.deleteLater()
        self.recent = []
        session = self._editor.session
        for shoot in list(session.recent)[:_MOST_RECENT]:
            name = self.fontMetrics().elidedText(shoot.name, Qt.TextElideMode.ElideMiddle, 420)
            link = button(for_menu(name), role="link", tip=for_tooltip(str(shoot.sources[0])))
            link.clicked.connect(lambda _=False, shoot=shoot: session.resume(shoot))
            self._list.addWidget(link, 0, _CENTRED)
            self.recent.append(link)
        self._heading.setVisible(bool(self.recent))

"""Notices, floating over the top of the photo so that nothing shifts when one appears."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPlainTextEdit, QWidget

from retouch_gui import theme
from retouch_gui.notices import Notice, Notices
from retouch_gui.widgets.controls import button, icon_button
from retouch_gui.widgets.text import label

_ICONS = {
    "news": ("information-outline", theme.MUTED),
    "warning": ("alert-outline", theme.ACCENT),
    "error": ("alert-circle-outline", theme.DANGER),
}
_MOST_SHOWN = 3
_WIDEST = 620
_NEWS_MS, _NEWS_WITH_BUTTON_MS = 3500, 9000


class NoticeCard(QFrame):
    def __init__(self, notice: Notice, notices: Notices, parent: QWidget) -> None:
        super().__init__(parent)
        self.notice = notice
        self.setObjectName("notice")
        self.setProperty("role", notice.level)
        self.setAccessibleName(notice.text)
        sign = QLabel()
        sign.setPixmap(
            theme.icon(*_ICONS[notice.level]).pixmap(QSize(18, 18), self.devicePixelRatioF())
        )
        self._text = label(notice.text, wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dismiss = QAction(theme.icon("close"), "Dismiss", self)
        dismiss.triggered.connect(lambda: notices.withdraw(notice.topic))
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 7, 7, 7)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        grid.addWidget(sign, 0, 0)
        grid.addWidget(self._text, 0, 1)
        grid.addWidget(icon_button(dismiss), 0, 3)
        if remedy := notice.remedy:
            go = button(remedy.text)
            go.clicked.connect(dismiss.trigger)
            go.clicked.connect(lambda: remedy.run())
            grid.addWidget(go, 0, 2)
        if notice.details:
            details = QPlainTextEdit(readOnly=True)
            details.setPlainText("\n".join(notice.details))
            details.setAccessibleName("Details")
            details.setFixedHeight(90)
            grid.addWidget(details, 1, 1, 1, 2)
        if notice.level == "news":
            wait = _NEWS_WITH_BUTTON_MS if notice.remedy else _NEWS_MS
            QTimer.singleShot(wait, dismiss, dismiss.trigger)

    def size_within(self, room: int) -> QSize:
        """Return the size that keeps the text on one line if there is room."""
        line = self.fontMetrics().size(0, self.notice.text).width() + 8
        around = self.sizeHint().width() - self._text.sizeHint().width()
        width = min(_WIDEST if self.notice.details else line + around, _WIDEST, room)
        return QSize(width, self.heightForWidth(width))


class NoticeBoard(QObject):
    """Shows the newest few. Older ones come forward as those are dismissed."""

    def __init__(self, notices: Notices, over: QWidget) -> None:
        super().__init__(over)
        self._notices, self._over = notices, over
        self.cards: dict[str, NoticeCard] = {}
        notices.posted.connect(self._post)
        notices.withdrawn.connect(self._withdraw)
        over.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.arrange()
        return False

    def _post(self, notice: Notice) -> None:
        self._withdraw(notice.topic)
        self.cards[notice.topic] = NoticeCard(notice, self._notices, self._over)
        self.arrange()

    def _withdraw(self, topic: str) -> None:
        if card := self.cards.pop(topic, None):
            card.hide()
            card.deleteLater()
            self.arrange()

    def arrange(self) -> None:
        top, room = 48, self._over.width()
        for place, card in enumerate(reversed(self.cards.values())):
            card.setVisible(place < _MOST_SHOWN)
            if place < _MOST_SHOWN:
                size = card.size_within(room - 24)
                card.setGeometry((room - size.width()) // 2, top, size.width(), size.height())
                card.raise_()
                top += size.height() + 6

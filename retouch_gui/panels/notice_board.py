"""Notices, floating at the foot of the photo: nothing shifts, and no face is covered."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPlainTextEdit, QVBoxLayout, QWidget

from retouch_gui import theme
from retouch_gui.notices import Notice, Notices
from retouch_gui.widgets.controls import button, icon_button
from retouch_gui.widgets.text import label, show_text

_ICONS = {
    "news": ("information-outline", theme.MUTED),
    "warning": ("alert-outline", theme.ACCENT),
    "error": ("alert-circle-outline", theme.DANGER),
}
_WIDEST = 680
_GAP = 8
_MOST_LINES = 5  # of details, before they scroll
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
        self.more = label(role="note")
        self.more.setToolTip("Dismiss this one to see the next.")
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 7, 7, 7)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        grid.addWidget(sign, 0, 0)
        grid.addWidget(self._text, 0, 1)
        grid.addWidget(icon_button(dismiss), 0, 4)
        grid.addWidget(self.more, 0, 3)
        remedies = QVBoxLayout()
        grid.addLayout(remedies, 0, 2)
        for remedy in filter(None, (notice.remedy, notice.other_remedy)):
            go = button(remedy.text)
            go.clicked.connect(dismiss.trigger)
            go.clicked.connect(lambda _=False, run=remedy.run: run())
            remedies.addWidget(go)
        if notice.details:
            details = QPlainTextEdit(readOnly=True)
            details.setPlainText("\n".join(notice.details))
            details.setAccessibleName("Details")
            lines = min(len(notice.details) + 1, _MOST_LINES)  # one more, as a line may wrap
            details.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 12)
            grid.addWidget(details, 1, 1, 1, 3)
        if notice.lasting and notice.level != "error":
            # A long job may end while nobody looks, so its report waits for a later step.
            QTimer.singleShot(_NEWS_WITH_BUTTON_MS, self, self._age)
        elif notice.level == "news":
            wait = _NEWS_WITH_BUTTON_MS if notice.remedy else _NEWS_MS
            QTimer.singleShot(wait, dismiss, dismiss.trigger)

    def _age(self) -> None:
        self.notice = replace(self.notice, lasting=False)

    def size_within(self, room: int) -> QSize:
        """Return the size that keeps the text on one line if there is room."""
        line = self.fontMetrics().size(0, self.notice.text).width() + 8
        around = self.sizeHint().width() - self._text.sizeHint().width()
        width = min(_WIDEST if self.notice.details else line + around, _WIDEST, room)
        return QSize(width, self.heightForWidth(width))


class NoticeBoard(QObject):
    """Shows the newest problem and the newest news. An older problem waits behind the newest."""

    def __init__(self, notices: Notices, over: QWidget, stages: Sequence[QWidget]) -> None:
        """Cards lie at the foot of the first of `stages` that is visible."""
        super().__init__(over)
        self._notices, self._over, self._stages = notices, over, stages
        self.cards: dict[str, NoticeCard] = {}
        notices.posted.connect(self._post)
        notices.withdrawn.connect(self._withdraw)
        notices.moved_on.connect(self._clear)
        for stage in stages:
            stage.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self.arrange()
        return False

    def _post(self, notice: Notice) -> None:
        same = [topic for topic, card in self.cards.items() if card.notice.text == notice.text]
        self._withdraw(notice.topic, *same)
        self.cards[notice.topic] = NoticeCard(notice, self._notices, self._over)
        self.arrange()

    def _clear(self) -> None:
        self._withdraw(*(topic for topic, card in self.cards.items() if not card.notice.lasting))

    def _withdraw(self, *topics: str) -> None:
        if leaving := [self.cards.pop(topic) for topic in self.cards.keys() & topics]:
            for card in leaving:
                card.hide()
                card.deleteLater()
            self.arrange()

    def arrange(self) -> None:
        stage = next((each for each in self._stages if each.isVisible()), self._over)
        room = QRect(stage.mapTo(self._over, QPoint()), stage.size())
        news = [card for card in self.cards.values() if card.notice.level == "news"]
        problems = [card for card in self.cards.values() if card not in news]
        shown, bottom = problems[-1:] + news[-1:], room.bottom()
        for card in self.cards.values():
            waiting = len(problems) - 1 if card in problems else 0
            show_text(card.more, f"+{waiting} more" if waiting else None)
            card.setVisible(card in shown)
        for card in shown:
            size = card.size_within(room.width() - 2 * _GAP)
            bottom -= size.height() + _GAP
            card.setGeometry(QRect(QPoint(room.center().x() - size.width() // 2, bottom), size))
            card.raise_()

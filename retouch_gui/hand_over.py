"""Photos that macOS hands over. They come one by one as events, and not as arguments."""

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent

from retouch_gui.document.session import Session

_GATHERING_MS = 150


class HandOver(QObject):
    """An event filter for the application."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._paths: list[str] = []
        self.gathering = QTimer(self, singleShot=True, interval=_GATHERING_MS)
        self.gathering.timeout.connect(self._open)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._paths.append(event.file())
            self.gathering.start()
        return False

    def _open(self) -> None:
        """They are a shoot of their own, as elsewhere; but they join others that were handed."""
        session, paths, self._paths = self._session, self._paths, []
        joins = session.documents and all(each.handed_over for each in session.documents)
        (session.add if joins else session.start_shoot)(paths, handed_over=True)

"""Noticing that another program has saved the open photo."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from engine.core.geometry import MAX_STEP
from engine.storage.identity import FileState, file_state
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices
from retouch_gui.workers import Job, Worker

_EVERY_MS = 1000
_SETTLE_MS = 250  # a file that is unchanged for this long is taken to be written in full


class Watch(QObject):
    """Asks the disk again and again: a network drive would tell nobody of a change."""

    def __init__(self, session: Session, worker: Worker, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._worker, self._notices = session, worker, notices
        self._seen: FileState | None = None
        self._tried: FileState | None = None  # a file that cannot be read is tried only once
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.look)
        session.photo_changed.connect(self.look)

    def look(self) -> None:
        if document := self._session.current:
            path = document.path
            self._worker.submit(Job("watch", lambda _: file_state(path), self._compare, rank=-1))
        else:
            self._worker.cancel("watch")

    def _compare(self, state: FileState | None) -> None:
        session, steady = self._session, state == self._seen
        self._seen = state
        differs = session.opened and state not in (session.opened.state, self._tried, None)
        self._timer.start(_SETTLE_MS if differs else _EVERY_MS)
        if differs and steady and session.opened and not (session.loading or session.dragging):
            self._tried, glimpse = state, _glimpse(session.opened)
            session.reload()
            session.when_up_to_date(partial(self._tell, glimpse))

    def _tell(self, glimpse: bytes) -> None:
        """A new keyword or rating in the file is not worth a word."""
        if (opened := self._session.opened) and _glimpse(opened) != glimpse:
            self._notices.post(
                f"{opened.path.name} was changed by another program, and read again."
            )


def _glimpse(opened: OpenPhoto) -> bytes:
    return opened.original.levels[MAX_STEP].tobytes()

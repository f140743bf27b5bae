"""The order of the shoot's photos in the window, which is also that of an export's numbers."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.core.progress import Progress
from engine.photo.ordering import Order, by_time, name_order
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices
from retouch_gui.preferences import Preferences
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job, Worker

_KEY = "order"


class ShootOrder(QObject):
    """By name, photos that are added later go to the end until the order is asked for again."""

    def __init__(
        self, session: Session, worker: Worker, notices: Notices, preferences: Preferences
    ) -> None:
        super().__init__(session)
        self._session, self._worker = session, worker
        self._notices, self._preferences = notices, preferences
        self.order: Order = "time" if preferences.read("order", str, "") == "time" else "name"
        self._times: dict[Path, datetime | None] = {}
        session.documents_changed.connect(self._follow)

    def use(self, order: Order) -> None:
        self.order, self._times = order, {}
        self._preferences.write("order", order)
        self._worker.cancel(_KEY)
        if order == "name":
            self._arrange(sorted(self._paths, key=name_order))
        self._follow(asked=True)

    @property
    def _paths(self) -> list[Path]:
        return [document.path for document in self._session.documents]

    def _follow(self, *, asked: bool = False) -> None:
        if self.order == "name":
            return
        if unknown := [path for path in self._paths if path not in self._times]:
            work, done = partial(_times_of, unknown), partial(self._take, asked)
            self._worker.submit(Job(_KEY, work, done, title="Sorting" * asked))
        else:
            self._arrange(by_time(self._paths, self._times))

    def _take(self, asked: bool, times: dict[Path, datetime | None]) -> None:
        self._times |= times
        if asked and (undated := [path.name for path, time in times.items() if time is None]):
            text = f"{counted(len(undated), 'photo')} without a time taken will come last."
            self._notices.post(text, details=tuple(undated))
        self._follow()

    def _arrange(self, paths: list[Path]) -> None:
        if paths != self._paths:
            by_path = {document.path: document for document in self._session.documents}
            self._session.arrange([by_path[path] for path in paths])


def _times_of(paths: list[Path], progress: Progress) -> dict[Path, datetime | None]:
    from engine.photo.facts import read_time

    times = {}
    for index, path in enumerate(paths):
        progress(index / len(paths), path.name)
        times[path] = read_time(path)
    return times

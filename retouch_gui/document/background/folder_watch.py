"""Noticing photos that come into the shoot's folders, are renamed there, or go."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from engine.core.progress import Progress
from engine.storage.folders import names_in
from engine.storage.identity import FileState, file_state
from retouch_gui.document.session import Session
from retouch_gui.document.state.shoots import Pairs, ShootListing, listed
from retouch_gui.notices import Notices
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job, Workers

_EVERY_MS = 2000
_KEY = "folders"


@dataclass(frozen=True)
class _Scan:
    names: object  # all that the folders held
    listing: ShootListing
    arrived: dict[Path, FileState | None]
    gone: set[Path]


class FolderWatch(QObject):
    def __init__(self, session: Session, workers: Workers, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._workers, self._notices = session, workers, notices
        self._names: object = None
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    def look(self, then: Callable[[], None] | None = None) -> None:
        """Bring the shoot in step with its folders, and after that call `then`."""
        session, shoot = self._session, self._session.shoot

        def done(scan: _Scan | None) -> None:
            if scan and session.shoot is shoot:
                self._follow(scan)
            if then:
                then()

        known = {document.path for document in session.documents}
        work = partial(_scan, list(shoot.sources), session.pairs, known, self._names)
        self._workers.disk.submit(Job(None if then else _KEY, work, done, rank=1))

    def use_pairs(self, pairs: Pairs) -> None:
        self._session.use_pairs(pairs)
        self._names = None
        self.look()

    def _poll(self) -> None:
        # An export into one of the folders is known for what it is only once it is recorded.
        is_busy = self._workers.tasks.busy or self._workers.disk.has(_KEY)
        if self._session.documents and not is_busy:
            self.look()

    def _follow(self, scan: _Scan) -> None:
        session, self._names = self._session, scan.names
        present = {document.path: document for document in session.documents}
        arrived = {
            path: state
            for path, state in scan.arrived.items()
            if path not in present and path not in session.shoot.closed
        }
        hidden = {twin: path for path, twin in scan.listing.twins.items()}
        by_state = {state: path for path, state in arrived.items() if state}
        leaving = {
            each: hidden.get(path) or by_state.get(each.state or (0, 0, 0))
            for path, each in present.items()
            if path in scan.gone or path in hidden
        }
        # The open photo's pixels may be all that is left of it.
        leaving = {each: to for each, to in leaving.items() if to or each is not session.wanted}
        session.follow_folders(scan.listing, list(arrived), leaving)
        new, lost = arrived.keys() - leaving.values(), [d for d, to in leaving.items() if not to]
        if new:
            self._notices.post(f"Added {counted(len(new), 'photo')} from the folder.", lasting=True)
        if lost:
            text = f"Took out {counted(len(lost), 'photo')} that the folder no longer holds."
            details = tuple(str(each.path) for each in lost)
            self._notices.post(text, "warning", topic=_KEY, details=details, lasting=True)


def _scan(
    sources: list[Path], pairs: Pairs, known: set[Path], before: object, progress: Progress
) -> _Scan | None:
    """Return None if no file has come or gone."""
    from engine.shoot.exported import export_at

    held = {folder: names_in(folder) for folder in {path.parent for path in known} | {*sources}}
    names = {at: [n for n in own if n[0] != "." and n[-5:] != ".json"] for at, own in held.items()}
    if names == before:
        return None
    listing = listed(sources, False, pairs, progress, shown=known)
    new = (path for path in listing.photos if path not in known and not export_at(path))
    there = {folder / name for folder, own in held.items() for name in own}
    gone = {path for path in known - there if held[path.parent]}  # a card that is out may come back
    return _Scan(names, listing, {path: file_state(path) for path in new}, gone)

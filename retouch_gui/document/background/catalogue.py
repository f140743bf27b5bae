"""What is known of each photo without opening it: edits, stars, exports and faces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.shoot.rating import Rating
from engine.storage.identity import FileState, file_state
from retouch_gui.document.pixels.thumbnail_jobs import known_face_count
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.history import ShootStep
from retouch_gui.notices import Notices
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.shoot.status import Status

    _Facts = tuple[FileState | None, Status, int | None]

_Verdict = tuple[int | None, bool | None]  # stars, and whether rejected; None keeps that part

_SLICE = 25  # photos in a job, so that a save never waits for the whole shoot
_DELIVERY = {"never": None, "current": "exported", "changed": "changed"}


class Catalogue(QObject):
    def __init__(self, session: Session, worker: Worker, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._worker, self._notices = session, worker, notices
        self._queue: dict[Document, None] = {}
        self._known: set[Document] = set()
        self._rated: set[Document] = set()  # since the disk was last asked
        session.documents_changed.connect(self._take_in)
        session.document_committed.connect(lambda document: self.refresh([document]))

    def refresh(self, documents: Iterable[Document]) -> None:
        self._queue |= dict.fromkeys(documents)
        if self._queue and not self._worker.has("catalogue"):
            some = list(islice(self._queue, _SLICE))
            for document in some:
                del self._queue[document]
            self._rated.clear()
            work = partial(_look_up, [document.path for document in some])
            self._worker.submit(Job("catalogue", work, partial(self._enter, some), rank=2))

    def refresh_paths(self, paths: Iterable[Path]) -> None:
        chosen = set(paths)
        self.refresh(each for each in self._session.documents if each.path in chosen)

    def rate(
        self, documents: Iterable[Document], stars: int | None = None, rejected: bool | None = None
    ) -> None:
        """Set the stars or the flag, and keep the other, as one step to undo."""
        asked = dict.fromkeys(documents, (stars, rejected))
        former = {
            each: (
                None if stars is None else each.rating,
                None if rejected is None else each.rejected,
            )
            for each in asked
        }
        if all(former[each] == asked[each] and each.state for each in asked):
            return
        label = "Reject" if rejected else "Unreject" if stars is None else counted(stars, "star")
        label += f" on {counted(len(asked), 'photo')}" * (len(asked) > 1)
        do, undo = partial(self._rate, asked, former), partial(self._rate, former, {})
        self._session.history.shoot.push(ShootStep(label, do, undo))

    def _rate(self, ratings: dict[Document, _Verdict], former: dict[Document, _Verdict]) -> None:
        """`former` learns what the disk held, which the window may not have known yet."""
        for document, (stars, rejected) in ratings.items():
            self._rated.add(document)
            self._session.note(
                document,
                rating=document.rating if stars is None else stars,
                rejected=document.rejected if rejected is None else rejected,
            )
            work = partial(_save_rating, document.path, stars, rejected)
            done = partial(self._saved, document, former)
            self._worker.submit(Job(None, work, done, self._not_saved, essential=True))

    def _saved(self, document: Document, former: dict[Document, _Verdict], was: _Verdict) -> None:
        former[document] = was
        if document.state is None:  # the part that was kept is not known here yet
            self.refresh([document])

    def _not_saved(self, error: RetouchError) -> None:
        text = f"The stars or flags are not saved. {error}"
        self._notices.post(text, "error", topic="rating", lasting=True)

    def _take_in(self) -> None:
        """Begin a little before the photo that opens, which is where the filmstrip stands."""
        session = self._session
        new = [each for each in session.documents if each not in self._known]
        self._known = set(session.documents)
        self._queue = {each: None for each in self._queue if not each.closed}
        paths, current = [each.path for each in new], session.shoot.current
        start = max(paths.index(current) - _SLICE, 0) if current in paths else 0
        self.refresh([*new[start:], *new[:start]])

    def _enter(self, documents: Sequence[Document], facts: Sequence[_Facts]) -> None:
        session = self._session
        for document, (state, status, faces) in zip(documents, facts, strict=True):
            if document.closed:
                continue
            if not document.restored:
                session.sidecars.hand_to(document, status.saved)
            if document not in self._rated:
                session.note(document, rating=status.rating.stars, rejected=status.rating.rejected)
            if state != document.state:
                session.note(document, state=state, faces=faces, problem=None)
            elif document.faces is None:
                session.note(document, faces=faces)
            session.note(document, delivery=_DELIVERY[status.exported])
        self.refresh(())


def _look_up(paths: list[Path], progress: Progress) -> list[_Facts]:
    from engine.shoot.status import photo_status

    states = {path: file_state(path) for path in paths}
    return [
        (state, photo_status(path), known_face_count(path, state)) for path, state in states.items()
    ]


def _save_rating(
    path: Path, stars: int | None, rejected: bool | None, progress: Progress
) -> _Verdict:
    """Return the parts that it replaced."""
    from engine.shoot.sidecar import save_rating
    from engine.shoot.status import photo_status

    was = photo_status(path).rating
    replaced = None if stars is None else was.stars, None if rejected is None else was.rejected
    stars, rejected = (
        was.stars if stars is None else stars,
        was.rejected if rejected is None else rejected,
    )
    if (rating := Rating(stars, rejected)) != was:
        save_rating(path, rating)
    return replaced

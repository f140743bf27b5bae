"""A second photo that stays beside the open one, to compare the two."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Recipe
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.rendering import rendered_and_kept
from retouch_gui.document.pixels.results import Rendering
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Notices
from retouch_gui.workers import Job, Worker

_KEY = "reference"


class Reference(QObject):
    changed = Signal()

    def __init__(self, session: Session, worker: Worker, notices: Notices) -> None:
        super().__init__(session)
        self._session, self._worker, self._notices = session, worker, notices
        self.document: Document | None = None
        self.opened: OpenPhoto | None = None
        self.frame = Rendering()
        self._asked_for: object = None
        session.documents_touched.connect(self._follow)
        session.documents_changed.connect(self._follow)

    def toggle(self) -> None:
        """Compare the two selected photos, or else keep this one and go on to the next."""
        session = self._session
        if self.document or not session.current:
            self.show(None)
        elif others := [each for each in session.selected if each is not session.current]:
            self.show(others[0])
            session.select([])  # so that a star or a flag is for the open one alone
        else:
            self.show(session.current)
            session.step(1 if session.neighbour(1) else -1)

    def swap(self) -> None:
        session, kept = self._session, self.document
        if kept and session.current:
            self.show(session.current)
            session.select([kept])
            session.show(kept)

    def show(self, document: Document | None) -> None:
        session = self._session
        self._worker.cancel(_KEY)
        self.document, self.opened, self.frame, self._asked_for = document, None, Rendering(), None
        if document:
            self.opened = session.opened if document is session.current else None
            session.sidecars.restore([document], self._follow)
        self.changed.emit()

    def _follow(self) -> None:
        document, opened = self.document, self.opened
        if not (document and document.restored):
            return
        if document.closed:
            self.show(None)
            return
        recipe, profile = document.settled, self._session.display_profile
        if (inputs := (recipe.retouch_alone, document.state, profile)) != self._asked_for:
            self._asked_for = inputs
            is_current = opened and (opened.state, opened.profile) == inputs[1:]
            known = opened if opened and is_current and opened.suits(recipe) else None
            work = partial(_prepared, document.path, profile, recipe, known)
            self._worker.submit(Job(_KEY, work, self._take, self._fail, title="Comparing", rank=-1))
        self.changed.emit()

    def _take(self, result: tuple[OpenPhoto, Rendering]) -> None:
        self.opened, self.frame = result
        self.changed.emit()

    def _fail(self, error: RetouchError) -> None:
        self.show(None)
        self._notices.error(str(error))


def _prepared(
    path: Path, profile: str | None, recipe: Recipe, opened: OpenPhoto | None, progress: Progress
) -> tuple[OpenPhoto, Rendering]:
    opened = opened or OpenPhoto(path, profile, recipe, progress)
    with opened.renderer() as renderer:
        opened.heads = renderer.heads(recipe, progress)
    return opened, rendered_and_kept(opened, recipe, progress)

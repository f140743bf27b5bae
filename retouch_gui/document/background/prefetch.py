"""Preparing the next and the previous photo while the user looks at this one."""

from functools import partial

from PySide6.QtCore import QObject

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Recipe
from retouch_gui.document.current.analysis import analyse_ahead
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.thumbnail_jobs import render_thumbnails
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.review import Review
from retouch_gui.workers import Job, Worker

_MOST_PIXELS = 125_000_000
"""Of both neighbours together, each taken to be as large as the open photo."""


class Prefetcher(QObject):
    """Fills `session.prepared`. Reading and rendering are two jobs, so a step can use the first."""

    def __init__(self, session: Session, review: Review, worker: Worker) -> None:
        super().__init__(session)
        self._session, self._review, self._worker = session, review, worker
        self._working_on: Document | None = None
        self._failed: set[Document] = set()  # opening them will say why
        session.photo_changed.connect(self._failed.clear)
        for signal in (session.loading_changed, session.documents_changed, review.changed):
            signal.connect(self._go_on)
        session.documents_touched.connect(self._follow_edits)

    def _neighbours(self) -> list[Document]:
        session = self._session
        if not session.opened or self._review.options.grid:
            return []
        both = filter(None, (session.neighbour(1), session.neighbour(-1)))
        return list(both)[: _MOST_PIXELS // session.opened.frame.area]

    def _follow_edits(self, touched: set[Document]) -> None:
        if not touched.isdisjoint(self._session.prepared):
            self._go_on()

    def _go_on(self) -> None:
        session, neighbours = self._session, self._neighbours()
        for document in session.prepared.keys() - neighbours:
            opened, recipe = session.prepared.pop(document), document.settled
            if (
                opened.result
                and opened.result.patches
                and opened.thumbnailed != recipe == opened.result.recipe
            ):
                # The user has jumped away from it. Keep its result while that costs little.
                self._worker.submit(
                    Job("left", partial(render_thumbnails, opened, recipe), failed=_ignore)
                )
        if self._working_on not in neighbours:
            self._worker.cancel("ahead")
        if session.loading or self._worker.has("ahead"):
            return
        for document in neighbours:
            if document not in self._failed and (job := self._next_job(document)):
                self._working_on = document
                self._worker.submit(job)
                return

    def _next_job(self, document: Document) -> Job | None:
        opened, recipe = self._session.prepared.get(document), document.recipe
        failed = partial(self._fail, document)
        if not (opened and opened.state == document.state and opened.suits(recipe)):
            return Job(
                "ahead", self._session.opener(document), partial(self._keep, document), failed
            )
        if not (opened.thumbnailed == recipe and opened.result and opened.result.recipe == recipe):
            work = partial(_prepare, opened, recipe)
            return Job("ahead", work, partial(self._prepared, document), failed)
        return None

    def _keep(self, document: Document, opened: OpenPhoto) -> None:
        session = self._session
        if opened.profile == session.display_profile:
            session.prepared[document] = opened
            session.note(document, state=opened.state)
            if not document.restored:
                session.sidecars.hand_to(document, opened.saved)
        self._go_on()

    def _prepared(self, document: Document, faces: int) -> None:
        self._session.note(document, faces=faces)
        self._go_on()

    def _fail(self, document: Document, error: RetouchError) -> None:
        self._failed.add(document)
        self._go_on()


def _ignore(error: RetouchError) -> None:
    """The photo is then rendered again when it is needed."""


def _prepare(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> int:
    if faces := render_thumbnails(opened, recipe, progress):
        analyse_ahead(opened, recipe, progress)
    return faces

"""Describing the faces of a shoot's photos, in the background."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.processes import IdleProcess
from engine.core.progress import Cancelled, Progress
from engine.people.found import FoundFaces, forget_all
from engine.recipe import Corrections
from engine.storage.identity import FileState
from retouch_gui.document.background.retouch_all import WORTH_A_PROCESS, RetouchAll
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.preferences import Preferences
from retouch_gui.workers import Job, Worker, explained

STARTS_BY_ITSELF = True  # until the user says otherwise

_KEY = "find people"
_SLICE = 50  # photos that a job looks for in the cache
_GROWTH = 0.2  # of the photos that are described, by which they grow between two groupings

_Task = tuple[Path, Corrections]
_Answer = FoundFaces | RetouchError


class FaceSearch(QObject):
    found_more = Signal()  # enough to group them again
    progressed = Signal()

    def __init__(
        self, session: Session, retouch_all: RetouchAll, worker: Worker, preferences: Preferences
    ) -> None:
        super().__init__(session)
        self._session, self._retouch_all, self._worker = session, retouch_all, worker
        self._preferences = preferences
        self.found: dict[Path, FoundFaces] = {}
        self.is_automatic = preferences.read("find_people", bool, STARTS_BY_ITSELF)
        self._is_wanted: bool | None = None  # in this shoot. None: if it is automatic
        self._inputs: dict[Document, tuple[FileState | None, Corrections]] = {}  # when described
        self._untold = 0
        self._may_have_process = False
        self._process = IdleProcess(_describe)
        for signal in (session.documents_changed, session.documents_touched, retouch_all.changed):
            signal.connect(self._go_on)
        session.shoot_started.connect(self._start_over)

    @property
    def is_on(self) -> bool:
        by_itself = self.is_automatic and len(self._session.documents) > 1
        return by_itself if self._is_wanted is None else self._is_wanted

    @property
    def waiting(self) -> list[Document]:
        documents = self._session.documents if self.is_on else ()
        known = (each for each in documents if each.restored and each.state and not each.problem)
        return [each for each in known if self._inputs.get(each) != _inputs(each)]

    def begin(self, *, even_if_forgotten: bool = False) -> None:
        if self._is_wanted is None or even_if_forgotten:
            self._is_wanted = True
        self._go_on()

    def set_automatic(self, on: bool) -> None:
        self.is_automatic = on
        self._preferences.write("find_people", on)
        self._go_on()

    def forget(self, then: Callable[[int], None]) -> None:
        """Delete all descriptions, and describe no face of this shoot until asked to."""
        self._start_over()
        self._is_wanted = False
        self._worker.submit(Job(None, lambda _: forget_all(), then, rank=-1, essential=True))
        self.found_more.emit()

    def _start_over(self) -> None:
        self._worker.cancel(_KEY)
        self._rest()
        self.found, self._inputs, self._is_wanted = {}, {}, None

    def _go_on(self) -> None:
        if self._worker.has(_KEY):
            return
        waiting = () if self._retouch_all.running else self.waiting
        if self._untold and (not waiting or self._untold >= _GROWTH * len(self.found)):
            self._untold = 0
            self.found_more.emit()
        if not waiting:
            self._rest()
            return
        asked = {document: _inputs(document) for document in islice(waiting, _SLICE)}
        tasks = [(document.path, corrections) for document, (_, corrections) in asked.items()]
        describe = self._process.run if len(waiting) >= WORTH_A_PROCESS else _describe
        self._may_have_process = len(waiting) >= WORTH_A_PROCESS or self._may_have_process
        work, done = partial(_some_of, tasks, describe), partial(self._enter, asked)
        self._worker.submit(Job(_KEY, work, done, rank=6))

    def _rest(self) -> None:
        if self._may_have_process:
            self._may_have_process = False
            self._worker.submit(Job(None, lambda _: self._process.dismiss(), essential=True))

    def close(self) -> None:
        self._worker.cancel(_KEY)
        self._rest()

    def _enter(
        self,
        asked: dict[Document, tuple[FileState | None, Corrections]],
        answers: dict[Path, _Answer | None],
    ) -> None:
        for document, inputs in asked.items():
            if document.path in answers and not document.closed:
                self._inputs[document] = inputs
                self._untold += 1
                if isinstance(found := answers[document.path], FoundFaces):
                    self.found[document.path] = found
                    if document.faces is None:
                        self._session.note(document, faces=len(found.faces))
                else:  # opening the photo will say why
                    self.found.pop(document.path, None)
        self.progressed.emit()
        self._go_on()


def _inputs(document: Document) -> tuple[FileState | None, Corrections]:
    return document.state, document.settled.corrections.of_faces


def _some_of(
    tasks: list[_Task], describe: Callable[[_Task, Progress], _Answer | None], progress: Progress
) -> dict[Path, _Answer | None]:
    """Return all that the cache has, or else the first."""
    from engine.shoot.people import known_faces

    known = {path: found for path, own in tasks if (found := known_faces(path, own))}
    return {**known} or {tasks[0][0]: describe(tasks[0], progress)}


def _describe(task: _Task, progress: Progress) -> _Answer:
    from engine.shoot.people import describe_faces

    try:
        return describe_faces(*task, progress)
    except Cancelled:
        raise
    except Exception as error:
        return explained(error)

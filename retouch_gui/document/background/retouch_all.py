"""Retouching many photos in the background, while the user goes on."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Recipe
from engine.tools.looks import retouched
from retouch_gui.document.background.many import Change, ManyEdits
from retouch_gui.document.background.thumbnails import Thumbnails
from retouch_gui.document.pixels.thumbnail_jobs import Found, ThumbnailProcess, open_and_render
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document, SharedEdit
from retouch_gui.notices import Level, Notices
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job, Worker

_KEY = "retouch all"
_EDITED_MEANWHILE = "edited meanwhile"
WORTH_A_PROCESS = 10  # photos; starting one takes about as long as one of them


class RetouchAll(QObject):
    """Each photo gets its edit as it is finished. One that the user edits first keeps theirs."""

    changed = Signal()  # it began, got more to do, or ended

    def __init__(
        self,
        session: Session,
        many: ManyEdits,
        thumbnails: Thumbnails,
        worker: Worker,
        notices: Notices,
    ) -> None:
        super().__init__(session)
        self._session, self._many, self._thumbnails = session, many, thumbnails
        self._worker, self._notices = worker, notices
        self._queue: dict[Document, tuple[Recipe | None, Change]] = {}  # with its edits back then
        self._edit: SharedEdit | None = None
        self._working_on: Document | None = None
        self._counts: Counter[str] = Counter()
        self._problems: list[str] = []
        self._passed_over: dict[Document, str] = {}  # with why
        self._process = ThumbnailProcess()
        thumbnails.promised = self._queue
        session.documents_changed.connect(self._stop_with_the_shoot)

    @property
    def running(self) -> bool:
        return self._edit is not None

    def start(
        self,
        documents: Sequence[Document],
        change: Change = retouched,
        passed_over: Mapping[Document, str] | None = None,
    ) -> None:
        """Begin, or add to the work under way. Their saved edits must be known.

        `passed_over` is for the report: why each of the others was not chosen.
        """
        self._queue |= {document: (document.edits, change) for document in documents}
        if not self.running:
            self._edit = self._many.begin("Retouch of many photos")
            self._counts, self._problems = Counter(), []
            self._passed_over = dict(passed_over or {})
            self._notices.withdraw(_KEY)
            self._go_on()
        self.changed.emit()

    def hurry(self, document: Document) -> None:
        """Give the open photo its edit now that its faces are known. The preview renders it."""
        if document in self._queue:
            self._give_edit(document)
            if document.retouched:
                self._thumbnails.make(document)  # which keeps its result for the export

    def cancel(self) -> None:
        if self.running:
            self._report()
            self._stop()

    def _stop_with_the_shoot(self) -> None:
        if self.running and all(document.closed for document in self._queue):
            self._stop()

    def _stop(self) -> None:
        self._worker.cancel(_KEY)
        self._worker.submit(Job(None, lambda _: self._process.dismiss(), rank=-1, essential=True))
        waiting = set(self._queue)
        self._queue.clear()
        self._edit = None
        self._thumbnails.changed.emit(waiting)  # the grid waited for these
        self.changed.emit()

    def _go_on(self) -> None:
        for document in [each for each in self._queue if not self._still_wanted(each)]:
            del self._queue[document]
            if not document.closed:
                self._passed_over[document] = _EDITED_MEANWHILE
            self._thumbnails.changed.emit({document})
        if not self._queue:
            self.cancel()
            return
        # The open photo is left to `hurry`, unless it is the last.
        others = (each for each in (*self._thumbnails.needed, *self._queue) if each in self._queue)
        document = next(
            (d for d in others if d is not self._session.wanted), next(iter(self._queue))
        )
        self._working_on, recipe = document, self._recipe_for(document)
        profile, done = self._session.display_profile, self._counts["done"] + self._counts["failed"]
        total = done + len(self._queue)
        render = self._process.open_and_render if total >= WORTH_A_PROCESS else open_and_render
        work = partial(_retouch, partial(render, document.path, profile, recipe), done, total)
        finished, failed = partial(self._finish, document), partial(self._fail, document)
        self._worker.submit(Job(_KEY, work, finished, failed, title="Retouching", rank=5))

    def _recipe_for(self, document: Document) -> Recipe:
        return self._queue[document][1](document.settled)

    def _still_wanted(self, document: Document) -> bool:
        return (
            not (document.closed or document.dragging)
            and document.edits == self._queue[document][0]
        )

    def _finish(self, document: Document, found: Found) -> None:
        self._thumbnails.thumbnailed(document, *found)
        self._give_edit(document)

    def _give_edit(self, document: Document) -> None:
        if not self._edit or self._edit.undone:
            self._stop()
            return
        recipe, is_wanted = self._recipe_for(document), self._still_wanted(document)
        del self._queue[document]
        if not (document.faces or recipe.regions):
            self._passed_over[document] = "with no face"
        elif is_wanted:
            self._counts["retouched"] += 1
            self._edit.add(document, recipe)
        else:
            self._passed_over[document] = _EDITED_MEANWHILE
        self._counts["done"] += 1
        if document is self._working_on:
            self._go_on()

    def _fail(self, document: Document, error: RetouchError) -> None:
        name, reason = document.path.name, str(error)
        self._counts["failed"] += 1
        self._problems.append(reason if name in reason else f"{name}: {reason}")
        del self._queue[document]
        self._thumbnails.changed.emit({document})
        self._go_on()

    def _report(self) -> None:
        counts, edit = self._counts, self._edit
        text = f"Retouched {counted(counts['retouched'], 'photo')}."
        if reasons := Counter(self._passed_over.values()):
            text += f" Passed over {', '.join(f'{n} {why}' for why, n in reasons.items())}."
        if counts["failed"]:
            text += f" {counts['failed']} failed."
        if self._queue:
            text += f" Stopped with {len(self._queue)} to go."
        undo = self._many.way_back(edit) if edit and counts["retouched"] else None
        level: Level = "error" if self._problems else "news"
        named = (f"{each.path.name}: {why}" for each, why in self._passed_over.items())
        details = (*self._problems, *named)
        self._notices.post(text, level, topic=_KEY, remedy=undo, details=details, lasting=True)


def _retouch(
    render: Callable[[Progress], Found], done: int, total: int, progress: Progress
) -> Found:
    step = f"Retouching {done + 1} of {total}"
    return render(lambda share, _: progress((done + share) / total, step))

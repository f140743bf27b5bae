"""Exports and Save Backs under way, and what quitting does to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, filterfalse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QProcess, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from engine.core.errors import RetouchError
from engine.core.frozen import is_frozen_on_linux, system_environment
from engine.core.progress import Progress
from engine.people.roster import Roster
from engine.recipe import UNTOUCHED, Recipe
from engine.storage.identity import file_state
from retouch_gui.commands.workload import most_workers
from retouch_gui.dialogs.question import ask
from retouch_gui.document.editor import Editor
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Remedy
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.core.arrays import Pixels
    from engine.shoot import jobs
    from engine.shoot.retouching import Edit, Retouched

Report = Callable[[Any], bool]
"""Tells the user of a job's result, and returns whether all went well."""


@dataclass(frozen=True)
class Snapshot:
    """The window's edits at one moment, for a worker."""

    paths: list[Path]
    recipes: dict[Path, Recipe]  # of the photo in view, and those that no sidecar holds yet
    fallback: Recipe  # for unedited photos
    opened: OpenPhoto | None
    workers: int | None  # at most
    roster: Roster | None  # None: it is still on the disk

    def edits(self, progress: Progress) -> dict[Path, Edit]:
        from engine.shoot.people import appearances_in
        from engine.shoot.retouching import Edit

        edit = Edit(fallback=self.fallback, no_face="keep", completes=self.fallback.retouched)
        found = appearances_in(self.paths, lambda _, step: progress(0, step), self.roster)
        return {
            path: replace(edit, recipe=self.recipes.get(path), people=people)
            for path, people in found.items()
        }

    def run(
        self,
        work: Callable[..., list[jobs.Outcome]],
        todo: Sequence[jobs.BatchJob],
        progress: Progress,
    ) -> list[jobs.Outcome]:
        """Run `work` on each job. The open photo alone is drawn by the preview's own renderer."""
        from engine.shoot.batch import run_batch

        if self.opened and [job.source for job in todo] == [self.opened.path]:
            work = partial(work, retoucher=partial(_retouch_open, self.opened))
        return run_batch(todo, run=work, workers=self.workers, progress=progress)


class Deliveries(QObject):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(window)
        self._editor, self._window, self._tasks = editor, window, editor.workers.tasks
        self._running: dict[Job, list[Path]] = {}
        self._numbers = count()
        self._close_when_done: Callable[[], None] | None = None
        self._tasks.busy_changed.connect(self._follow_tasks)
        editor.before_closing.append(self._may_close)

    def snapshot(self, documents: Sequence[Document], fallback: Recipe = UNTOUCHED) -> Snapshot:
        session = self._editor.session
        unsaved, current = session.sidecars.unsaved, session.current
        recipes = {
            each.path: each.settled if each.edited else fallback
            for each in documents
            if each.path in unsaved or (each is current and (each.edited or fallback == UNTOUCHED))
        }
        opened = session.opened if list(documents) == [current] else None
        workers = most_workers(self._editor.preferences)
        paths, people = [each.path for each in documents], self._editor.people
        roster = people.roster if people.is_loaded else None
        return Snapshot(paths, recipes, fallback, opened, workers, roster)

    def start(
        self, title: str, paths: list[Path], work: Callable[[Progress], Any], report: Report
    ) -> None:
        def done(result: object) -> None:
            if not report(result):
                self._close_when_done = None  # the user must get to read it

        def failed(error: RetouchError) -> None:
            self._close_when_done = None
            self._editor.notices.post(str(error), "error", lasting=True)

        key = f"delivery {next(self._numbers)}"
        job = Job(key, work, done, failed, title=title, essential=len(paths) == 1)
        self._tasks.submit(job)
        self._running[job] = paths

    def close_when_done(self, close: Callable[[], None]) -> None:
        self._close_when_done = close
        self._follow_tasks()

    def _follow_tasks(self) -> None:
        for job in [job for job in self._running if not self._tasks.has(job.key or "")]:
            self._editor.catalogue.refresh_paths(self._running.pop(job))
            if job.cancelled:
                self._close_when_done = None
                text = f"{job.title} was cancelled. The finished files stay; the rest are missing."
                self._editor.notices.post(text, "warning", topic="batch", lasting=True)
        if self._close_when_done and not self._tasks.busy:
            close, self._close_when_done = self._close_when_done, None
            close()

    def _may_close(self, close: Callable[[], None]) -> bool:
        """One photo takes a moment, so the window just waits, and stays if there is bad news."""
        if refused := self._editor.session.sidecars.refused:
            text = f"The edits to {counted(len(refused), 'photo')} could not be saved."
            ask(self._window, "Quit", text, {"Quit and Lose Them": close}, refusal="Keep Working")
        elif self._editor.retouch_all.running and not self._tasks.title:
            text = "Retouch All has not finished. If you quit now, the rest stay unedited."
            ask(self._window, "Quit", text, {"Quit Now": close}, refusal="Keep Working")
        elif not self._tasks.title:
            return True
        elif self._running and all(job.essential for job in self._running):
            self.close_when_done(close)
        else:
            text = (
                f"{self._tasks.title} has not finished. If you quit now, the rest is left undone."
            )
            answers: dict[str, Callable[[], None]] = {
                "Quit When Done": partial(self.close_when_done, close),
                "Quit Now": close,
            }
            ask(self._window, "Quit", text, answers, refusal="Keep Working")
        return False


def show_folder(folder: Path) -> Remedy:
    return Remedy("Show folder", partial(_open_folder, folder))


def _open_folder(folder: Path) -> None:
    if is_frozen_on_linux():
        opener = QProcess()
        opener.setEnvironment([f"{name}={value}" for name, value in system_environment().items()])
        opener.setProgram("xdg-open")
        opener.setArguments([str(folder.absolute())])
        opener.startDetached()
    else:
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


def details_of(outcomes: Sequence[jobs.Outcome]) -> list[str]:
    """Name each photo that was not simply done, the failures first."""
    lines = [each.message for each in outcomes if each.status == "failed"]
    for notice, photos in notices_of(outcomes).items():
        names = ", ".join(photo.name for photo in photos)
        lines.append(
            f"{names}: {notice}"
            if len(photos) == 1
            else f"{len(photos)} photos: {notice} ({names})"
        )
    lines += [e.message for e in outcomes if e.status != "failed" and e.reason is not None]
    return list(dict.fromkeys(lines))


def notices_of(outcomes: Sequence[jobs.Outcome]) -> dict[str, dict[Path, None]]:
    """Return each notice once, with its photos. That a face is turned away is not worth one."""
    from engine.scene.limits import is_about_pose

    photos: dict[str, dict[Path, None]] = {}
    for each in outcomes:
        for notice in filterfalse(is_about_pose, each.notices):
            photos.setdefault(notice.removeprefix(f"{each.source}: "), {})[each.source] = None
    return photos


def on_turned_faces(outcomes: Sequence[jobs.Outcome]) -> str:
    """Return one sentence for all that `notices_of` leaves out, or none."""
    from engine.scene.limits import is_about_pose

    photos = len({each.source for each in outcomes if any(map(is_about_pose, each.notices))})
    where = f"In {photos} photos a" if photos > 1 else "A"
    return f"{where} face is too turned or hidden for work on eyes, teeth or age." * bool(photos)


def _retouch_open(opened: OpenPhoto, source: Path, edit: Edit, progress: Progress) -> Retouched:
    from engine.shoot.retouching import retouch_file, retouch_with

    if file_state(source) != opened.state or not (edit.recipe and opened.suits(edit.recipe)):
        return retouch_file(source, edit, progress)
    with opened.renderer() as renderer:
        result = retouch_with(renderer, source, edit, progress)

    def steps() -> Iterator[tuple[str, Pixels]]:
        with opened.renderer():
            rendered = list(result.steps())
        yield from rendered

    return replace(result, steps=steps)

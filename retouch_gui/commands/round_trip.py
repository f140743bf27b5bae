"""Saving photos back for the program that handed them over, and undoing that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.photo.export_options import ExportOptions
from engine.recipe import Recipe
from engine.shoot.kept import kept_folder
from retouch_gui.commands.deliveries import Deliveries, Snapshot, details_of, show_folder
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs.question import ask
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Level, Remedy
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.shoot.jobs import Outcome
    from engine.shoot.kept_copies import KeptCopy

_WORKING_COPIES = (".tif", ".tiff", ".psd", ".png")
"""What catalogues hand over. A JPEG is more likely the camera's own."""
_TOPIC = "save back"


@dataclass(frozen=True)
class _Warnings:
    layered: list[Path]
    unasked_for: list[Path]  # no program handed these over as its working copies
    framed: list[Path]


class RoundTripCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget, deliveries: Deliveries) -> None:
        super().__init__(editor, window)
        self._deliveries, session = deliveries, editor.session
        self._saved: dict[Document, Recipe] = {}
        self.save_back = self.action(
            "Save &Back",
            lambda: self._save(list(session.selected)),
            keys=["Ctrl+S"],
            tip="Write the retouch into the photo's own file, and keep an untouched copy.",
            when=lambda: editor.ready,
        )
        self.save_all_back = self.action(
            "Save A&ll Back",
            lambda: self._save(self._handed_over()),
            keys=["Ctrl+Alt+S"],
            tip="Save back every photo that was handed over.",
            when=lambda: any(map(attrgetter("handed_over"), session.documents)),
        )
        self.revert = self.action(
            "Re&vert File",
            self._revert,
            tip="Give the file the exact bytes that it had before Save Back.",
            when=lambda: editor.ready,
        )
        self.copies = self.action("&Untouched Copies…", self._look_at_copies)
        self.entries = (self.save_back, self.save_all_back, self.revert, self.copies)
        session.sidecars.on_new_picture = self._reopen
        editor.before_closing.append(self._may_close)

    def _handed_over(self) -> list[Document]:
        return [each for each in self.editor.session.documents if each.handed_over]

    def _save(
        self, documents: list[Document], *, agreed: bool = False, reframe: bool = False
    ) -> None:
        self.editor.finish_drag()
        snapshot = self._deliveries.snapshot(documents)
        recipes = {each: each.settled for each in documents}
        framed = {each.path for each in documents if each.settled.frame}
        expected = {
            each.path
            for each in documents
            if each.handed_over and each.path.suffix.lower() in _WORKING_COPIES
        }

        def report(result: _Warnings | list[Outcome]) -> bool:
            if isinstance(result, _Warnings):
                self._confirm(result, partial(self._save, documents, agreed=True))
                return False
            done = {outcome.source for outcome in result if outcome.status != "failed"}
            self._saved |= {each: recipe for each, recipe in recipes.items() if each.path in done}
            return self._report(result)

        work = partial(_save_back, snapshot, None if agreed else expected, framed, reframe)
        title = f"Saving back {counted(len(documents), 'photo')}"
        self._deliveries.start(title, snapshot.paths, work, report)

    def _confirm(self, doubts: _Warnings, then: Callable[..., None]) -> None:
        lines = []
        if doubts.unasked_for:
            lines.append(f"This replaces the original file of {_named(doubts.unasked_for)}.")
        if doubts.layered:
            lines.append(f"The layers or further pages of {_named(doubts.layered)} are flattened.")
        if doubts.framed:
            lines.append(
                f"The crop or turn of {_named(doubts.framed)} changes the file's size, "
                "which the program that handed it over may not expect."
            )
        lines.append(f"An untouched copy is kept in {kept_folder()}, and Revert File restores it.")
        verb = "Flatten and Save Back" if doubts.layered else "Save Back"
        answers: dict[str, Callable[[], None]] = {"Keep the Size" if doubts.framed else verb: then}
        if doubts.framed:
            answers["Crop and Turn Too"] = partial(then, reframe=True)
        ask(self.window, "Save Back", "\n\n".join(lines), answers)

    def _report(self, outcomes: Sequence[Outcome]) -> bool:
        saved = [outcome.source for outcome in outcomes if outcome.status == "done"]
        failed = sum(outcome.status == "failed" for outcome in outcomes)
        details = details_of(outcomes)
        lines = []
        if saved:
            self.editor.preferences.write("saves_back", True)
            lines = [f"Saved back {_named(saved)}. Untouched copies are kept in {kept_folder()}."]
        if len(outcomes) == 1:
            path = outcomes[0].source
            lines, details = lines + [each.replace(str(path), path.name) for each in details], []
        elif len(saved) < len(outcomes):
            lines.append(f"{len(outcomes) - len(saved) - failed} left unchanged, {failed} failed.")
        has_remarks = details or len(lines) > (1 if saved else 0)
        self.editor.notices.post(
            "\n".join(lines),
            "error" if failed else "warning" if has_remarks else "news",
            topic=_TOPIC,
            remedy=Remedy("Clear copies…", self._look_at_copies) if saved else None,
            details=tuple(details),
            lasting=True,
        )
        self.editor.look_for_changes()
        return not failed

    def _revert(self) -> None:
        documents = list(self.editor.session.selected)
        paths = [document.path for document in documents]

        def report(problems: dict[Path, str]) -> bool:
            done = [path for path in paths if path not in problems]
            lines, details = list(problems.values()), tuple(problems.values())
            if len(problems) > 1:
                lines = [f"{len(problems)} could not be reverted."]
            else:
                details = ()
            if done:
                text = f"Reverted {_named(done)}. The edits stay here, for another Save Back."
                lines.insert(0, text)
            level: Level = "error" if problems else "news"
            self.editor.notices.post("\n".join(lines), level, topic=_TOPIC, details=details)
            self._saved |= {each: each.settled for each in documents if each.path in done}
            self.editor.look_for_changes()
            return not problems

        self._deliveries.start("Reverting", paths, partial(_revert, paths), report)

    def _look_at_copies(self) -> None:
        def show(found: tuple[list[KeptCopy], str]) -> None:
            copies, text = found
            answers = {}
            if copies:
                text += (
                    "\n\nIf you clear them, the photos keep their retouch, "
                    "but it can no longer be adjusted or reverted."
                )
                answers = {"Show Folder": show_folder(kept_folder()).run, "Clear": self._clear}
            ask(self.window, "Untouched Copies", text, answers, refusal="Close")

        self.editor.workers.disk.submit(Job("copies", partial(_copies, False), show))

    def _clear(self) -> None:
        def cleared(found: tuple[list[KeptCopy], str]) -> None:
            text = "The untouched copies are cleared."
            if found[0]:
                text = f"Cleared all but {len(found[0])}, whose latest edits are not saved back."
            self.editor.notices.post(text, topic=_TOPIC)
            self.editor.session.sidecars.refresh(self.editor.session.documents)

        # On the disk's thread, so that every edit made so far is saved and counts.
        self.editor.workers.disk.submit(Job("copies", partial(_copies, True), cleared))

    def _reopen(self, document: Document) -> None:
        session = self.editor.session
        session.prepared.pop(document, None)
        if document is session.current:
            session.reload()

    def _may_close(self, close: Callable[[], None]) -> bool:
        """Remind those who work by Save Back. The others export, and their edits are safe."""
        waiting = [
            each
            for each in self._handed_over()
            if each.path.suffix.lower() in _WORKING_COPIES
            and each.has_history
            and each.edited
            and each.delivery != "exported"
            and self._saved.get(each) != each.settled
        ]
        saves_back = self.editor.preferences.read("saves_back", bool, False)
        if not (waiting and saves_back):
            return True

        def save_and_close() -> None:
            self._save(waiting)
            self._deliveries.close_when_done(close)

        text = f"The retouch of {_named([each.path for each in waiting])} is not saved back."
        ask(self.window, "Quit", text, {"Save Back and Quit": save_and_close, "Just Quit": close})
        return False


def _named(paths: Sequence[Path]) -> str:
    return paths[0].name if len(paths) == 1 else counted(len(paths), "photo")


def _save_back(
    snapshot: Snapshot,
    expected: set[Path] | None,
    framed: set[Path],
    reframe: bool,
    progress: Progress,
) -> _Warnings | list[Outcome]:
    """With `expected` None, the user has been asked already."""
    from engine.shoot.jobs import BatchJob
    from engine.shoot.kept import kept_of
    from engine.shoot.save_back import save_back, why_not_saved_back, would_flatten

    if expected is not None:
        writable = [path for path in snapshot.paths if not why_not_saved_back(path)]
        doubts = _Warnings(
            [path for path in writable if would_flatten(path)],
            [path for path in writable if path not in expected and not kept_of(path)],
            [path for path in writable if path in framed],
        )
        if doubts.layered or doubts.unasked_for or doubts.framed:
            return doubts
    jobs = [BatchJob(path, edit=edit) for path, edit in snapshot.edits(progress).items()]
    save = partial(
        save_back, flatten=expected is None, reframe=ExportOptions() if reframe else None
    )
    return snapshot.run(save, jobs, progress)


def _revert(paths: list[Path], progress: Progress) -> dict[Path, str]:
    from engine.shoot.save_back import revert

    problems = {}
    for index, path in enumerate(paths):
        progress(index / len(paths), path.name)
        try:
            revert(path)
        except RetouchError as error:
            problems[path] = str(error)
    return problems


def _copies(clear: bool, progress: Progress) -> tuple[list[KeptCopy], str]:
    from engine.shoot.kept_copies import clear_kept_copies, describe_copies, kept_copies

    copies = clear_kept_copies() if clear else kept_copies()
    return copies, describe_copies(copies)

"""Exporting the open photo, or the filmstrip."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from engine.core.errors import RetouchError
from engine.core.progress import Progress, part
from engine.storage.atomic import OutputExistsError, check_target
from engine.storage.originals import Originals
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs.export import ExportDialog, ExportPlan
from retouch_gui.document.editor import Editor
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.notices import Remedy
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.shoot.batch import Outcome


class ExportCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self.export = self.action(
            "&Export…", self._ask_for_one, keys=["Ctrl+E"], when=lambda: editor.ready
        )
        self.export_all = self.action(
            "Export &All…",
            lambda: editor.session.after_restoring(self._ask_for_all),
            keys=["Ctrl+Shift+E"],
            when=lambda: editor.session.documents,
        )

    def _ask_for_one(self) -> None:
        document, opened = self.editor.session.current, self.editor.session.opened
        if document and opened:
            document.finish_drag()
            dialog = ExportDialog(self.window, self.editor.preferences, [document])
            dialog.planned.connect(partial(self._export_one, opened))
            dialog.open()

    def _ask_for_all(self) -> None:
        session = self.editor.session
        if session.documents:
            dialog = ExportDialog(
                self.window, self.editor.preferences, session.documents, selected=session.selected
            )
            dialog.planned.connect(self._export_all)
            dialog.open()

    def _export_one(self, opened: OpenPhoto, plan: ExportPlan) -> None:
        notices = self.editor.notices

        def done(target: Path) -> None:
            notices.post(f"Exported {target.name}.", remedy=_show_folder(target.parent))

        def failed(error: RetouchError) -> None:
            if not isinstance(error, OutputExistsError):
                notices.error(str(error))
                return
            again = ExportPlan(plan.recipes, plan.folder, replace(plan.options, overwrite=True))
            remedy = Remedy("Replace it", partial(self._export_one, opened, again))
            notices.post(str(error), "warning", topic="photo", remedy=remedy)

        work = partial(_export_one, opened, plan, self.editor.session.originals)
        job = Job(None, work, done, failed, title="Exporting", essential=True)
        self.editor.workers.tasks.submit(job)

    def _export_all(self, plan: ExportPlan) -> None:
        work = partial(_export_all, plan, self.editor.session.originals)
        done = partial(self._report, plan.folder)
        title = f"Exporting {counted(len(plan.recipes), 'photo')}"
        self.editor.workers.tasks.submit(Job(None, work, done, title=title))

    def _report(self, folder: Path, outcomes: list[Outcome]) -> None:
        statuses = [outcome.status for outcome in outcomes]
        text = f"Exported {counted(statuses.count('done'), 'photo')}."
        if skipped := statuses.count("skipped"):
            text += f" Skipped {skipped} already there."
        if failed := statuses.count("failed"):
            text += f" {failed} failed."
        details = [outcome.message for outcome in outcomes if outcome.status == "failed"]
        details += [notice for outcome in outcomes for notice in outcome.notices]
        self.editor.notices.post(
            text,
            "error" if failed else "warning" if details or skipped else "news",
            topic="batch",
            remedy=_show_folder(folder),
            details=tuple(details),
        )


def _show_folder(folder: Path) -> Remedy:
    return Remedy("Show folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder)))


def _targets(plan: ExportPlan, originals: list[Path]) -> list[Path]:
    """Name the files. No photo in the filmstrip, nor a twin of one, may be among them."""
    from engine.photo.naming import export_paths

    targets = export_paths(list(plan.recipes), plan.folder, plan.options)
    Originals(originals).protect(*targets)
    return targets


def _export_one(
    opened: OpenPhoto, plan: ExportPlan, originals: list[Path], progress: Progress
) -> Path:
    from engine.photo.export import export

    (target,), (recipe,) = _targets(plan, originals), plan.recipes.values()
    check_target(target, overwrite=plan.options.overwrite)
    with opened.renderer() as renderer:
        pixels = renderer.pixels(recipe, part(progress, 0, 0.3))
    export(opened.photo, pixels, target, plan.options, part(progress, 0.3, 1))
    return target


def _export_all(plan: ExportPlan, originals: list[Path], progress: Progress) -> list[Outcome]:
    from engine.shoot import batch

    jobs = [
        batch.Job(source, target, recipe)
        for (source, recipe), target in zip(
            plan.recipes.items(), _targets(plan, originals), strict=True
        )
    ]
    return batch.run_batch(jobs, plan.options, progress=progress)

"""Exporting the open photo, the selection, or the whole shoot."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from engine.core.progress import Progress
from engine.recipe import UNTOUCHED
from engine.tools.looks import NATURAL
from retouch_gui.commands.deliveries import (
    Deliveries,
    Snapshot,
    details_of,
    notices_of,
    on_turned_faces,
    show_folder,
)
from retouch_gui.commands.group import CommandGroup
from retouch_gui.commands.round_trip import RoundTripCommands
from retouch_gui.dialogs.export import ExportDialog, ExportPlan
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Level, Remedy
from retouch_gui.widgets.text import counted

if TYPE_CHECKING:
    from engine.shoot.jobs import Outcome


class ExportCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        session = editor.session
        self._deliveries = Deliveries(editor, window)
        self.round_trip = RoundTripCommands(editor, window, self._deliveries)
        self.export = self.action(
            "&Export…",
            self._ask_for_selected,
            keys=["Ctrl+E"],
            tip="Export the selected photos.",
            when=lambda: editor.ready or editor.many_selected,
        )
        self.export_all = self.action(
            "Export &All…", self._ask_for_all, keys=["Ctrl+Shift+E"], when=lambda: session.documents
        )

    def _ask_for_selected(self) -> None:
        selected = list(self.editor.session.selected)
        self._ask("Export", {f"The {len(selected)} selected": selected}, len(selected) > 1)

    def _ask_for_all(self) -> None:
        self.editor.folders.look(self._offer_all)

    def _offer_all(self) -> None:
        session = self.editor.session
        everything, shown, selected = session.documents, session.shown, session.selected
        scopes = {f"All {len(everything)} of the shoot": list(everything)}
        if 0 < len(shown) < len(everything):
            scopes[f"The {len(shown)} that the filter shows"] = list(shown)
        if 1 < len(selected) < len(everything):
            scopes[f"The {len(selected)} selected"] = list(selected)
        self._ask("Export All", scopes, is_batch=True)

    def _ask(self, title: str, scopes: dict[str, list[Document]], is_batch: bool) -> None:
        def show() -> None:
            is_asking = any(each.isVisible() for each in self.window.findChildren(ExportDialog))
            if self.editor.session.documents and not is_asking:
                dialog = ExportDialog(self.window, self.editor, title, scopes, is_batch=is_batch)
                dialog.planned.connect(self._export)
                dialog.open()

        self.editor.finish_drag()
        session, documents = self.editor.session, next(iter(scopes.values()))
        if not is_batch and documents == [session.current]:
            session.when_up_to_date(show)
        elif documents:
            self.editor.look_for_changes()
            unsure = [each for each in documents if each.has_history or not each.restored]
            session.sidecars.refresh(unsure, show)

    def _export(self, plan: ExportPlan) -> None:
        session = self.editor.session
        fallback = NATURAL if plan.unedited == "retouch" else UNTOUCHED
        snapshot = self._deliveries.snapshot(plan.documents, fallback)
        work = partial(_export, plan, snapshot, session.originals)
        is_one = len(plan.documents) + len(plan.left_out) == len(plan.outputs) == 1
        report = partial(self._report_one if is_one else self._report, plan)
        title = f"Exporting {counted(len(plan.documents), 'photo')}"
        self._deliveries.start(title, snapshot.paths, work, report)

    def _report_one(self, plan: ExportPlan, outcomes: Sequence[Outcome]) -> bool:
        (outcome,) = outcomes
        level: Level = "error" if outcome.status == "failed" else "warning"
        lines, remedy = [outcome.message, *notices_of(outcomes)], None
        if outcome.status == "done" and outcome.target:
            lines[0], remedy = f"Exported {outcome.target.name}.", show_folder(plan.folder)
            lines += ["It shows no face, and is unchanged."] * (outcome.reason == "no face")
            level = "news" if len(lines) == 1 else "warning"
            lines += filter(None, [on_turned_faces(outcomes)])
        elif outcome.target:
            outputs = [(folder, replace(each, overwrite=True)) for folder, each in plan.outputs]
            again = dataclasses.replace(plan, outputs=outputs)
            remedy = Remedy("Replace it", partial(self._export, again))
        text = "\n".join(lines).replace(str(outcome.source), outcome.source.name)
        self.editor.notices.post(text, level, topic="export", remedy=remedy, lasting=True)
        return outcome.status == "done"

    def _report(self, plan: ExportPlan, outcomes: Sequence[Outcome]) -> bool:
        from engine.shoot.jobs import tally

        once_each = {(each.source, each.status, each.reason): each for each in outcomes}
        counts = tally(once_each.values())  # of photos, however many files each has
        stale = counts["skipped", "changed"]
        sentences = {
            "{} with no face delivered unchanged.": counts["done", "no face"],
            "{} up to date.": counts["skipped", "there"],
            "Skipped {} that changed since the export.": stale,
            "Skipped {} with a file in the way.": counts["skipped", "in the way"],
            "Passed over {} of our own exports.": counts["skipped", "no source"],
            "Left out {}.": plan.count_left_out(),
            "{} failed.": counts["failed"],
        }
        total = counted(counts["done"], "photo")
        total += f" with {len(plan.outputs)} presets" * (len(plan.outputs) > 1)
        text = " ".join([f"Exported {total}.", *(s.format(n) for s, n in sentences.items() if n)])
        text = f"{text} {on_turned_faces(outcomes)}".strip()
        details = details_of(outcomes)
        details += [f"{doc.path} was left out as {why}." for doc, why in plan.left_out.items()]
        is_whole = not (counts["failed"] or stale or counts["skipped", "in the way"])
        update = Remedy(
            "Update them", partial(self._export, dataclasses.replace(plan, update=True))
        )
        self.editor.notices.post(
            text,
            "error"
            if counts["failed"]
            else "news"
            if is_whole and not notices_of(outcomes)
            else "warning",
            topic="batch",
            remedy=update if stale else show_folder(plan.folder),
            details=tuple(details),
            lasting=True,
        )
        return is_whole


def _export(
    plan: ExportPlan, snapshot: Snapshot, originals: list[Path], progress: Progress
) -> list[Outcome]:
    from engine.shoot.batch import run_job
    from engine.shoot.delivery import Delivery, plan_delivery
    from engine.shoot.jobs import Destination

    destinations = [Destination(folder, options) for folder, options in plan.outputs]
    delivery = Delivery(snapshot.edits(progress), destinations, plan.update, protected=originals)
    planned = plan_delivery(delivery, lambda _, step: progress(0, step))
    return planned.settled + snapshot.run(run_job, planned.jobs, progress)

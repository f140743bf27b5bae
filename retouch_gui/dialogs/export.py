"""Which photos to export, where, and how."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.shoot.export_presets import folder_for, load_export_preset
from engine.storage.folders import data_folder
from engine.tools.looks import awaits_retouch
from retouch_gui.dialogs import files
from retouch_gui.dialogs.export_options import OptionsDialog
from retouch_gui.dialogs.export_presets import PresetTicks
from retouch_gui.dialogs.form import PathField
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.widgets.controls import Choice
from retouch_gui.widgets.text import counted, show_text

Unedited = Literal["retouch", "convert", "skip"]
Reason = Literal["unretouched", "rejected"]

_UNEDITED = {
    "retouch": "Retouch automatically",
    "convert": "Export as they are",
    "skip": "Leave out",
}


@dataclass(frozen=True)
class ExportPlan:
    documents: list[Document]
    unedited: Unedited
    left_out: dict[Document, Reason]
    folder: Path
    outputs: list[tuple[Path, ExportOptions]]  # a folder for each preset
    update: bool

    def count_left_out(self) -> str:
        """Return such as "2 rejected photos and 1 unretouched photo"."""
        counts = sorted(Counter(self.left_out.values()).items())
        return " and ".join(counted(number, f"{reason} photo") for reason, number in counts)


class ExportDialog(OptionsDialog):
    """It starts from the last export's choices, and offers the first of `scopes`."""

    planned = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        editor: Editor,
        title: str,
        scopes: Mapping[str, Sequence[Document]],
        *,
        is_batch: bool,
    ) -> None:
        super().__init__(parent, title, "Export")
        self._session, self._preferences, self._scopes = editor.session, editor.preferences, scopes
        self._is_batch = is_batch  # or else one photo goes out as it is seen, whatever its flags
        self._usual_folder = _folder_beside(self._session.documents[0].path)
        self.folder = PathField(
            self._session.shoot.export_folder or self._usual_folder,
            lambda over, start, then: files.choose_folder(over, "Export To", start, then),
        )
        self.photos = Choice("Photos", {label: label for label in scopes})
        self.unedited = Choice("Unretouched photos", _UNEDITED)
        self.no_rejects = QCheckBox()
        self.no_rejects.setChecked(True)
        self.presets = PresetTicks(self.options)
        self.only_changed = QCheckBox("Only what changed since its export")
        self.only_changed.setToolTip("New photos are added, and outdated exports replaced.")
        self.overwrite = QCheckBox("Replace files that are already there")
        self.overwrite.setToolTip("An original, or another photo's export, is never replaced.")
        self._lay_out()
        self._start_from_last_export()
        self.photos.chosen.connect(self._follow_photos)
        self.presets.changed.connect(self._follow_presets)
        self.presets.failed.connect(lambda text: show_text(self.problem, text))
        self.overwrite.toggled.connect(self.only_changed.setDisabled)
        self.check = self._problem
        self.accepted.connect(self._hand_over)

    def _lay_out(self) -> None:
        self.add_row("&Folder", self.folder)
        self.add_row("&Photos", self.photos)
        self.add_row("&Unretouched", self.unedited)
        self.form.addRow("", self.no_rejects)
        self.add_row("Presets", self.presets)
        self._several = self.add_note("Each preset's files go into a subfolder of its name.")
        self.add_options()
        self.form.addRow("", self.only_changed)
        self.form.addRow("", self.overwrite)
        self.form.setRowVisible(self.photos, self._is_batch)
        self.form.setRowVisible(self.only_changed, self._is_batch)
        self._follow_photos()
        for choice in self.findChildren(Choice):
            choice.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _start_from_last_export(self) -> None:
        self.presets.show_presets(self._preferences.read("export_presets", list[str], []))
        self.show_options(self._preferences.read("export", ExportOptions, ExportOptions()))
        self._follow_presets()

    def _follow_photos(self) -> None:
        documents = self._scopes[self.photos.value] if self._is_batch else ()
        rejected = sum(document.rejected for document in documents)
        self.no_rejects.setText(f"Leave out the {counted(rejected, 'rejected photo')}")
        self.form.setRowVisible(self.no_rejects, rejected > 0)
        self.form.setRowVisible(self.unedited, any(awaits_retouch(d.settled) for d in documents))

    def _follow_presets(self) -> None:
        ticked = self.presets.ticked
        show_text(self.problem, None)
        try:
            if len(ticked) == 1:
                self.show_options(load_export_preset(ticked[0]))
        except RetouchError as error:
            show_text(self.problem, str(error))
        self.offer_options(len(ticked) < 2)
        self.form.setRowVisible(self._several, len(ticked) > 1)

    def _plan(self) -> ExportPlan:
        documents, folder = self._scopes[self.photos.value], self.folder.path or self._usual_folder
        unedited: Unedited = self.unedited.value if self._is_batch else "convert"
        left_out: dict[Document, Reason] = {}
        if unedited == "skip":
            left_out |= {each: "unretouched" for each in documents if awaits_retouch(each.settled)}
        if self._is_batch and self.no_rejects.isChecked():
            left_out |= {document: "rejected" for document in documents if document.rejected}
        ticked, outputs = self.presets.ticked, [(folder, self.options())]
        if len(ticked) > 1:
            outputs = [(folder_for(n, len(ticked), folder), load_export_preset(n)) for n in ticked]
        overwrite = self.overwrite.isChecked()
        return ExportPlan(
            [document for document in documents if document not in left_out],
            unedited,
            left_out,
            folder,
            [(path, replace(options, overwrite=overwrite)) for path, options in outputs],
            update=self._is_batch and self.only_changed.isChecked(),
        )

    def _problem(self) -> str | None:
        if not self.folder.path:
            return "Choose a folder."
        try:
            plan = self._plan()
            for _, options in plan.outputs:
                options.check()
        except RetouchError as error:
            return str(error)
        return None if plan.documents else f"Every photo is left out: {plan.count_left_out()}."

    def _hand_over(self) -> None:
        plan, ticked = self._plan(), self.presets.ticked
        self._preferences.write("export", self.options())  # never the ticks that replace files
        self._preferences.write("export_presets", [] if self._is_adjusted() else ticked)
        self._session.use_export_folder(None if plan.folder == self._usual_folder else plan.folder)
        self.planned.emit(plan)

    def _is_adjusted(self) -> bool:
        """Whether the fields no longer are those of the one preset that is ticked."""
        ticked = self.presets.ticked
        try:
            return len(ticked) == 1 and load_export_preset(ticked[0]) != self.options()
        except RetouchError:
            return True


def _folder_beside(photo: Path) -> Path:
    hidden_away = photo.is_relative_to(data_folder().resolve())  # as the sample is
    return (files.pictures_folder() if hidden_away else photo.parent) / "Retouched"

"""A tick for each export preset, with buttons to save and delete them."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.shoot import export_presets
from retouch_gui.dialogs.form import FormDialog
from retouch_gui.dialogs.question import ask
from retouch_gui.widgets.controls import row
from retouch_gui.widgets.text import for_menu

_COLUMNS = 3


class PresetTicks(QWidget):
    changed = Signal()
    failed = Signal(str)

    def __init__(self, options: Callable[[], ExportOptions]) -> None:
        """`options` gives what Save is to keep."""
        super().__init__()
        self._options = options
        self.boxes: dict[str, QCheckBox] = {}
        self._grid = QGridLayout()
        self.save, self.delete = QPushButton("Save as Preset…"), QPushButton("Delete Preset")
        for button, run in ((self.save, self._ask_name), (self.delete, self._ask_to_delete)):
            button.setAutoDefault(False)
            button.clicked.connect(run)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(self._grid)
        column.addWidget(row(self.save, self.delete))

    @property
    def ticked(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def show_presets(self, ticked: Iterable[str]) -> None:
        for box in self.boxes.values():
            box.hide()
            box.deleteLater()
        self.boxes = {n: QCheckBox(for_menu(n)) for n in export_presets.export_preset_names()}
        chosen = {name.casefold() for name in ticked}
        before: QWidget = self
        for index, (name, box) in enumerate(self.boxes.items()):
            self._grid.addWidget(box, *divmod(index, _COLUMNS))
            box.setChecked(name.casefold() in chosen)
            box.toggled.connect(self._follow_ticks)
            self.setTabOrder(before, box)
            before = box
        self._follow_ticks()

    def _follow_ticks(self) -> None:
        ticked = self.ticked
        self.save.setEnabled(len(ticked) < 2)
        self.delete.setEnabled(len(ticked) == 1 and ticked[0] in export_presets.saved_names())
        self.changed.emit()

    def _ask_name(self) -> None:
        dialog, field = FormDialog(self, "Save Export Preset", "Save"), QLineEdit()
        field.setText(next(iter(self.ticked), ""))
        field.selectAll()
        dialog.add_row("&Name", field)

        def save() -> str | None:
            name = field.text().strip()
            others = {each.casefold() for each in export_presets.saved_names()}
            if name.casefold() in others - {each.casefold() for each in self.ticked}:
                return f"There is a preset {name}. To change that one, tick it first."
            try:
                export_presets.save_export_preset(name, self._options())
            except RetouchError as error:
                return str(error)
            self.show_presets([name])
            return None

        dialog.check = save
        dialog.open()

    def _ask_to_delete(self) -> None:
        (name,) = self.ticked

        def delete() -> None:
            try:
                export_presets.delete_export_preset(name)
            except RetouchError as error:
                self.failed.emit(str(error))
            else:
                self.show_presets([])

        ask(self, "Delete Preset", f"Delete the export preset {name}?", {"Delete": delete})

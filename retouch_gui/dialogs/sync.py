"""Choosing which settings go from the open photo to the selected ones."""

from collections.abc import Collection

from PySide6.QtWidgets import QCheckBox, QWidget

from engine.shoot.presets import GROUPS
from retouch_gui.dialogs.form import FormDialog
from retouch_gui.widgets.text import counted, label, note


class SyncDialog(FormDialog):
    def __init__(self, parent: QWidget, source: str, targets: int, ticked: Collection[str]) -> None:
        super().__init__(parent, "Sync Settings", "Sync")
        self.boxes = {group: QCheckBox(title) for group, title in GROUPS.items()}
        self.form.addRow(label(f"From {source} to {counted(targets, 'other photo')}:", wrap=True))
        for group, box in self.boxes.items():
            box.setChecked(group in ticked)
            self.form.addRow(box)
        self.form.addRow(
            note(
                "Named regions take their ticks and sliders along, such as the nose switched off. "
                "Outlines, marks and brush strokes stay with their own photo."
            )
        )
        self.check = lambda: None if self.groups else "Tick what is to be carried over."

    @property
    def groups(self) -> frozenset[str]:
        return frozenset(group for group, box in self.boxes.items() if box.isChecked())

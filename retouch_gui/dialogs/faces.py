"""Building a face library, and blending a prototype."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.recipe import BlendMethod
from retouch_gui.dialogs import files
from retouch_gui.dialogs.form import FormDialog, PathField
from retouch_gui.widgets.controls import Choice

LIBRARY_KINDS = "Face libraries (*.facelib)"

_METHODS: dict[BlendMethod, str] = {
    "mrf": "Textured (wavelet MRF)",
    "magnitude": "Boosted (wavelet magnitudes)",
    "average": "Smooth (plain average)",
}


class LibraryDialog(FormDialog):
    planned = Signal(object, object, object)  # photos, ages, library

    def __init__(self, parent: QWidget, start: Path) -> None:
        super().__init__(parent, "Build Age Library", "Build")
        self.photos = PathField(
            start, lambda over, at, then: files.choose_folder(over, "Portraits", at, then)
        )
        self.ages = PathField(
            None, lambda over, at, then: files.choose_file(over, "Ages", at, "Tables (*.csv)", then)
        )
        self.target = _target_field(start / "faces.facelib", LIBRARY_KINDS)
        self.add_row("&Photos", self.photos)
        self.add_note("A folder of sharp, frontal portraits of people of many ages.")
        self.add_row("&Ages", self.ages)
        self.add_note("A CSV table with the columns file and age.")
        self.add_row("&Save as", self.target)
        self.check = self._problem
        self.accepted.connect(
            lambda: self.planned.emit(self.photos.path, self.ages.path, self.target.path)
        )

    def _problem(self) -> str | None:
        if not self.photos.path:
            return "Choose the folder of portraits."
        return _target_problem(self.target) if self.ages.path else "Choose the table of ages."


class PrototypeDialog(FormDialog):
    planned = Signal(str, object)  # method, picture

    def __init__(self, parent: QWidget, count: int, start: Path) -> None:
        super().__init__(parent, "Blend a Prototype", "Blend")
        self.target = _target_field(start / "prototype.png", "Pictures (*.png *.tif *.jpg)")
        self.method = Choice("Skin", _METHODS)
        self.add_row("&Save as", self.target)
        self.add_row("S&kin", self.method)
        self.add_note(f"Blends the faces in the {count} selected photos into one new face.")
        self.check = lambda: _target_problem(self.target)
        self.accepted.connect(lambda: self.planned.emit(self.method.value, self.target.path))


def _target_field(path: Path, kinds: str) -> PathField:
    return PathField(
        path, lambda over, at, then: files.choose_target(over, "Save As", at, kinds, then)
    )


def _target_problem(field: PathField) -> str | None:
    """Find out now what would otherwise fail after minutes of work."""
    path = field.path
    if not path:
        return "Choose where to save it."
    try:
        if path.exists():
            return f"{path.name} is already there. Choose another name."
        return None if path.parent.is_dir() else f"There is no folder {path.parent}."
    except OSError as error:
        return f"{path.name}: {error.strerror}."

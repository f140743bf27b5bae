"""Where and how to export."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from engine.core.errors import RetouchError
from engine.photo.export_options import (
    COLOUR_SPACES,
    DEFAULT_QUALITY,
    FORMATS,
    ExportOptions,
    Format,
)
from engine.recipe import UNTOUCHED, Recipe
from engine.storage.folders import data_folder
from retouch_gui.dialogs import files
from retouch_gui.dialogs.form import FormDialog, PathField
from retouch_gui.document.document import Document
from retouch_gui.preferences import Preferences
from retouch_gui.widgets.controls import Choice, row
from retouch_gui.widgets.slider import NumberBox
from retouch_gui.widgets.text import counted

_CONTENTS = {
    "photo": "Retouched photo",
    "layers": "Layers for Photoshop (PSD)",
    "mask": "Mask of the retouch",
    "sheet": "Before and after sheet",
}
_METADATA = {"all": "Keep all", "no-location": "Keep all but the location", "none": "Remove"}
_UNEDITED = {
    "retouch": "Retouch automatically",
    "convert": "Export as they are",
    "skip": "Leave out",
}
_DEPTHS = {8: "8 bits", 16: "16 bits", 32: "32 bits, floating point"}
_DEFAULT_EDGE = 2048


@dataclass(frozen=True)
class ExportPlan:
    recipes: dict[Path, Recipe]  # by photo
    folder: Path
    options: ExportOptions


class ExportDialog(FormDialog):
    """For one photo, or with `selected` for a batch. It starts from the last export's choices."""

    planned = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        preferences: Preferences,
        documents: Sequence[Document],
        *,
        selected: Sequence[Document] | None = None,
    ) -> None:
        self._batch = selected is not None
        super().__init__(parent, "Export All" if self._batch else "Export", "Export")
        self._preferences = preferences
        self._recipes = {document.path: document.recipe for document in documents}
        self._selected = {document.path for document in selected or ()}
        self._usual_folder = _folder_beside(documents[0].path)
        last_folder = preferences.read("export_folder", str, "")

        self.folder = PathField(
            Path(last_folder) if last_folder else self._usual_folder,
            lambda over, start, then: files.choose_folder(over, "Export To", start, then),
        )
        self.name = QLineEdit()
        self.photos = Choice(
            "Photos",
            {
                "all": f"All {len(documents)} in the filmstrip",
                "selected": f"The {len(self._selected)} selected",
            },
        )
        self.unedited = Choice("Unedited photos", _UNEDITED)
        self.content = Choice("Content", _CONTENTS)
        flat = {key: kind.label for key, kind in FORMATS.items() if key != "psd"}
        self.format = Choice("Format", {None: "Like the original", **flat})
        self.quality = NumberBox(1, 100, "Quality")
        self.quality.setToolTip("For JPEG and WebP. WebP at 100 is lossless.")
        self.bits = Choice("Depth", {None: ""})
        self.space = Choice("Colour space", COLOUR_SPACES)
        self.shrink = QCheckBox("Limit the long edge to")
        self.edge = NumberBox(16, 65000, "Long edge")
        self.edge.setSuffix(" px")
        self.metadata = Choice("Metadata", _METADATA)
        self.overwrite = QCheckBox("Replace files that are already there")
        self._lay_out()
        self._show(preferences.read("export", ExportOptions, ExportOptions()))
        for choice in (self.content, self.format):
            choice.chosen.connect(self._follow_format)
        self.shrink.toggled.connect(self.edge.setEnabled)
        self.check = self._problem
        self.accepted.connect(self._hand_over)

    def _lay_out(self) -> None:
        self.add_row("&Folder", self.folder)
        self.add_row("File &name", self.name)
        self.add_note("{name} is the photo's name, {number} counts up, {date} is the date.")
        self.add_row("&Photos", self.photos)
        self.add_row("&Unedited ones", self.unedited)
        self.add_row("&Content", self.content)
        self.add_row("Forma&t", self.format)
        self.add_row("&Quality", self.quality)
        self.add_row("&Depth", self.bits)
        self.add_row("Colour &space", self.space)
        self.add_row("Size", row(self.shrink, self.edge))
        self.add_row("&Metadata", self.metadata)
        self.form.addRow("", self.overwrite)
        self.form.setRowVisible(self.photos, 1 < len(self._selected) < len(self._recipes))
        self.form.setRowVisible(self.unedited, self._batch and UNTOUCHED in self._recipes.values())
        for choice in self.findChildren(Choice):
            choice.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _show(self, options: ExportOptions) -> None:
        self.name.setText(options.name)
        self.content.show_value("layers" if options.format == "psd" else options.content)
        self.format.show_value(options.format)
        self._follow_format()
        self.quality.setValue(options.quality or DEFAULT_QUALITY)
        self.bits.show_value(options.depth)
        self.space.show_value(options.colour_space)
        self.shrink.setChecked(options.long_edge is not None)
        self.edge.setEnabled(options.long_edge is not None)
        self.edge.setValue(options.long_edge or _DEFAULT_EDGE)
        self.metadata.show_value(options.metadata)

    @property
    def _format(self) -> Format | None:
        return "psd" if self.content.value == "layers" else self.format.value

    def _follow_format(self) -> None:
        """Offer only what the format can do."""
        kind = FORMATS[self._format] if self._format else None
        depths = {depth: _DEPTHS[depth] for depth in (kind.depths if kind else ())}
        self.bits.offer(depths if len(depths) == 1 else {None: "Like the original", **depths})
        self.bits.setEnabled(len(depths) > 1)
        self.format.setEnabled(self._format != "psd")
        self.quality.setEnabled(kind is None or kind.lossy)

    def _options(self) -> ExportOptions:
        quality = self.quality.value() if self.quality.isEnabled() else DEFAULT_QUALITY
        return ExportOptions(
            format=self._format,
            content="photo" if self.content.value == "layers" else self.content.value,
            quality=None if quality == DEFAULT_QUALITY else quality,
            depth=self.bits.value if self.bits.isEnabled() else None,
            colour_space=self.space.value,
            long_edge=self.edge.value() if self.shrink.isChecked() else None,
            metadata=self.metadata.value,
            name=self.name.text(),
            overwrite=self.overwrite.isChecked(),
        )

    def _chosen_recipes(self) -> dict[Path, Recipe]:
        recipes = self._recipes
        if self.photos.value == "selected":
            recipes = {path: recipe for path, recipe in recipes.items() if path in self._selected}
        if not self._batch or self.unedited.value == "convert":
            return recipes
        if self.unedited.value == "skip":
            return {path: recipe for path, recipe in recipes.items() if recipe != UNTOUCHED}
        return {path: Recipe() if each == UNTOUCHED else each for path, each in recipes.items()}

    def _problem(self) -> str | None:
        if not self.folder.path:
            return "Choose a folder."
        if not self._chosen_recipes():
            return f"None of the {counted(len(self._recipes), 'photo')} is edited."
        try:
            self._options().check()
        except RetouchError as error:
            return str(error)
        return None

    def _hand_over(self) -> None:
        folder, options = self.folder.path or self._usual_folder, self._options()
        # Replacing files is asked for anew each time.
        self._preferences.write("export", replace(options, overwrite=False))
        self._preferences.write(
            "export_folder", "" if folder == self._usual_folder else str(folder)
        )
        self.planned.emit(ExportPlan(self._chosen_recipes(), folder, options))


def _folder_beside(photo: Path) -> Path:
    hidden_away = photo.is_relative_to(data_folder().resolve())  # as the sample is
    return (files.pictures_folder() if hidden_away else photo.parent) / "Retouched"

"""The fields that say how a file is written."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from engine.photo.export_options import (
    COLOUR_SPACES,
    DEFAULT_QUALITY,
    FORMATS,
    SHARPENING,
    WATERMARK_PLACES,
    ExportOptions,
    Format,
)
from retouch_gui.dialogs import files
from retouch_gui.dialogs.form import FormDialog, PathField
from retouch_gui.dialogs.head_size import FramingFields
from retouch_gui.widgets.controls import Choice, row
from retouch_gui.widgets.slider import NumberBox

_CONTENTS = {
    "photo": "Retouched photo",
    "layers": "Layers for Photoshop (PSD)",
    "mask": "Mask of the retouch",
    "sheet": "Before and after sheet",
    "ages": "Age strip",
}
_METADATA = {"all": "Keep all", "no-location": "Keep all but the location", "none": "Remove"}
_DEPTHS = {8: "8 bits", 16: "16 bits", 32: "32 bits, floating point"}
_WATERMARKS = {"none": "None", "text": "Text", "picture": "Picture"}
_DEFAULT_EDGE = 2048


class OptionsDialog(FormDialog):
    """A form with the fields of `ExportOptions`. Call `add_options` where they are to stand."""

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent, title, verb)
        self.name = QLineEdit()
        self.name.setToolTip("{name} is the photo's name, {number} counts up, {date} is the date.")
        self.content = Choice("Content", _CONTENTS)
        flat = {key: kind.label for key, kind in FORMATS.items() if key != "psd"}
        self.format = Choice("Format", {None: "Like the original", **flat})
        self.quality = _number(1, 100, "Quality", prefix="Quality ")
        self.quality.setToolTip("WebP and JPEG XL are lossless at 100.")
        self.bits = Choice("Depth", {None: ""})
        self.space = Choice("Colour space", COLOUR_SPACES)
        self.framing = FramingFields()
        self.shrink = QCheckBox("Limit the long edge to")
        self.edge = _number(1, 10**6, "Long edge", suffix=" px")
        self.sharpen = Choice("Sharpening", SHARPENING)
        self.metadata = Choice("Metadata", _METADATA)
        self.watermark = Choice("Watermark", _WATERMARKS)
        self.watermark_text = QLineEdit()
        self.watermark_text.setAccessibleName("Watermark text")
        self.watermark_text.setPlaceholderText("© Your studio")
        self.watermark_picture = PathField(
            None, lambda over, start, then: files.choose_file(over, "Watermark", start, "", then)
        )
        self.watermark_picture.line.setAccessibleName("Watermark picture")
        self.watermark_place = Choice("Watermark place", WATERMARK_PLACES)
        self.watermark_size = _number(1, 100, "Watermark size", "Size ", "%")
        self.watermark_opacity = _number(1, 100, "Watermark opacity", "Opacity ", "%")
        self._watermark_layout = row(
            self.watermark_place, self.watermark_size, self.watermark_opacity
        )
        self._rows: list[QWidget] = []
        for choice in (self.content, self.format, self.watermark):
            choice.chosen.connect(self._follow_choices)
        self.shrink.toggled.connect(self.edge.setEnabled)

    def add_options(self) -> None:
        rows = {
            "File &name": self.name,
            "&Content": self.content,
            "Forma&t": _led_by(self.format, self.quality),
            "C&olour": _led_by(self.space, self.bits),
            "Cro&p": self.framing,
            "Si&ze": _led_by(self.shrink, self.edge),
            "&Sharpening": self.sharpen,
            "&Metadata": self.metadata,
            "&Watermark": self.watermark,
        }
        for name, field in rows.items():
            self.add_row(name, field)
            if field is self.name:
                self._rows.append(self.add_note(self.name.toolTip()))
        details = [self.watermark_text, self.watermark_picture, self._watermark_layout]
        for field in details:
            self.form.addRow("", field)
        self._rows += [*rows.values(), *details]

    def offer_options(self, offered: bool) -> None:
        for field in self._rows:
            self.form.setRowVisible(field, offered)
        if offered:
            self._follow_choices()

    def show_options(self, options: ExportOptions) -> None:
        self.name.setText(options.name)
        self.content.show_value("layers" if options.format == "psd" else options.content)
        self.format.show_value(options.format)
        self.watermark.show_value(
            "picture" if options.watermark_picture else "text" if options.watermark_text else "none"
        )
        self._follow_choices()
        self.quality.setValue(options.quality or DEFAULT_QUALITY)
        self.bits.show_value(options.depth)
        self.space.show_value(options.colour_space)
        self.framing.show_options(options)
        self.shrink.setChecked(options.long_edge is not None)
        self.edge.setEnabled(options.long_edge is not None)
        self.edge.setValue(options.long_edge or _DEFAULT_EDGE)
        self.sharpen.show_value(options.sharpen)
        self.metadata.show_value(options.metadata)
        self.watermark_text.setText(options.watermark_text or "")
        self.watermark_picture.line.setText(options.watermark_picture or "")
        self.watermark_place.show_value(options.watermark_place)
        self.watermark_size.setValue(options.watermark_size)
        self.watermark_opacity.setValue(options.watermark_opacity)

    def options(self) -> ExportOptions:
        kind = FORMATS[self._format] if self._format else None
        quality = self.quality.value() if kind is None or kind.lossy else DEFAULT_QUALITY
        text = self.watermark_text.text() if self.watermark.value == "text" else None
        picture: Path | None = self.watermark_picture.path
        options = ExportOptions(
            format=self._format,
            content="photo" if self.content.value == "layers" else self.content.value,
            quality=None if quality == DEFAULT_QUALITY else quality,
            depth=self.bits.value if kind and len(kind.depths) > 1 else None,
            colour_space=self.space.value,
            long_edge=self.edge.value() if self.shrink.isChecked() else None,
            metadata=self.metadata.value,
            name=self.name.text(),
            sharpen=self.sharpen.value,
            watermark_text=text or None,
            watermark_picture=str(picture)
            if picture and self.watermark.value == "picture"
            else None,
            watermark_place=self.watermark_place.value,
            watermark_size=self.watermark_size.value(),
            watermark_opacity=self.watermark_opacity.value(),
        )
        return self.framing.applied_to(options)

    @property
    def _format(self) -> Format | None:
        return "psd" if self.content.value == "layers" else self.format.value

    def _follow_choices(self) -> None:
        """Offer only what the format can do, and what the kind of watermark needs."""
        kind = FORMATS[self._format] if self._format else None
        depths = {depth: _DEPTHS[depth] for depth in (kind.depths if kind else ())}
        self.bits.offer(depths if len(depths) == 1 else {None: "The original's depth", **depths})
        self.bits.setEnabled(len(depths) > 1)
        self.format.setEnabled(self._format != "psd")
        self.quality.setEnabled(kind is None or kind.lossy)
        self.form.setRowVisible(self.watermark_text, self.watermark.value == "text")
        self.form.setRowVisible(self.watermark_picture, self.watermark.value == "picture")
        self.form.setRowVisible(self._watermark_layout, self.watermark.value != "none")


def _number(low: int, high: int, name: str, prefix: str = "", suffix: str = "") -> NumberBox:
    box = NumberBox(low, high, name)
    box.setPrefix(prefix)
    box.setSuffix(suffix)
    return box


def _led_by(first: QWidget, *others: QWidget) -> QWidget:
    """Return a row whose label leads to its first field."""
    holder = row(first, *others)
    holder.setFocusProxy(first)
    return holder

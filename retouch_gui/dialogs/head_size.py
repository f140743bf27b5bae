"""The fields that frame photos by their heads, and a dialog of them alone."""

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from engine.photo.export_options import RATIOS, ExportOptions
from engine.shoot.head_size import usual_eye_line
from retouch_gui.dialogs.form import FormDialog
from retouch_gui.widgets.controls import Choice
from retouch_gui.widgets.slider import NumberBox
from retouch_gui.widgets.text import counted

_USUAL_HEAD = 50  # percent


class FramingFields(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.ratio = Choice("Ratio", {None: ""})
        self.by_head = QCheckBox("Head")
        self.head, self.eyes = NumberBox(1, 100, "Head size"), NumberBox(1, 100, "Eye line")
        self.head.setToolTip("From chin to crown, as a share of the height.")
        self.eyes.setToolTip("The eyes' distance from the top, as a share of the height.")
        self.eyes.setPrefix("Eyes at ")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.ratio, self.by_head, self.head, self.eyes):
            row.addWidget(widget, int(widget is not self.by_head))
        for box in (self.head, self.eyes):
            box.setSuffix("%")
            self.by_head.toggled.connect(box.setEnabled)
        self.setFocusProxy(self.ratio)
        self._usual = 0  # the eye line follows the head's size until it is set
        self.head.valueChanged.connect(self._follow_head)

    def show_options(self, options: ExportOptions) -> None:
        ratios = (*RATIOS, *filter(None, [options.crop]))
        self.ratio.offer({None: "As the photo"} | {ratio: ratio for ratio in ratios})
        self.ratio.show_value(options.crop)
        self.by_head.setChecked(options.head is not None)
        for box in (self.head, self.eyes):
            box.setEnabled(options.head is not None)
        self.head.setValue(options.head or _USUAL_HEAD)
        self._follow_head()
        self.eyes.setValue(options.eye_line or self._usual)

    def applied_to(self, options: ExportOptions) -> ExportOptions:
        head = self.head.value() if self.by_head.isChecked() else None
        eyes = self.eyes.value() if head and self.eyes.value() != self._usual else None
        return replace(options, crop=self.ratio.value, head=head, eye_line=eyes)

    def _follow_head(self) -> None:
        was, self._usual = self._usual, round(usual_eye_line(self.head.value()))
        if self.eyes.value() == was:
            self.eyes.setValue(self._usual)


class HeadSizeDialog(FormDialog):
    def __init__(self, parent: QWidget, options: ExportOptions, count: int) -> None:
        super().__init__(parent, "Head Size", f"Frame {counted(count, 'Photo')}")
        self.fields = FramingFields()
        self.fields.show_options(options)
        self.add_row("&Crop", self.fields)
        self.add_note(
            "Each photo gets a crop that you can still adjust. A group is framed as a whole. "
            "A photo with too little room is named, and never padded."
        )

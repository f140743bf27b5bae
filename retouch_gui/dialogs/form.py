"""A dialog of labelled fields, which says what is wrong instead of closing."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from retouch_gui.widgets.text import label, note, show_text

Chooser = Callable[[QWidget, Path, Callable[[Path], None]], None]
"""Shows a file dialog over a widget, starting at a path, and passes on the choice."""

_WIDTH = 460
_ROUND_THE_FIELDS = 170  # pixels for the title bar, the margins, a problem and the buttons


class _Fields(QScrollArea):
    """As high as its form, and scrolling once the dialog would not fit on the screen."""

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(widgetResizable=True)
        self._holder = QWidget()
        self._holder.setLayout(form)
        form.setContentsMargins(0, 0, 0, 0)
        self.setWidget(self._holder)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        wanted = self._holder.sizeHint()
        width = max(wanted.width(), _WIDTH)
        height = (
            self._holder.heightForWidth(width)
            if self._holder.hasHeightForWidth()
            else wanted.height()
        )
        room = self.screen().availableGeometry().height() - _ROUND_THE_FIELDS
        bar = self.verticalScrollBar().sizeHint().width() * (height > room)
        return QSize(width + bar, min(height, room))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # a row was shown or hidden
            self.updateGeometry()
        return super().event(event)


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.check: Callable[[], str | None] = lambda: None  # returns what is wrong
        self.form = QFormLayout()
        self.form.setLabelAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setHorizontalSpacing(12)
        self.form.setVerticalSpacing(8)
        self.problem = label(role="error", wrap=True)
        self.problem.hide()
        buttons = QDialogButtonBox()
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        go = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        go.setProperty("role", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 18, 20, 16)
        column.setSpacing(12)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        column.addStrut(_WIDTH)
        column.addWidget(_Fields(self.form))
        column.addWidget(self.problem)
        column.addWidget(buttons)
        go.setDefault(True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """It grows downwards, which would take its buttons off the screen."""
        super().resizeEvent(event)
        beyond = self.frameGeometry().bottom() - self.screen().availableGeometry().bottom()
        if self.isVisible() and beyond > 0:
            self.move(self.x(), self.y() - beyond)

    def add_row(self, name: str, field: QWidget) -> None:
        (field.focusProxy() or field).setAccessibleName(name.replace("&", ""))
        self.form.addRow(name, field)
        if self.form.rowCount() == 1:
            field.setFocus()

    def add_note(self, text: str = "") -> QLabel:
        remark = note(text)
        self.form.addRow("", remark)
        return remark

    def accept(self) -> None:
        problem = self.check()
        show_text(self.problem, problem)
        if not problem:
            super().accept()


class PathField(QWidget):
    """A path to type, or to browse for."""

    def __init__(self, path: Path | None, choose: Chooser) -> None:
        super().__init__()
        self.line = QLineEdit(str(path or ""))
        self.line.selectAll()
        browse = QPushButton("Browse…")
        browse.setAutoDefault(False)
        browse.clicked.connect(lambda: choose(self, self.path or Path.home(), self._show))
        self.setFocusProxy(self.line)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.line, 1)
        row.addWidget(browse)

    @property
    def path(self) -> Path | None:
        """What is typed, counted from the home folder unless it is a whole path."""
        text = self.line.text()
        if self.line.isModified():  # a folder that was browsed for may really end in a space
            text = text.strip()
        return Path.home() / re.sub(r"^~([/\\]+|$)", "", text) if text else None

    def _show(self, path: Path) -> None:
        self.line.setText(str(path))

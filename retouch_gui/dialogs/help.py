"""The shortcut sheet, and the about box."""

from collections.abc import Iterator
from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QMenuBar,
    QMessageBox,
    QWidget,
)

from retouch_gui import theme
from retouch_gui.widgets.text import label

_ON_THE_PHOTO = [
    ("Hold for the original", "\\"),
    ("Move around", "Space + drag"),
    ("Zoom at the pointer", "Wheel, pinch"),
    ("Close a region", "Enter, double-click"),
    ("Remove the last point", "Backspace"),
    ("Delete a point", "Right-click"),
    ("Rename a region", "F2"),
    ("Reset a slider", "Double-click"),
    ("Nudge a slider", "Up, Down"),
]
_ROWS_IN_A_COLUMN = 33


class ShortcutSheet(QDialog):
    """Read from the menus, so that it cannot go out of date."""

    def __init__(self, parent: QWidget, menus: QMenuBar) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keyboard Shortcuts")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups = {
            action.iconText(): list(_shortcuts(menu))
            for action in menus.actions()
            if isinstance(menu := action.menu(), QMenu)
        }
        columns = QHBoxLayout(self)
        columns.setContentsMargins(24, 10, 24, 20)
        columns.setSpacing(36)
        row = _ROWS_IN_A_COLUMN
        for title, entries in {**groups, "Mouse and Keys": _ON_THE_PHOTO}.items():
            if row + len(entries) >= _ROWS_IN_A_COLUMN:
                grid, row = QGridLayout(), 0
                grid.setSpacing(4)
                grid.setHorizontalSpacing(18)
                grid.setAlignment(Qt.AlignmentFlag.AlignTop)
                columns.addLayout(grid)
            grid.setRowMinimumHeight(row, 32)
            grid.addWidget(label(title, role="heading"), row, 0, Qt.AlignmentFlag.AlignBottom)
            for line, (text, keys) in enumerate(entries, row + 1):
                grid.addWidget(label(text), line, 0)
                grid.addWidget(label(keys, role="note"), line, 1, Qt.AlignmentFlag.AlignRight)
            row += len(entries) + 1


def _shortcuts(menu: QMenu) -> Iterator[tuple[str, str]]:
    for action in menu.actions():
        if isinstance(submenu := action.menu(), QMenu):
            yield from _shortcuts(submenu)
        elif not action.shortcut().isEmpty():
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            yield action.objectName(), keys


def show_about(parent: QWidget) -> None:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("About Retouch")
    box.setIconPixmap(theme.app_icon().pixmap(64))
    box.setText(f"Retouch {metadata.version('skin-retouch')}")
    box.setInformativeText(
        "A portrait editor that removes the flaw and leaves the person. "
        "It works offline, and changes no original unless you save back."
    )
    box.open()

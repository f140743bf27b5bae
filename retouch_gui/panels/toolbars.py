"""The tools down the left, and the bar over the photo."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.view import HAND_TOOLS, SKIN_BRUSHES, ToolName
from retouch_gui.widgets.text import label

_RAIL: tuple[tuple[ToolName, ...], ...] = (
    ("select", "hand"),
    ("polygon", "protect", "marks"),
    HAND_TOOLS,
    ("faces", *SKIN_BRUSHES),
    ("crop",),
)


def add_groups(bar: QToolBar, *groups: Iterable[QAction]) -> None:
    for index, group in enumerate(groups):
        if index:
            bar.addSeparator()
        for action in group:
            bar.addAction(action)
            if widget := bar.widgetForAction(action):
                widget.setAccessibleName(action.objectName())
                widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)


def tool_rail(commands: Commands) -> QToolBar:
    bar = QToolBar("Tools", orientation=Qt.Orientation.Vertical)
    bar.setObjectName("tools")
    bar.setIconSize(QSize(20, 20))
    tools = commands.viewing.tools
    add_groups(bar, *([tools[name] for name in group] for group in _RAIL))
    return bar


class ViewBar(QToolBar):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("View")
        self._editor = editor
        view = commands.viewing
        self.setObjectName("viewBar")
        self.setIconSize(QSize(18, 18))
        add_groups(
            self, view.comparisons.values(), [commands.choosing.compare, view.overlays["marks"]]
        )
        self._add_spring()
        self.zoom = label(role="note")
        self.zoom.setAccessibleName("Zoom")
        self.zoom.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.zoom.setFixedWidth(self.fontMetrics().horizontalAdvance("1600%") + 4)
        self.addWidget(self.zoom)
        self.addSeparator()
        add_groups(self, [view.fit, view.actual_size, view.zoom_to_face])
        editor.viewport.changed.connect(self._refresh)
        self._refresh()

    def _add_spring(self) -> None:
        spring = QWidget()
        spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spring)

    def _refresh(self) -> None:
        self.zoom.setText(f"{self._editor.viewport.zoom:.0%}")

"""The tools down the left, and the bar over the photo."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.view import BRUSHES, LARGEST_BRUSH, SMALLEST_BRUSH, ViewOptions
from retouch_gui.widgets.slider import LabelledSlider
from retouch_gui.widgets.text import label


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
    bar.setIconSize(QSize(22, 22))
    tools = [action for name, action in commands.viewing.tools.items() if name != "picker"]
    add_groups(bar, tools[:2], tools[2:4], tools[4:7], tools[7:-1], tools[-1:])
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
        self.brush = LabelledSlider(
            "Brush size", SMALLEST_BRUSH, LARGEST_BRUSH, default=ViewOptions().brush
        )
        self.brush.setFixedWidth(230)
        self.brush.changed.connect(lambda size: editor.view.set(brush=size))
        self._brush_slot = self.addWidget(self.brush)
        self._add_spring()
        self.zoom = label(role="note")
        self.zoom.setAccessibleName("Zoom")
        self.zoom.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.zoom.setFixedWidth(self.fontMetrics().horizontalAdvance("1600%") + 4)
        self.addWidget(self.zoom)
        self.addSeparator()
        add_groups(self, [view.fit, view.actual_size, view.zoom_to_face])
        editor.view.changed.connect(self._refresh)
        editor.viewport.changed.connect(self._refresh)
        self._refresh()

    def _add_spring(self) -> None:
        spring = QWidget()
        spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spring)

    def _refresh(self) -> None:
        options = self._editor.view.options
        self._brush_slot.setVisible(options.tool in BRUSHES)
        self.brush.show_value(options.brush)
        self.zoom.setText(f"{self._editor.viewport.zoom:.0%}")

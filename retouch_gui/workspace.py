"""The photo with the panels around it."""

from msgspec import Struct
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from retouch_gui.canvas.canvas import Canvas
from retouch_gui.canvas.reference_pane import ReferencePane
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.adjust import AdjustPanel
from retouch_gui.panels.analysis import AnalysisPanel
from retouch_gui.panels.crop_bar import CropBar
from retouch_gui.panels.filmstrip import Filmstrip
from retouch_gui.panels.grid import GRID_HINT, PhotoGrid
from retouch_gui.panels.light import LightPanel
from retouch_gui.panels.people import PEOPLE_HINT, PeopleView
from retouch_gui.panels.pigment import PigmentPanel
from retouch_gui.panels.shoot_bar import GridBar, ShootBar
from retouch_gui.panels.sidebar import Sidebar
from retouch_gui.panels.toolbars import ViewBar, tool_rail
from retouch_gui.widgets.controls import Section, action_button, button, row

_Direction = QBoxLayout.Direction


class PanelLayout(Struct, frozen=True):
    """What is kept between runs. Widths are in letters, so that they suit any font."""

    left: float = 35
    right: float = 44
    hidden: frozenset[str] = frozenset()
    tab: int = 0


def _packed(direction: QBoxLayout.Direction, *widgets: QWidget, grow: QWidget) -> QWidget:
    holder = QWidget()
    layout = QBoxLayout(direction, holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, int(widget is grow))
    return holder


class _Tabs(QTabWidget):
    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tabBar().setFixedWidth(self.width())  # the tabs share the whole width
        super().resizeEvent(event)


class Workspace(QWidget):
    hint_changed = Signal(str)

    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._editor, self._preferences = editor, editor.preferences
        self.canvas = Canvas(editor)
        self.view_bar = ViewBar(editor, commands)
        self.crop_bar = CropBar(editor, commands)
        self.reference = ReferencePane(editor)
        self.tools = tool_rail(commands)
        self.sidebar = Sidebar(editor, commands)
        self.adjust = AdjustPanel(editor, commands)
        self.light = LightPanel(editor, commands)
        self.pigment = PigmentPanel(editor, commands)
        self.analysis = AnalysisPanel(editor, commands)
        self.filmstrip = Filmstrip(editor)
        self.grid = PhotoGrid(editor)
        self.people = PeopleView(editor)
        self.people.hide()
        self.shoot_bar = ShootBar(editor, commands)
        for photos in (self.filmstrip, self.grid):
            photos.addActions(
                [
                    commands.retouching.retouch,
                    *commands.retouching.looks.values(),
                    commands.presets.copy,
                    commands.presets.paste,
                    commands.presets.sync,
                    commands.light.match,
                    commands.framing.head_size,
                    commands.retouching.leave_untouched,
                    commands.review.reject,
                    commands.exports.export,
                    commands.faces.prototype,
                    commands.photos.close,
                ]
            )
        self.tabs = _Tabs()
        self.tabs.addTab(self.adjust, "Adjust")
        self.tabs.addTab(self.light, "Light")
        self.tabs.addTab(self.pigment, "Pigment")
        self.tabs.addTab(self.analysis, "Analysis")
        self.tabs.tabBar().setExpanding(True)
        self.tabs.tabBar().setAccessibleName("Panels")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        presets = button("Presets")
        presets.setMenu(commands.presets.menu)
        self.export = action_button(commands.exports.export)
        reset = action_button(commands.retouching.reset, "Reset")
        footer = Section("").add(row(presets, reset, self.export))

        photos_shown = QWidget()
        pair = QHBoxLayout(photos_shown)
        pair.setContentsMargins(0, 0, 0, 0)
        pair.setSpacing(2)
        for pane in (self.reference, self.canvas):
            pair.addWidget(pane, 1)
        bars = self.view_bar, self.crop_bar
        middle = _packed(_Direction.TopToBottom, *bars, photos_shown, grow=photos_shown)
        right = _packed(_Direction.TopToBottom, self.tabs, footer, grow=self.tabs)
        self._letter = self.fontMetrics().horizontalAdvance("x")
        self.sidebar.setMinimumWidth(34 * self._letter)
        right.setMinimumWidth(42 * self._letter)
        self.splitter = QSplitter(handleWidth=1, childrenCollapsible=False)
        for part in (self.sidebar, middle, right):
            self.splitter.addWidget(part)
        self.splitter.setStretchFactor(1, 1)
        self._one = _packed(_Direction.LeftToRight, self.tools, self.splitter, grow=self.splitter)
        self._all = _packed(_Direction.TopToBottom, GridBar(commands), self.grid, grow=self.grid)
        self._all.hide()
        self._strip = _packed(_Direction.TopToBottom, self.filmstrip, grow=self.filmstrip)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for part, stretch in (
            (self._one, 1),
            (self._all, 1),
            (self.people, 1),
            (self.shoot_bar, 0),
            (self._strip, 0),
        ):
            column.addWidget(part, stretch)
        self.panels = {"left": self.sidebar, "right": right, "filmstrip": self.filmstrip}
        self._tool_hint = ""
        self.canvas.hint_changed.connect(self._hint)
        editor.review.changed.connect(self._follow_review)
        self._layout = self._preferences.read("layout", PanelLayout, PanelLayout())
        self._restore()

    def show_tab(self, page: QWidget) -> None:
        self._editor.review.set(grid=False)
        self.panels["right"].show()
        self.tabs.setCurrentWidget(page)

    def remember(self) -> None:
        left, _, right = self.splitter.sizes() if self._one.isVisible() else (0, 0, 0)
        layout = PanelLayout(
            left=left / self._letter or self._layout.left,
            right=right / self._letter or self._layout.right,
            hidden=frozenset(name for name, panel in self.panels.items() if panel.isHidden()),
            tab=self.tabs.currentIndex(),
        )
        self._preferences.write("layout", layout)

    def _follow_review(self) -> None:
        options = self._editor.review.options
        page = self.people if options.people else self._all if options.grid else self._one
        if page.isHidden():
            self._editor.select_regions([])  # Delete must not remove one unseen
            for part in {self._one, self._all, self.people} - {page}:  # first, to make room
                part.hide()
            self._strip.setHidden(options.grid)
            page.show()
            (
                self.people if options.people else self.grid if options.grid else self.canvas
            ).setFocus()
            self._hint(self._tool_hint)

    def _hint(self, tool_hint: str) -> None:
        self._tool_hint, options = tool_hint, self._editor.review.options
        self.hint_changed.emit(
            PEOPLE_HINT if options.people else GRID_HINT if options.grid else tool_hint
        )

    def _restore(self) -> None:
        layout = self._layout
        left, right = (round(min(each, 200) * self._letter) for each in (layout.left, layout.right))
        self.splitter.setSizes([left, 1, right])
        self.tabs.setCurrentIndex(layout.tab % self.tabs.count())
        for name in layout.hidden & self.panels.keys():
            self.panels[name].hide()

"""Reaching panels, sliders and help from the keyboard."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow

from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs.help import ShortcutSheet, show_about
from retouch_gui.dialogs.log import LogDialog
from retouch_gui.document.editor import Editor
from retouch_gui.widgets.controls import reveal
from retouch_gui.widgets.slider import LabelledSlider
from retouch_gui.workspace import Workspace


class PanelCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QMainWindow, workspace: Workspace) -> None:
        super().__init__(editor, window)
        self._workspace = workspace
        adjust = workspace.adjust
        self.sliders = [
            self.action(
                slider.name,
                partial(self._go_to, slider),
                keys=[f"Ctrl+Shift+{key}"],
                when=lambda: editor.ready,
            )
            for slider, key in (
                (adjust.retouch.amount, "H"),
                (adjust.colour.sliders["melanin"], "M"),
                (adjust.colour.sliders["redness"], "R"),
                (adjust.age.slider, "A"),
            )
        ]
        self.panels = [
            self.action("&Adjust", partial(workspace.show_tab, adjust), keys=["Alt+1"]),
            self.action("&Light", partial(workspace.show_tab, workspace.light), keys=["Alt+L"]),
            self.action("&Pigment", partial(workspace.show_tab, workspace.pigment), keys=["Alt+2"]),
            self.action(
                "A&nalysis", partial(workspace.show_tab, workspace.analysis), keys=["Alt+3"]
            ),
            None,
            self._toggle("&Filmstrip", "filmstrip", "F6"),
            self._toggle("&Regions and History", "left", "F7"),
            self._toggle("A&djustments", "right", "F8"),
            None,
            self.action("F&ull Screen", self._toggle_full_screen, keys=["F11"]),
        ]
        self.about = [
            self.action(
                "&Keyboard Shortcuts",
                lambda: ShortcutSheet(window, window.menuBar()).open(),
                keys=["F1", "Ctrl+/"],
            ),
            self.action("Show &Log", lambda: LogDialog(window).open()),
            self.action("&About Retouch", lambda: show_about(window)),
        ]

    def _toggle(self, text: str, name: str, key: str) -> QAction:
        panel = self._workspace.panels[name]
        return self.action(
            text,
            lambda: panel.setVisible(panel.isHidden()),
            keys=[key],
            checked=lambda: not panel.isHidden(),
        )

    def _toggle_full_screen(self) -> None:
        """`showNormal` would forget that the window was maximised."""
        self.window.setWindowState(self.window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _go_to(self, slider: LabelledSlider) -> None:
        self._workspace.show_tab(self._workspace.adjust)
        reveal(slider)
        self.editor.analysis.when_detected(slider.setFocus)

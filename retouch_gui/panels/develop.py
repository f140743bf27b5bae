"""Exposure and white balance, for raw files only."""

from engine.tools import DEVELOP
from retouch_gui.document.editor import Editor
from retouch_gui.panels.recipe_slider import declared_slider
from retouch_gui.widgets.controls import FoldingSection


class DevelopSection(FoldingSection):
    def __init__(self, editor: Editor) -> None:
        super().__init__("Raw Development")
        self._editor = editor
        self.sliders = {slider.field: declared_slider(editor, slider) for slider in DEVELOP}
        self.add(*self.sliders.values())
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        opened = self._editor.session.opened
        self.setHidden(not (opened and opened.photo.negative))
        self.setEnabled(self._editor.ready)

"""The tab that most photos need, and no other."""

from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.healing import HealingSection, RetouchSection
from retouch_gui.panels.look import AgeSection, ColourSection, FaceSection
from retouch_gui.widgets.controls import Page


class AdjustPanel(Page):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self.retouch = RetouchSection(editor, commands)
        self.healing = HealingSection(editor)
        self.faces = FaceSection(editor)
        self.colour = ColourSection(editor)
        self.age = AgeSection(editor, commands)
        self.stack(self.retouch, self.healing, self.faces, self.colour, self.age)

"""The tab that most photos need, and no other."""

from functools import partial

from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.develop import DevelopSection
from retouch_gui.panels.group_section import GroupSection
from retouch_gui.panels.healing import HealingSection, RetouchSection
from retouch_gui.panels.look import AgeSection, ColourSection, EyesSection, FaceSection
from retouch_gui.widgets.controls import FoldingSection, Page


class AdjustPanel(Page):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._preferences = editor.preferences
        self.retouch = RetouchSection(editor, commands)
        self.develop = DevelopSection(editor)
        self.healing = HealingSection(editor)
        self.faces = FaceSection(editor)
        self.skin = GroupSection(editor, "skin")
        self.eyes = EyesSection(editor)
        self.colour = ColourSection(editor)
        self.age = AgeSection(editor, commands)
        rarer = (self.colour, self.age, self.healing.more)
        self.stack(
            self.retouch, self.develop, self.healing, self.faces, self.skin, self.eyes, *rarer
        )
        for section in (self.develop, self.healing, self.skin, self.eyes, *rarer):
            self._keep_fold(section, open_at_first=section not in rarer)

    def _keep_fold(self, section: FoldingSection, *, open_at_first: bool) -> None:
        key = f"unfolded/{section.heading.text()}"
        section.heading.setChecked(self._preferences.read(key, bool, open_at_first))
        section.heading.clicked[bool].connect(partial(self._preferences.write, key))

"""The tab that most photos need, and no other."""

from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.group_section import GroupSection
from retouch_gui.panels.healing import HealingSection, RetouchSection
from retouch_gui.panels.level import LevelSection
from retouch_gui.panels.look import AgeSection, CleanupSection, ColourSection, EyesSection
from retouch_gui.widgets.controls import FoldingSection, Page


class AdjustPanel(Page):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._preferences = editor.preferences
        self.retouch = RetouchSection(editor, commands)
        self.healing = HealingSection(editor)
        self.faces = LevelSection(editor)
        self.skin = GroupSection(editor, "skin")
        self.eyes = EyesSection(editor)
        self.colour = ColourSection(editor)
        self.age = AgeSection(editor, commands)
        self.cleanup = CleanupSection(editor)
        groups = self.healing, self.skin, self.eyes, self.cleanup, self.colour, self.age
        self.stack(self.faces, self.retouch, *groups)
        unmoved = self.colour, self.age  # by any look; they come last, so every heading shows
        for section in (*groups, self.healing.more):
            self._keep_fold(section, open_at_first=section in unmoved)

    def _keep_fold(self, section: FoldingSection, *, open_at_first: bool) -> None:
        key = f"unfolded/{section.heading.text()}"
        section.heading.setChecked(self._preferences.read(key, bool, open_at_first))
        heading = section.heading
        heading.clicked.connect(lambda: self._preferences.write(key, heading.isChecked()))

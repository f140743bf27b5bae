"""One group of tools in the panel: its switch, and a row for each slider that they declare."""

from PySide6.QtWidgets import QWidget

from engine.recipe import SWITCHES, Group, Recipe
from engine.tools import GROUPS, sliders_of
from engine.tools.tool import Slider
from retouch_gui.document.editor import Editor
from retouch_gui.panels.recipe_slider import RecipeSlider, declared_slider, show_level
from retouch_gui.widgets.controls import FoldingSection, check_box
from retouch_gui.widgets.slider import Dot
from retouch_gui.widgets.text import note, show_text


class GroupSection(FoldingSection):
    def __init__(self, editor: Editor, group: Group) -> None:
        title = GROUPS[group]
        self.switch = check_box("On", tip="Switch these off and on. The sliders stay as they are.")
        self.switch.setAccessibleName(title)
        self.dot = Dot(title)
        super().__init__(title, self.switch, self.dot)
        self.editor, self._group = editor, group
        self.sliders = {slider.field: self.row_for(slider) for slider in sliders_of(group)}
        self.reason = note()
        self._controls: list[QWidget] = []
        self.add(self.reason)
        self.add_controls(*self.sliders.values())
        self.switch.clicked.connect(self._switch)
        self.dot.clicked.connect(self._follow)
        editor.changed.connect(self._show_state)

    def add_controls(self, *widgets: QWidget) -> None:
        """Add widgets that are greyed out while the group can do nothing."""
        self._controls += widgets
        self.add(*widgets)

    def row_for(self, slider: Slider) -> RecipeSlider:
        # A slider switches its group on, or it would seem broken.
        return declared_slider(self.editor, slider, self.switched_on)

    def switched_on(self, recipe: Recipe) -> Recipe:
        return self.editor.woken(recipe, self._group)

    def has_work(self) -> bool:
        return self.editor.has_skin

    def why_off(self, face: int | None) -> str | None:
        """Return why the group can do nothing for a face, or with None for a photo without one."""
        return None

    def reasons(self) -> list[str | None]:
        """Return a reason, or None, for each face that the sliders are meant for."""
        editor = self.editor
        if editor.face is not None or editor.face_count < 2:
            return [self.why_off((editor.face or 0) if editor.face_count else None)]
        reasons = map(self.why_off, range(editor.face_count))
        return [
            reason and f"{editor.face_name(face)}: {reason}" for face, reason in enumerate(reasons)
        ]

    def _switch(self, on: bool) -> None:
        editor, group = self.editor, self._group
        recipe = (
            self.switched_on(editor.recipe) if on else editor.with_look(**{SWITCHES[group]: False})
        )
        editor.commit(recipe, editor.step_name(f"{GROUPS[group]} {'on' if on else 'off'}"))

    def _follow(self) -> None:
        editor, group = self.editor, self._group
        recipe = editor.level.following(editor.recipe, [SWITCHES[group]])
        editor.commit(recipe, editor.step_name(f"{GROUPS[group]} follows"))

    def _show_state(self) -> None:
        reasons = self.reasons() if self.editor.has_detected else [None]
        show_text(self.reason, "\n".join(filter(None, reasons)))
        self.switch.setChecked(self.editor.shown.is_on(self._group))
        show_level(self.editor, self.dot, SWITCHES[self._group])
        self.switch.setEnabled(self.has_work())
        for widget in self._controls:
            widget.setEnabled(self.has_work() and not all(reasons))

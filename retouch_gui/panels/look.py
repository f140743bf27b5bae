"""Melanin, redness and age, for all faces or for one."""

from pathlib import Path

from PySide6.QtWidgets import QMenu

from engine.recipe import GREATEST_AGE, OLDEST_SHIFT, YOUNGEST_SHIFT
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.menus import fill
from retouch_gui.panels.recipe_slider import RecipeSlider
from retouch_gui.widgets.controls import Choice, Section, button, check_box, row
from retouch_gui.widgets.slider import NumberBox
from retouch_gui.widgets.text import face_name, for_menu, note, say

PIGMENT_TIPS = {
    "melanin": "From even (−100) to mottled (+100). The skin's tone and pores stay.",
    "redness": "From even (−100) to blotchy (+100): the same control on haemoglobin.",
}


class FaceSection(Section):
    """Whom the sliders below are for. It shows only for a group."""

    def __init__(self, editor: Editor) -> None:
        super().__init__("")
        self._editor = editor
        self.choice = Choice("Face", {None: "All faces"})
        self.choice.setToolTip("Faces count from the left.")
        self.choice.chosen.connect(editor.select_face)
        self.add(row(self.choice, name="Adjust"))
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        faces = range(self._editor.face_count)
        self.setVisible(len(faces) > 1)
        self.choice.offer({None: "All faces", **{index: face_name(index) for index in faces}})
        self.choice.show_value(self._editor.face)


class ColourSection(Section):
    def __init__(self, editor: Editor) -> None:
        super().__init__("Skin Colour")
        self._editor = editor
        self.sliders = {field: self._slider(field) for field in PIGMENT_TIPS}
        self.reason = note()
        self.add(*self.sliders.values(), self.reason)
        editor.changed.connect(self._refresh)

    def _slider(self, field: str) -> RecipeSlider:
        editor = self._editor
        return RecipeSlider(
            editor,
            field.capitalize(),
            (-100, 100),
            lambda: getattr(editor.look, field),
            lambda value: editor.with_look(**{field: value}),
            tip=PIGMENT_TIPS[field],
        )

    def _refresh(self) -> None:
        reason = self._editor.why_no_pigment
        say(self.reason, reason)
        for slider in self.sliders.values():
            slider.setEnabled(self._editor.has_skin and not reason)


class AgeSection(Section):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("Age")
        self._editor = editor
        self.slider = RecipeSlider(
            editor,
            "Age",
            (YOUNGEST_SHIFT, OLDEST_SHIFT),
            lambda: editor.look.age,
            lambda years: editor.with_look(age=years),
            steps=1,
            tip="Years younger or older. Hair is left as it is.",
        )
        self.current = NumberBox(0, GREATEST_AGE, "Current age")
        self.current.setSpecialValueText("Not set")
        self.current.setToolTip("The person's age in the photo, if you know it. 0 clears it.")
        self.vary = button("Vary", tip="Draw another pattern of wrinkles.")
        self.sagging = check_box("Sagging", tip="Also change the shape of the face.")
        self.library = button("", tip="The faces whose skin the ageing draws on.")
        self.library.setAccessibleName("Age library")
        faces = commands.faces
        entries = [faces.built_in_library, faces.choose_library, None, faces.build_library]
        self.library.setMenu(fill(QMenu(self), entries))
        self.reason = note()
        self._for_a_face = (
            self.slider,
            row(self.current, self.vary, name="Age now"),
            row(self.library, self.sagging, name="Library"),
        )
        self.add(self.slider, self.reason, *self._for_a_face[1:])

        self.current.valueChanged.connect(self._set_current_age)
        self.vary.clicked.connect(
            lambda: editor.commit(editor.with_look(age_seed=editor.look.age_seed + 1), "Vary")
        )
        self.sagging.clicked.connect(
            lambda on: editor.commit(editor.with_look(sagging=on), "Sagging")
        )
        editor.changed.connect(self._refresh)

    def _set_current_age(self, years: int) -> None:
        if years != round(self._editor.look.current_age or 0):
            recipe = self._editor.with_look(current_age=float(years) or None)
            self._editor.commit(recipe, "Current age")

    def _refresh(self) -> None:
        editor, look = self._editor, self._editor.look
        reasons = editor.analysis.survey.why_not_aged if editor.analysis.survey else []
        meant = dict(enumerate(reasons))
        if editor.face is not None:
            meant = {editor.face: meant[editor.face]}
        lines = [
            f"{face_name(index)}: {reason}" if len(meant) > 1 else reason
            for index, reason in meant.items()
            if reason
        ]
        say(self.reason, "\n".join(lines))
        for widget in self._for_a_face:
            widget.setEnabled(editor.surveyed and len(lines) < len(meant))
        self.vary.setEnabled(look.age > 0)
        self.current.setValue(round(look.current_age or 0))
        self.sagging.setChecked(look.sagging)
        name = Path(editor.recipe.library).stem if editor.recipe.library else "Built-in"
        self.library.setText(for_menu(name if len(name) <= 12 else f"{name[:11]}…"))

"""The sections for eyes, skin colour, age, and what is not skin."""

from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QMenu

from engine.recipe import GREATEST_AGE, Look
from engine.tools.tool import Slider
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.menus import fill
from retouch_gui.panels.group_section import GroupSection
from retouch_gui.panels.recipe_slider import RecipeSlider, declared_slider
from retouch_gui.widgets.controls import button, check_box, row
from retouch_gui.widgets.slider import NumberBox
from retouch_gui.widgets.text import for_menu, note, show_text


class EyesSection(GroupSection):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "eyes")

    def why_off(self, face: int | None) -> str | None:
        from engine.scene.limits import why_no_mesh

        detected = self.editor.analysis.detected
        return why_no_mesh(
            detected.faces[face] if detected and face is not None else None, "This group"
        )


class ColourSection(GroupSection):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "colour")

    def reasons(self) -> list[str | None]:
        return [self.editor.why_no_pigment]


class CleanupSection(GroupSection):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "cleanup")
        self.notices = note()
        self.add(self.notices)
        editor.preview.changed.connect(self._show_notices)

    def has_work(self) -> bool:
        """A backdrop needs no face."""
        return self.editor.session.opened is not None

    def _show_notices(self) -> None:
        show_text(self.notices, "\n".join(self.editor.preview.frame.cleanup_notices))


class AgeSection(GroupSection):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__(editor, "age")
        self.slider = self.sliders["age"]
        self.current = NumberBox(0, GREATEST_AGE, "Current age")
        self.current.setToolTip(
            "The person's age in the photo. It is guessed until you set it; 0 clears it."
        )
        self.vary = button("Vary", tip="Draw another pattern of wrinkles.")
        self.sagging = check_box("Sagging", tip="Also change the shape of the face.")
        self.library = button("", tip="The faces whose skin the ageing draws on.")
        self.library.setAccessibleName("Age library")
        faces = commands.faces
        entries = [faces.built_in_library, faces.choose_library, None, faces.build_library]
        self.library.setMenu(fill(QMenu(self), entries))
        self.add_controls(
            row(self.current, self.vary, name="Age now"),
            row(self.library, self.sagging, name="Library"),
        )

        self.current.valueChanged.connect(self._set_current_age)
        self.vary.clicked.connect(
            lambda: editor.commit(editor.with_look(age_seed=editor.look.age_seed + 1), "Vary")
        )
        self.sagging.clicked.connect(
            lambda on: editor.commit(editor.with_look(sagging=on), "Sagging")
        )
        editor.changed.connect(self._refresh)

    def row_for(self, slider: Slider) -> RecipeSlider:
        return declared_slider(self.editor, slider, self.switched_on, self._look_with_guess)

    def _guess(self) -> float | None:
        """Return the guessed age of the one face that the sliders are for."""
        editor = self.editor
        face = 0 if editor.face_count == 1 else editor.face
        sites = (each.findings.site for each in editor.analysis.sites)
        site = next((each for each in sites if each.is_face and each.face_index == face), None)
        if site is None:
            return None
        from engine.tools.aging.guessing import guess_age

        return guess_age(site)

    def _look_with_guess(self) -> Look:
        look = self.editor.look
        return replace(look, current_age=self._guess()) if look.current_age is None else look

    def _set_current_age(self, years: int) -> None:
        if years != round(self.editor.look.current_age or 0):
            recipe = self.editor.with_look(current_age=float(years) or None)
            self.editor.commit(recipe, "Current age")

    def why_off(self, face: int | None) -> str | None:
        detected = self.editor.analysis.detected
        return detected.why_not_aged[face or 0] if detected else None

    def _refresh(self) -> None:
        editor, look = self.editor, self.editor.look
        self.vary.setEnabled(look.age > 0)
        has_head = editor.has_detected and editor.face_count > 0
        self.sliders["grey"].setEnabled(has_head)  # needs no mesh
        guess = self._guess()
        self.current.setSpecialValueText("Guessed" if guess is None else f"About {guess:.0f}")
        self.current.setValue(round(look.current_age or 0))
        self.sagging.setChecked(look.sagging)
        name = Path(editor.recipe.library).stem if editor.recipe.library else "Built-in"
        self.library.setText(for_menu(name if len(name) <= 12 else f"{name[:11]}…"))

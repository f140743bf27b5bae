"""The Retouch button, the looks, and how far each kind of mark is removed."""

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt

from engine.core.cache import Same, StageCache
from engine.core.errors import NO_FACE
from engine.recipe import MARK_KINDS, Method, Recipe
from engine.tools import AMOUNT, sliders_of, tools_used
from engine.tools.looks import RETOUCH_GROUPS, look_settings, retouched
from engine.tools.tool import Slider
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits
from retouch_gui.panels.group_section import GroupSection
from retouch_gui.panels.recipe_slider import RecipeSlider, declared_slider
from retouch_gui.widgets.controls import (
    Choice,
    FoldingSection,
    Section,
    action_button,
    row,
    toggle_button,
)
from retouch_gui.widgets.text import counted, note

_METHODS: dict[Method, str] = {
    "auto": "Automatic",
    "quilt": "Borrow nearby skin",
    "energy": "Rebuild the texture",
}
_NOUNS = {"blemish": ("blemish", "blemishes"), "hair": ("stray hair",)}
_USUAL_SCALE = 400


class RetouchSection(Section):
    """The one click, and what it will work on."""

    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("")
        self._editor, self._kept = editor, StageCache()
        self.button = action_button(commands.retouching.retouch, "Retouch", role="primary")
        self.button.setMinimumHeight(34)
        self.summary = note()
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())  # so that nothing jumps
        self.looks = {
            name: toggle_button(action) for name, action in commands.retouching.looks.items()
        }
        self.amount = declared_slider(editor, AMOUNT, self._with_work_to_scale)
        self.column.setContentsMargins(12, 6, 12, 3)
        self.column.setSpacing(5)
        self.add(self.button, self.summary, row(*self.looks.values()), self.amount)
        editor.changed.connect(self._refresh)
        editor.dragged.connect(self._refresh)
        editor.session.photo_changed.connect(self._kept.clear)

    def _with_work_to_scale(self, recipe: Recipe) -> Recipe:
        """Press the button first if nothing is on: a slider that did nothing would seem broken."""
        editor = self._editor
        if any(tool.group in RETOUCH_GROUPS for tool in tools_used(editor.level.shown(recipe))):
            return recipe
        if editor.face is None:
            return edits.with_healing_on(retouched(recipe), editor.analysis.proposed)
        recipe = replace(recipe, leave_untouched=False)
        return editor.with_skin(editor.level.changed(recipe, look_settings("natural")))

    def _refresh(self) -> None:
        editor = self._editor
        self.summary.setText(self._summary())
        photos = len(editor.session.selected)
        one = "Retouch" if editor.face is None else "Retouch All Faces"  # unlike the looks below it
        self.button.setText(f"Retouch {photos} Photos" if editor.many_selected else one)
        self.amount.setEnabled(editor.has_skin)

    def _summary(self) -> str:
        editor = self._editor
        if not editor.ready:
            return ""
        if not editor.has_detected:
            return "Looking for faces…" if editor.analysis.pending else ""
        if not editor.has_skin:
            return NO_FACE
        if not editor.analysis.sites:
            return "Looking for marks…" if editor.analysis.pending else ""
        sites, recipe = editor.analysis.sites, editor.recipe
        levels = recipe.variants if recipe.faces or recipe.people else [recipe]
        sensitivities = [each.healing.sensitivity for each in levels]
        inputs = sites, tuple(sensitivities), Same(recipe.regions), Same(recipe.choices)
        return self._kept.get("counts", inputs, lambda: _counts(editor))


def _counts(editor: Editor) -> str:
    sites = editor.analysis.sites
    kinds = np.concatenate(
        [s.findings.kinds[s.findings.listed(editor.recipe_for(s))] for s in sites]
    )
    found = [
        counted(number, *_NOUNS.get(kind, (kind,))).replace(" ", "\N{NO-BREAK SPACE}")
        for kind, number in zip(MARK_KINDS, np.bincount(kinds).tolist(), strict=False)
        if number
    ]
    faces = [each.findings for each in sites if each.findings.site.is_face]
    if freckled := sum(each.is_freckled for each in faces):
        found.append(counted(freckled, "freckled face") if len(faces) > 1 else "freckled")
    return "\N{NO-BREAK SPACE}· ".join(found) or "No marks found."


class HealingSection(GroupSection):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "marks")
        self.sliders["sensitivity"].show_marks_while_held()
        self.scale = RecipeSlider(
            editor,
            "Skin scale",
            (20, 4000),
            self._eye_distance,
            lambda value: replace(editor.recipe, eye_distance=value or None),
            steps=1,
            tip="For skin away from any face: how many pixels apart the eyes would be (63 mm). "
            "Double-click for automatic.",
        )
        self.scale.default = 0
        self.method = Choice("Method", _METHODS)
        self.method.setToolTip(
            "Borrow: constrained quilting (Batool and Chellappa).\n"
            "Rebuild: energy minimisation (Kawai et al.).\n"
            "Automatic picks one for each mark."
        )
        self.freckled = Choice("Freckled", {})
        self.freckled.setToolTip("A freckled face keeps its small brown spots, and loses pimples.")
        self.freckled.chosen.connect(self._call_freckled)
        self.more = FoldingSection("Moles, Freckles and More", margin=0)
        self.more.add(row(self.freckled, name="Freckled"))
        self.more.add(*(self.sliders[each.field] for each in sliders_of("marks") if not each.looks))
        self.more.add(self.scale, row(self.method, name="Method"))
        self.add(self.more)
        self.method.chosen.connect(
            lambda method: editor.commit(
                editor.with_look(method=method), editor.step_name("Method")
            )
        )
        editor.changed.connect(self._refresh)

    def row_for(self, slider: Slider) -> RecipeSlider:
        # Sensitivity also tunes which marks are shown, with healing off.
        finds_only = slider.field == "sensitivity"
        return declared_slider(self.editor, slider, None if finds_only else self.switched_on)

    def _call_freckled(self, freckled: bool | None) -> None:
        editor, level = self.editor, self.editor.level
        recipe = editor.with_look(freckled=freckled)
        inherited = level.following(recipe, ["freckled"])
        if freckled is None and level.shown(inherited).look.freckled is None:
            recipe = inherited
        editor.commit(recipe, editor.step_name("Freckled"))

    def _verdict(self) -> str:
        """Return what Retouch makes of the faces that the sliders are for."""
        editor = self.editor
        found = (each.findings for each in editor.analysis.sites)
        faces = [f for f in found if f.site.is_face and editor.face in (None, f.site.face_index)]
        freckled = sum(each.is_freckled for each in faces)
        if not faces or editor.look.freckled is not None:
            return "Automatic"
        if len(faces) > 1:
            return f"Automatic: {freckled} of {len(faces)}"
        return f"Automatic: {'yes' if freckled else 'no'}"

    def _faceless_scales(self) -> list[float]:
        sites = (each.findings.site for each in self.editor.analysis.sites)
        return [site.eye_distance for site in sites if site.head is None]

    def _eye_distance(self) -> float:
        return self.editor.recipe.eye_distance or next(iter(self._faceless_scales()), _USUAL_SCALE)

    def _refresh(self) -> None:
        editor, healing = self.editor, self.editor.shown.healing
        self.more.setEnabled(self.has_work())
        self.method.show_value(healing.method)
        self.freckled.offer({None: self._verdict(), True: "Yes", False: "No"})
        self.freckled.show_value(editor.look.freckled)
        no_face = editor.has_detected and not editor.face_count
        self.scale.setVisible(
            bool(no_face or editor.recipe.eye_distance or self._faceless_scales())
        )

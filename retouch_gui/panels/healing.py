"""The Retouch button, and how far each kind of mark is removed."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from engine.core.cache import Same, StageCache
from engine.core.errors import NO_FACE
from engine.recipe import MARK_KINDS, Healing, Method, Recipe
from retouch_gui.commands.commands import Commands
from retouch_gui.document import edits
from retouch_gui.document.analysis import SiteAnalysis
from retouch_gui.document.editor import Editor
from retouch_gui.panels.recipe_slider import RecipeSlider
from retouch_gui.widgets.controls import Choice, Section, action_button, check_box, row
from retouch_gui.widgets.text import counted, eliding_note

_KINDS = {
    "amount": "The strength of the whole retouch. 70 is the natural look.",
    "lines": "Wrinkles on the forehead, between the brows and around the eyes.",
    "folds": "Laugh lines and other folds that carry the expression.",
    "blemishes": "Pimples, scars, and red or dark spots.",
    "moles": "Moles belong to the person, so they stay unless you say so.",
}
_METHODS: dict[Method, str] = {
    "auto": "Automatic",
    "quilt": "Borrow nearby skin",
    "energy": "Rebuild the texture",
}
_USUAL_SCALE = 400


class RetouchSection(Section):
    """The one click, and what it will work on."""

    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("")
        self._editor, self._kept = editor, StageCache()
        self.button = action_button(commands.retouching.retouch, "Retouch", role="primary")
        self.button.setMinimumHeight(34)
        self.summary = eliding_note()
        self.column.setContentsMargins(12, 12, 12, 8)
        self.column.setSpacing(7)
        self.add(self.button, self.summary)
        editor.changed.connect(self._refresh)
        editor.dragged.connect(self._refresh)
        editor.session.photo_changed.connect(self._kept.clear)

    def _refresh(self) -> None:
        self.summary.setText(self._summary())

    def _summary(self) -> str:
        editor = self._editor
        if not editor.ready:
            return ""
        if not editor.surveyed:
            return "Looking for faces…" if editor.analysis.pending else ""
        if not editor.has_skin:
            return NO_FACE
        if not editor.analysis.sites:
            return "Looking for marks…" if editor.analysis.pending else ""
        sites, recipe = editor.analysis.sites, editor.recipe
        inputs = sites, recipe.healing.sensitivity, Same(recipe.regions), Same(recipe.choices)
        return self._kept.get("counts", inputs, lambda: _counts(sites, recipe))


def _counts(sites: Iterable[SiteAnalysis], recipe: Recipe) -> str:
    kinds = np.concatenate([site.findings.kinds[site.findings.listed(recipe)] for site in sites])
    found = [
        counted(number, kind, "blemishes" if kind == "blemish" else "")
        for kind, number in zip(MARK_KINDS, np.bincount(kinds).tolist(), strict=False)
        if number
    ]
    return " · ".join(found) or "No marks found."


class HealingSection(Section):
    def __init__(self, editor: Editor) -> None:
        self.switch = check_box("On", tip="Switch the removal of marks off and on.")
        self.switch.setAccessibleName("Remove marks")
        super().__init__("Lines and Blemishes", self.switch)
        self._editor = editor
        self.sliders = {field: self._kind_slider(field) for field in _KINDS}
        self.sliders["sensitivity"] = RecipeSlider(
            editor,
            "Sensitivity",
            (0, 100),
            lambda: editor.recipe.healing.sensitivity,
            lambda value: edits.with_healing(editor.recipe, sensitivity=value),
            default=Healing().sensitivity,
            tip="How faint a mark may be and still count.",
        ).show_marks_while_held()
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
        self.add(*self.sliders.values(), self.scale, row(self.method, name="Method"))
        self.switch.clicked.connect(self._switch)
        self.method.chosen.connect(
            lambda method: editor.commit(edits.with_healing(editor.recipe, method=method), "Method")
        )
        editor.changed.connect(self._refresh)

    def _kind_slider(self, field: str) -> RecipeSlider:
        editor = self._editor
        return RecipeSlider(
            editor,
            field.capitalize(),
            (0, 100),
            lambda: getattr(editor.recipe.healing, field),
            lambda value: edits.with_healing(self._retouched(), **{field: value}),
            default=getattr(Healing(), field),
            tip=_KINDS[field],
        )

    def _retouched(self) -> Recipe:
        """Return the recipe with healing on: a slider that did nothing would seem broken."""
        recipe = self._editor.recipe
        if recipe.healing.enabled:
            return recipe
        return edits.retouched(recipe, self._editor.analysis.proposed)

    def _switch(self, on: bool) -> None:
        off = edits.with_healing(self._editor.recipe, enabled=False)
        self._editor.commit(self._retouched() if on else off, "Retouch" if on else "Retouch off")

    def _faceless_scales(self) -> list[float]:
        sites = (each.findings.site for each in self._editor.analysis.sites)
        return [site.eye_distance for site in sites if site.face is None]

    def _eye_distance(self) -> float:
        return self._editor.recipe.eye_distance or next(iter(self._faceless_scales()), _USUAL_SCALE)

    def _refresh(self) -> None:
        editor, healing = self._editor, self._editor.recipe.healing
        self.setEnabled(editor.has_skin or (editor.surveyed and bool(editor.recipe.strokes)))
        self.switch.setChecked(healing.enabled)
        self.method.show_value(healing.method)
        no_face = editor.surveyed and not editor.face_count
        self.scale.setVisible(
            bool(no_face or editor.recipe.eye_distance or self._faceless_scales())
        )

"""Retouch itself, undo, and the commands on regions."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from engine.recipe import UNTOUCHED
from engine.tools.looks import LOOKS, LookName, look_name, look_settings, retouched, with_look
from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits
from retouch_gui.notices import Remedy
from retouch_gui.widgets.text import counted, for_menu

_Standard = QKeySequence.StandardKey
_LOOK_TIPS: dict[LookName, str] = {
    "subtle": "Blemishes go, and little else shows.",
    "natural": "What the Retouch button does: the same person, on a good day.",
    "polished": "Smoother and brighter, as for a beauty portrait.",
}


class RetouchCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        history = editor.session.history
        self.undo = self.action(
            "&Undo",
            history.undo,
            keys=[_Standard.Undo],
            repeats=True,
            icon="undo",
            when=lambda: history.to_undo,
        )
        self.redo = self.action(
            "&Redo",
            history.redo,
            keys=["Ctrl+Shift+Z", "Ctrl+Y"],
            repeats=True,
            icon="redo",
            when=lambda: history.to_redo,
        )
        history.changed.connect(self._name_steps)
        self.retouch = self.action(
            "&Retouch",
            self._ask_to_retouch,
            keys=["Ctrl+R"],
            tip="Apply the Natural look in your regions, or else to every person.",
            when=lambda: editor.ready,
        )
        self.looks = {
            name: self.action(
                f"&{name.capitalize()}",
                partial(self._choose_look, name),
                tip=_LOOK_TIPS[name],
                when=lambda: editor.has_skin or editor.many_selected,
                checked=partial(self._has_look, name),
            )
            for name in LOOKS
        }
        self.leave_untouched = self.action(
            "Leave &Untouched",
            self._leave_untouched,
            keys=["Ctrl+U"],
            tip="No retouching on the selected photos. Their edits are kept.",
            when=lambda: editor.ready or editor.many_selected,
            checked=lambda: editor.recipe.leave_untouched,
        )
        self.cancel = self.action("Cancel or &Deselect", self._cancel, keys=["Esc"])
        self.reset = self.action(
            "Reset &All",
            lambda: editor.change_selected(lambda _: UNTOUCHED, "Reset all"),
            keys=["Ctrl+Shift+Backspace"],
            tip="Go back to the original. This can be undone.",
            when=self._can_reset,
        )
        self.reset_marks = self.action(
            "Reset &Marks and Brushes",
            lambda: editor.commit(replace(editor.recipe, choices=(), strokes=()), "Reset marks"),
            when=lambda: editor.ready and (editor.recipe.choices or editor.recipe.strokes),
        )
        self.add_face_regions = self.action(
            "Add &Face Regions",
            self._add_face_regions,
            icon="face-recognition",
            tip="Bring back the forehead, cheeks and other regions of each face.",
            when=lambda: editor.ready and editor.analysis.proposed,
        )
        self.delete_regions = self.action(
            "&Delete Region",
            self._delete_regions,
            keys=["Del", "Backspace"],
            icon="delete-outline",
            when=lambda: editor.ready and editor.selected_ids,
        )
        self.protect_regions = self.action(
            "Pr&otect Region",
            self._swap_mode,
            icon="shield-outline",
            tip="Nothing is changed inside a protected region.",
            when=lambda: editor.ready and editor.selected_ids,
            checked=self._all_protected,
        )
        editor.session.photo_changed.connect(lambda: editor.notices.withdraw("no face"))
        editor.session.recipe_changed.connect(lambda: editor.notices.withdraw("no face"))

    def _name_steps(self) -> None:
        history = self.editor.session.history
        back, forth = history.to_undo, history.to_redo
        self.undo.setText(f"&Undo {for_menu(back.undoText()) if back else ''}".strip())
        self.redo.setText(f"&Redo {for_menu(forth.redoText()) if forth else ''}".strip())
        self.refresh()

    def _can_reset(self) -> bool:
        editor = self.editor
        return editor.ready and (editor.many_selected or editor.recipe.with_people(()) != UNTOUCHED)

    def _leave_untouched(self) -> None:
        leave = not all(each.left_untouched for each in self.editor.session.selected)
        label = "Leave untouched" if leave else "Allow retouching"
        self.editor.change_selected(partial(replace, leave_untouched=leave), label)

    def _has_look(self, name: LookName) -> bool:
        return look_name(self.editor.shown) == name

    def _choose_look(self, name: LookName) -> None:
        editor, label = self.editor, name.capitalize()
        if editor.face is not None:
            recipe = editor.level.changed(
                replace(editor.recipe, leave_untouched=False), look_settings(name)
            )
            editor.commit(editor.with_skin(recipe), editor.step_name(label))
        elif editor.many_selected:
            editor.change_selected(partial(with_look, name=name), label)
        else:
            recipe = with_look(editor.recipe, name)
            editor.commit(edits.with_healing_on(recipe, editor.analysis.proposed), label)

    def _ask_to_retouch(self) -> None:
        if self.editor.many_selected:
            self.editor.retouch_selected()
            return
        self.editor.about_to_retouch.emit()
        self.editor.analysis.when_detected(self._retouch)

    def _retouch(self) -> None:
        editor = self.editor
        recipe = edits.with_healing_on(retouched(editor.recipe), editor.analysis.proposed)
        if not edits.includes_skin(recipe.regions or ()):
            editor.notices.post(
                "No face was found in this photo. Draw a region on the skin, then click Retouch.",
                "warning",
                topic="no face",
                remedy=Remedy("Draw a region", lambda: editor.view.set(tool="polygon")),
            )
        elif recipe != editor.recipe:
            editor.select_regions([])  # an outline would be in the way of the result
            editor.commit(recipe, "Retouch")
        elif editor.preview.exact:
            editor.notices.post("Already retouched. The sliders make it stronger or gentler.")
        else:
            editor.preview.refresh()

    def _cancel(self) -> None:
        editor = self.editor
        if editor.session.loading or editor.preview.rendering:
            editor.cancel_rendering()
        else:
            editor.select_regions([])

    def _add_face_regions(self) -> None:
        editor = self.editor
        recipe = edits.with_face_regions(editor.recipe, editor.analysis.proposed)
        if recipe == editor.recipe:
            editor.notices.post("Each face already has all its regions.")
        editor.commit(recipe, "Add face regions")

    def _delete_regions(self) -> None:
        editor, ids = self.editor, self.editor.selected_ids
        recipe = edits.without_regions(editor.recipe, editor.analysis.proposed, ids)
        editor.commit(recipe, f"Delete {counted(len(ids), 'region')}")

    def _all_protected(self) -> bool:
        return {region.mode for region in self.editor.selected_regions} == {"protect"}

    def _swap_mode(self) -> None:
        mode = "include" if self._all_protected() else "protect"
        recipe = self.editor.with_regions_changed(self.editor.selected_ids, mode=mode)
        self.editor.commit(recipe, f"{mode.capitalize()} region")

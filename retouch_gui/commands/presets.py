"""Carrying settings from photo to photo: copy, paste and presets."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from engine.core.errors import RetouchError
from engine.recipe import Recipe
from engine.shoot import presets
from engine.shoot.recipe_file import read_recipe_file
from engine.storage.originals import Originals
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs import files
from retouch_gui.dialogs.form import FormDialog
from retouch_gui.dialogs.sync import SyncDialog
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Remedy
from retouch_gui.widgets.text import for_menu
from retouch_gui.workers import Job

_Standard = QKeySequence.StandardKey
_KINDS = "Presets and sidecars (*.json)"


class PresetCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self._copied: Recipe | None = None
        self.names: list[str] = []

        def ready() -> bool:
            return editor.ready

        self.copy = self.action(
            "&Copy Settings", self._copy, keys=[_Standard.Copy, "Ctrl+Shift+C"], when=ready
        )
        self.paste = self.action(
            "&Paste Settings",
            self._paste,
            keys=[_Standard.Paste, "Ctrl+Shift+V"],
            tip="On to the photos selected in the filmstrip.",
            when=lambda: editor.session.selected and self._copied,
        )
        self.sync = self.action(
            "S&ync Settings…",
            self._ask_to_sync,
            keys=["Ctrl+Shift+S"],
            tip="From the open photo to the others that are selected.",
            when=lambda: editor.many_selected,
        )
        self.save = self.action("&Save as Preset…", self._ask_name, when=ready)
        self.apply_file = self.action("&Apply from File…", self._choose_file, when=ready)
        self.write_file = self.action("&Write to File…", self._choose_target, when=ready)
        self.menu = QMenu("Prese&ts", window)
        self._deletions = QMenu("&Delete Preset", window)
        self._show_names([])
        self._on_disk(presets.preset_names, self._show_names)

    def _on_disk(self, work: Callable[[], object], done: Callable[[Any], None]) -> None:
        job = Job(None, lambda _: work(), done, essential=True)
        self.editor.workers.disk.submit(job)

    def _show_names(self, names: list[str]) -> None:
        self.names = names
        self.menu.clear()
        self._deletions.clear()
        for name in names:
            self.menu.addAction(for_menu(name), partial(self._apply_named, name))
            self._deletions.addAction(for_menu(name), partial(self._delete, name))
        if names:
            self.menu.addSeparator()
        self.menu.addActions([self.save, self.apply_file, self.write_file])
        self.menu.addMenu(self._deletions).setEnabled(bool(names))

    def _copy(self) -> None:
        # A pasted crop would replace each photo's own. Sync carries it, if that is ticked.
        self._copied = replace(presets.settings_of(self.editor.recipe), frame=None)
        self.editor.notices.post("Settings copied.")

    def _paste(self) -> None:
        if self._copied:
            self._applier("Paste settings")(self._copied)

    def _applier(self, label: str) -> Callable[[Recipe], None]:
        """Return what applies settings to the photos selected now, whatever is selected later."""
        return partial(self._apply, self.editor.session.selected, label, None)

    def _apply(
        self, chosen: list[Document], label: str, groups: Collection[str] | None, settings: Recipe
    ) -> None:
        change = partial(presets.with_settings, settings=settings, groups=groups)
        self.editor.many.change(chosen, change, label)

    def _ask_to_sync(self) -> None:
        session, preferences = self.editor.session, self.editor.preferences
        if not (source := session.wanted):
            return
        others = [each for each in session.selected if each is not source]
        ticked = preferences.read("sync", frozenset[str], presets.USUAL_GROUPS)
        dialog = SyncDialog(self.window, source.path.name, len(others), ticked)

        def sync() -> None:
            preferences.write("sync", dialog.groups)
            apply = partial(self._apply, others, "Sync settings", dialog.groups)
            session.sidecars.restore([source], lambda: apply(source.recipe))

        dialog.accepted.connect(sync)
        dialog.open()

    def _apply_named(self, name: str) -> None:
        self.load(name, self._applier("Apply preset"))

    def load(self, name: str, then: Callable[[Recipe], None]) -> None:
        self._on_disk(partial(presets.load_preset, name), then)

    def _ask_name(self) -> None:
        recipe = self.editor.recipe
        dialog, field = FormDialog(self.window, "Save Preset", "Save"), QLineEdit()
        dialog.add_row("&Name", field)
        dialog.add_note(
            "A preset holds the sliders. Faces and marks are found afresh on each photo."
        )
        dialog.check = lambda: None if field.text().strip() else "Give the preset a name."
        dialog.accepted.connect(lambda: self._save_new(field.text().strip(), recipe))
        dialog.open()

    def _save_new(self, name: str, recipe: Recipe) -> None:
        if name.casefold() in map(str.casefold, self.names):
            remedy = Remedy("Replace it", partial(self._store, name, recipe))
            self.editor.notices.post(
                f"There is already a preset “{name}”.", "warning", remedy=remedy
            )
        else:
            self._store(name, recipe)

    def _store(self, name: str, recipe: Recipe) -> None:
        def stored(_: object) -> None:
            self.editor.notices.post(f"Saved the preset “{name}”.")

        self._on_disk(partial(presets.save_preset, name, recipe), stored)
        self._on_disk(presets.preset_names, self._show_names)

    def _delete(self, name: str) -> None:
        def deleted(recipe: Recipe | None) -> None:
            remedy = Remedy("Undo", partial(self._store, name, recipe)) if recipe else None
            self.editor.notices.post(f"Deleted the preset “{name}”.", remedy=remedy)

        self._on_disk(partial(_delete, name), deleted)
        self._on_disk(presets.preset_names, self._show_names)

    def _choose_file(self) -> None:
        def chosen(path: Path) -> None:
            self._on_disk(lambda: read_recipe_file(path).recipe, self._applier("Apply preset"))

        start = files.last_folder(self.editor)
        files.choose_file(self.window, "Apply Settings", start, _KINDS, chosen)

    def _choose_target(self) -> None:
        recipe, notices = self.editor.recipe, self.editor.notices

        def chosen(path: Path) -> None:
            work = partial(_write, path, recipe, self.editor.session.originals)
            self._on_disk(work, lambda _: notices.post(f"Wrote {path.name}."))

        start = files.last_folder(self.editor) / "preset.json"
        files.choose_target(self.window, "Write Settings", start, _KINDS, chosen)


def _delete(name: str) -> Recipe | None:
    """Return what the preset held, or None if it was damaged."""
    try:
        recipe = presets.load_preset(name)
    except RetouchError:
        recipe = None
    presets.delete_preset(name)
    return recipe


def _write(path: Path, recipe: Recipe, originals: list[Path]) -> None:
    Originals(originals).protect(path)
    presets.write_preset(path, recipe)

"""Working on many photos at once."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QListWidget, QMenu, QTreeView, QWidget

from engine.recipe import Recipe
from engine.shoot.presets import with_settings
from engine.tools.looks import LOOKS, retouched, with_look
from retouch_gui.commands.group import CommandGroup
from retouch_gui.commands.presets import PresetCommands
from retouch_gui.document.background.many import Change
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.shoots import Pairs
from retouch_gui.widgets.text import for_menu

_PAIRS: dict[Pairs, str] = {
    "edited": "The &Edited One, or Else the Raw",
    "raw": "The &Raw",
    "jpeg": "The &JPEG",
    "both": "&Both",
}


class ShootCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget, presets: PresetCommands) -> None:
        super().__init__(editor, window)
        session, work = editor.session, editor.retouch_all
        self.retouch_all = self.action(
            "Retouch A&ll",
            partial(self._retouch_all, retouched),
            keys=["Ctrl+Alt+R"],
            tip="Give each photo that is shown and not yet retouched the Natural look.",
            when=lambda: session.shown and not work.running,
        )
        self._presets = presets
        self.retouch_all_with = QMenu("Retouch All &With", window)
        self.retouch_all_with.aboutToShow.connect(self._list_looks)
        self.undo_on_all = self.action(
            "Undo on A&ll Photos",
            editor.many.undo_latest,
            keys=["Ctrl+Alt+Z"],
            tip="Take back the latest Retouch All, or other change to many photos.",
            when=lambda: editor.many.can_undo_latest,
        )
        self.pairs = [
            self.action(
                text, partial(editor.folders.use_pairs, which), checked=partial(self._shows, which)
            )
            for which, text in _PAIRS.items()
        ]
        self.select_all = self.action(
            "Select All P&hotos",
            self._select_all,
            keys=[QKeySequence.StandardKey.SelectAll],
            when=lambda: session.shown,
        )
        self.select_one = self.action(
            "Select &Only This Photo",
            lambda: session.select([]),
            keys=["Ctrl+D"],
            when=lambda: len(session.selected) > 1,
        )
        work.changed.connect(self.refresh)
        session.documents_touched.connect(self.refresh)

    def _shows(self, which: Pairs) -> bool:
        return self.editor.session.pairs == which

    def _list_looks(self) -> None:
        menu = self.retouch_all_with
        menu.clear()
        for look in LOOKS:
            menu.addAction(
                look.capitalize(), partial(self._retouch_all, partial(with_look, name=look))
            )
        menu.addSeparator()
        for name in self._presets.names:
            menu.addAction(for_menu(name), partial(self._presets.load, name, self._retouch_all_by))
        for action in menu.actions():
            action.setEnabled(self.retouch_all.isEnabled())

    def _retouch_all_by(self, preset: Recipe) -> None:
        self._retouch_all(lambda own: replace(with_settings(own, preset), retouched=True))

    def _retouch_all(self, change: Change) -> None:
        session = self.editor.session
        start = partial(self._start, change)
        self.editor.folders.look(lambda: session.sidecars.restore(session.documents, start))

    def _start(self, change: Change) -> None:
        """Begin at the open photo, so that the results are ready where the user goes next."""
        editor, session = self.editor, self.editor.session
        shown = session.shown
        start = shown.index(session.wanted) if session.wanted in shown else 0
        in_turn = [*shown[start:], *shown[:start]]
        passed_over = {each: why for each in in_turn if (why := _why_passed_over(each))}
        editor.retouch_all.start([d for d in in_turn if d not in passed_over], change, passed_over)

    def _select_all(self) -> None:
        if isinstance(rows := QApplication.focusWidget(), QTreeView | QListWidget):
            rows.selectAll()
        else:
            self.editor.session.select(self.editor.session.shown)


def _why_passed_over(photo: Document) -> str | None:
    if photo.rejected:
        return "rejected"
    return (
        "left untouched"
        if photo.left_untouched
        else "retouched already"
        if photo.retouched
        else None
    )

"""Working on many photos at once."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QTreeView, QWidget

from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor


class ShootCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        session, work = editor.session, editor.retouch_all
        self.retouch_all = self.action(
            "Retouch A&ll",
            lambda: session.sidecars.restore(session.documents, self._retouch_all),
            keys=["Ctrl+Alt+R"],
            tip="Give each photo that is shown and not yet edited the Natural look.",
            when=lambda: session.shown and not work.running,
        )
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

    def _retouch_all(self) -> None:
        """Begin at the open photo, so that the results are ready where the user goes next."""
        editor, session = self.editor, self.editor.session
        shown = session.shown
        start = shown.index(session.wanted) if session.wanted in shown else 0
        in_turn = [*shown[start:], *shown[:start]]
        if waiting := [each for each in in_turn if not (each.edited or each.rejected)]:
            editor.retouch_all.start(waiting)
        else:
            editor.notices.post("Each photo is already edited, or rejected.")

    def _select_all(self) -> None:
        if isinstance(regions := QApplication.focusWidget(), QTreeView):
            regions.selectAll()
        else:
            self.editor.session.select(self.editor.session.shown)

"""The user's limit on how many photos a batch works on at once."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.core.threads import usable_cores
from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor
from retouch_gui.preferences import Preferences

_KEY = "most_workers"
_LIMITS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def most_workers(preferences: Preferences) -> int | None:
    """None leaves it to the cores and the free memory."""
    limit = preferences.read(_KEY, int, 0)
    return min(limit, usable_cores()) if limit > 0 else None


class WorkloadCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self._limit = most_workers(editor.preferences)
        offered = [limit for limit in _LIMITS if limit <= usable_cores()]
        self.limits = [
            self._choice("&As Many as Fit", None),
            *(self._choice(f"At Most {limit}", limit) for limit in offered),
        ]

    def _choice(self, text: str, limit: int | None) -> QAction:
        return self.action(text, partial(self._use, limit), checked=lambda: self._limit == limit)

    def _use(self, limit: int | None) -> None:
        self._limit = limit
        self.editor.preferences.write(_KEY, limit or 0)

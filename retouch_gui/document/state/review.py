"""How the shoot is looked through. None of this is an edit."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from retouch_gui.preferences import Preferences

Showing = Literal["after", "before", "both"]

CELL_SIZES = (120, 160, 210, 280, 380, 520)


class ReviewOptions(Struct, frozen=True):
    grid: bool = False
    people: bool = False  # in the grid's place
    faces: bool = False  # a cell for each face, in place of each photo
    showing: Showing = "after"
    size: Annotated[int, Meta(ge=0, lt=len(CELL_SIZES))] = 2
    zoom_locked: bool = False


class Review(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.options = preferences.read("review", ReviewOptions, ReviewOptions())

    def set(self, **changes: object) -> None:
        changes = {"people": False, **changes} if "grid" in changes else changes
        if (options := replace(self.options, **changes)) != self.options:
            self.options = options
            self._preferences.write("review", replace(options, grid=False, people=False))
            self.changed.emit()

"""How the photo is looked at. None of this is an edit."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from retouch_gui.preferences import Preferences

Compare = Literal["after", "side", "split", "changes"]
Overlay = Literal["regions", "marks", "needles", "response", "skin", "clipping"]
ToolName = Literal[
    "hand", "select", "polygon", "protect", "marks", "heal", "restore", "faces", "skin", "not skin",
    "crop", "picker",
]  # fmt: skip
SKIN_BRUSHES: tuple[ToolName, ...] = ("skin", "not skin")
BRUSHES: tuple[ToolName, ...] = ("heal", "restore", *SKIN_BRUSHES)

SMALLEST_BRUSH, LARGEST_BRUSH = 4, 300


class ViewOptions(Struct, frozen=True):
    tool: ToolName = "select"
    compare: Compare = "after"
    original: bool = False  # while the key is held
    tuning: bool = False  # while a sensitivity slider is held, which shows the marks
    overlays: frozenset[Overlay] = frozenset({"regions"})
    opacity: Annotated[int, Meta(ge=10, le=100)] = 70
    brush: Annotated[int, Meta(ge=SMALLEST_BRUSH, le=LARGEST_BRUSH)] = 24  # across, on screen
    ratio: str = "photo"  # of the crop tool: "free", "photo", or as in "4:5"
    navigator: bool = True


class View(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.options = preferences.read("view", ViewOptions, ViewOptions())

    def set(self, **changes: object) -> None:
        options = replace(self.options, **changes)
        if options != self.options:
            self.options = options
            self.changed.emit()

    def remember(self) -> None:
        # A window that came up all grey, or with a brush in hand, would be a bad surprise.
        compare = "after" if self.options.compare == "changes" else self.options.compare
        lasting = replace(
            self.options,
            tool="select",
            original=False,
            tuning=False,
            compare=compare,
            ratio="photo",
            overlays=self.options.overlays - {"clipping"},
        )
        self._preferences.write("view", lasting)

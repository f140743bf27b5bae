"""How the photo is looked at. None of this is an edit."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from retouch_gui.preferences import Preferences

Compare = Literal["after", "side", "split", "changes"]
Overlay = Literal["regions", "marks", "needles", "response", "skin", "clipping"]
ToolName = Literal[
    "hand", "select", "polygon", "protect", "marks", "heal", "remove", "clone", "dodge", "burn",
    "restore", "strokes", "faces", "skin", "not skin", "crop", "picker",
]  # fmt: skip
SKIN_BRUSHES: tuple[ToolName, ...] = ("skin", "not skin")
BRUSHES: tuple[ToolName, ...] = ("heal", "clone", "dodge", "burn", "restore", *SKIN_BRUSHES)
HAND_TOOLS: tuple[ToolName, ...] = (
    "heal",
    "remove",
    "clone",
    "dodge",
    "burn",
    "restore",
    "strokes",
)

SMALLEST_BRUSH, LARGEST_BRUSH = 4, 300


class BrushStyle(Struct, frozen=True):
    softness: Annotated[int, Meta(ge=0, le=100)]
    opacity: Annotated[int, Meta(ge=1, le=100)] = 100


USUAL_STYLES: dict[ToolName, BrushStyle] = {
    "heal": BrushStyle(30),
    "remove": BrushStyle(100),
    "clone": BrushStyle(50),
    "dodge": BrushStyle(100, 20),
    "burn": BrushStyle(100, 20),
    "restore": BrushStyle(50),
}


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
    styles: dict[ToolName, BrushStyle] = field(default_factory=dict)  # those that the user changed
    match_tone: bool = True  # of the clone brush
    stroke: int | None = None  # the selected one, by its number

    def style_of(self, tool: ToolName) -> BrushStyle:
        return self.styles.get(tool, USUAL_STYLES[tool])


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
            stroke=None,
            original=False,
            tuning=False,
            compare=compare,
            ratio="photo",
            overlays=self.options.overlays - {"clipping"},
        )
        self._preferences.write("view", lasting)

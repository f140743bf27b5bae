"""A neutral dark look, so that nothing around the photo shifts how its colours are judged."""

from string import Template

import qtawesome
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from engine.core.resources import resource_path
from engine.recipe import MarkKind

BACKDROP = "#1a1a1a"
PANEL = "#2a2a2a"
FIELD = "#202020"
RAISED = "#3c3c3c"
LINE = "#141414"
TEXT = "#dedede"
MUTED = "#a0a0a0"
DISABLED = "#6a6a6a"
ACCENT = "#eaa961"
DANGER = "#ff8578"

# Drawn over skin, so none is a skin colour.
INCLUDE = "#ffffff"
PROTECT = "#ff6b6b"
SELECTED = "#5ec8ff"
MARK_COLOURS: dict[MarkKind, str] = {
    "line": "#22d3ee",
    "fold": "#8b7bff",
    "blemish": "#ff3d9a",
    "mole": "#0a3cff",
    "freckle": "#00a38c",
    "hair": "#b400ff",
    "scar": "#9be400",
}
NEEDLE = "#19e6ff"
KEPT = "#4ade80"


def icon(name: str, colour: str = "#c8c8c8") -> QIcon:
    """Return a Material Design icon, which is drawn afresh at each pixel density."""
    return qtawesome.icon(
        f"mdi6.{name}",
        color=colour,
        color_on=ACCENT,
        color_active=colour,
        color_on_active=ACCENT,
        color_disabled=DISABLED,
    )


def app_icon() -> QIcon:
    return QIcon(str(resource_path("icons", "retouch.svg")))


def apply_theme(app: QApplication) -> None:
    app.setStyle("Fusion")
    app.setPalette(_palette())
    app.setWindowIcon(app_icon())


def style_sheet() -> str:
    """For a finished window: under a style sheet, Qt restyles a widget each time it is nested."""
    sheet = Template(resource_path("theme", "dark.qss").read_text(encoding="utf-8"))
    return sheet.substitute(
        folder=resource_path("theme").as_posix(),
        backdrop=BACKDROP,
        panel=PANEL,
        field=FIELD,
        raised=RAISED,
        line=LINE,
        text=TEXT,
        muted=MUTED,
        disabled=DISABLED,
        accent=ACCENT,
        danger=DANGER,
    )


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(RAISED), QColor(PANEL))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.HighlightedText), TEXT),
        ((role.Base, role.AlternateBase), FIELD),
        ((role.Highlight,), "#5a5a5a"),
        ((role.PlaceholderText,), DISABLED),
        ((role.Link, role.Accent), ACCENT),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(DISABLED))
    return palette

"""Showing text as it is. Qt would read markup, `&` and `[*]` in a file's or region's name."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel
from superqt import QElidingLabel


def label(text: str = "", *, role: str = "", wrap: bool = False) -> QLabel:
    """Return a plain-text label. The theme styles it by its `role`."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def note(text: str = "") -> QLabel:
    """Return a quiet remark that wraps."""
    return label(text, role="note", wrap=True)


def eliding_note() -> QLabel:
    """Return a quiet remark on one line, which gives way when room is short."""
    widget = QElidingLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", "note")
    return widget


def show_text(widget: QLabel, text: str | None) -> None:
    """Show the label only while it has something to say."""
    widget.setText(text or "")
    widget.setVisible(bool(text))


def for_tooltip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def for_menu(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def for_title(text: str) -> str:
    return text.replace("[*]", "[*][*]")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"

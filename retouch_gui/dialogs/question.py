"""A question with a button for each answer, which does not block the caller."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

_Role = QMessageBox.ButtonRole


def ask(
    parent: QWidget,
    title: str,
    text: str,
    answers: Mapping[str, Callable[[], object]],
    *,
    refusal: str = "Cancel",
) -> None:
    """Enter and Esc both give the `refusal`, so that no habit of the hand answers."""
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    runs = {box.addButton(verb, _Role.AcceptRole): run for verb, run in answers.items()}
    box.setDefaultButton(box.addButton(refusal, _Role.RejectRole))
    box.finished.connect(lambda: runs.get(box.clickedButton(), lambda: None)())  # type: ignore[call-overload]
    box.open()

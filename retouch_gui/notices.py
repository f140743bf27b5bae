"""What the editor has to tell the user."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal

Level = Literal["news", "warning", "error"]


@dataclass(frozen=True)
class Remedy:
    """A button on a notice."""

    text: str
    run: Callable[[], object]


@dataclass(frozen=True)
class Notice:
    text: str
    level: Level  # news goes away by itself
    topic: str  # a later notice on the same topic replaces this one
    remedy: Remedy | None = None
    details: tuple[str, ...] = ()
    lasting: bool = False  # it is about the shoot, and stays when another photo is opened
    other_remedy: Remedy | None = None


class Notices(QObject):
    posted = Signal(object)
    withdrawn = Signal(str)
    moved_on = Signal()

    def post(
        self,
        text: str,
        level: Level = "news",
        *,
        topic: str = "",
        remedy: Remedy | None = None,
        details: tuple[str, ...] = (),
        lasting: bool = False,
        other_remedy: Remedy | None = None,
    ) -> None:
        topic = topic or ("news" if level == "news" else text)
        self.posted.emit(Notice(text, level, topic, remedy, details, lasting, other_remedy))

    def error(self, text: str) -> None:
        self.post(text, "error")

    def withdraw(self, topic: str) -> None:
        self.withdrawn.emit(topic)

    def move_on(self) -> None:
        """Withdraw what was said about the photo that the user is leaving."""
        self.moved_on.emit()

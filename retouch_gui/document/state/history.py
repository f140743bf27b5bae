"""Undo and Redo: the open photo's edits, and the shoot's stars and people, in the order made."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoGroup, QUndoStack

from retouch_gui.document.state.document import Step


class ShootStep(Step):
    """A change that is no edit of one photo. Steps in a row with one `gesture` become one."""

    def __init__(
        self, label: str, do: Callable[[], None], undo: Callable[[], None], gesture: object = None
    ) -> None:
        super().__init__(label, gesture)
        self._do, self._undo = [do], [undo]

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, ShootStep) or other.gesture is not self.gesture:
            return False
        self._do, self._undo = self._do + other._do, other._undo + self._undo
        self.setText(other.text())
        return True

    def redo(self) -> None:
        for do in self._do:
            do()

    def undo(self) -> None:
        for undo in self._undo:
            undo()


class History(QObject):
    changed = Signal()

    def __init__(self, photos: QUndoGroup, parent: QObject) -> None:
        super().__init__(parent)
        self._photos = photos
        self.shoot = QUndoStack(self)
        for each in photos, self.shoot:
            each.indexChanged.connect(self.changed)

    @property
    def to_undo(self) -> QUndoStack | None:
        """The stack with the latest step."""
        stacks = (each for each in self._stacks if each.canUndo())
        return max(stacks, key=lambda each: _serial(each, each.index() - 1), default=None)

    @property
    def to_redo(self) -> QUndoStack | None:
        stacks = (each for each in self._stacks if each.canRedo())
        return min(stacks, key=lambda each: _serial(each, each.index()), default=None)

    def undo(self) -> None:
        if stack := self.to_undo:
            stack.undo()

    def redo(self) -> None:
        if stack := self.to_redo:
            stack.redo()

    @property
    def _stacks(self) -> list[QUndoStack]:
        return [each for each in (self._photos.activeStack(), self.shoot) if each]


def _serial(stack: QUndoStack, index: int) -> int:
    step = stack.command(index)
    return step.serial if isinstance(step, Step) else 0

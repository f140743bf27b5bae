"""One photo's recipe and its history."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.recipe import UNTOUCHED, Recipe


class Document(QObject):
    """A photo in the filmstrip. It holds no pixels, so hundreds cost nothing."""

    changed = Signal()  # also at each step of a drag
    committed = Signal()  # by an edit, an undo or a redo: time to save

    def __init__(self, path: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.path = path
        self.history = QUndoStack(self)
        self.recipe = UNTOUCHED
        self.restored = False  # whether its saved edits have been looked for
        self._settled = UNTOUCHED  # the recipe before the drag
        self._drag_label: str | None = None

    @property
    def dragging(self) -> bool:
        return self._drag_label is not None

    @property
    def edited(self) -> bool:
        return self._settled != UNTOUCHED

    def restore(self, recipe: Recipe) -> None:
        """Start the history from saved edits."""
        self.recipe = self._settled = recipe
        self.restored = True
        self.changed.emit()

    def drag(self, recipe: Recipe, label: str) -> None:
        """Show a recipe that is not yet a step of the history."""
        self.recipe, self._drag_label = recipe, label
        self.changed.emit()

    def finish_drag(self, gesture: object = None) -> None:
        """Make the drag one step. Steps in a row with the same `gesture` become one."""
        if self._drag_label is None:
            return
        label, self._drag_label = self._drag_label, None
        if self.recipe == self._settled:
            self.changed.emit()
        else:
            self.history.push(_Step(self, self._settled, self.recipe, label, gesture))

    def commit(self, recipe: Recipe, label: str) -> None:
        self.finish_drag()
        if recipe != self._settled:
            self.history.push(_Step(self, self._settled, recipe, label, None))

    def step_back_to(self, recipe: Recipe) -> bool:
        """Undo until the recipe is this one. Return False, and stay, if it never was."""
        self.finish_drag()
        for index in reversed(range(self.history.index())):
            step = self.history.command(index)
            if isinstance(step, _Step) and step.before == recipe:
                self.history.setIndex(index)
                return True
        return False

    def _settle(self, recipe: Recipe) -> None:
        self.recipe = self._settled = recipe
        self._drag_label = None
        self.changed.emit()
        self.committed.emit()


class _Step(QUndoCommand):
    def __init__(
        self, document: Document, before: Recipe, after: Recipe, label: str, gesture: object
    ) -> None:
        super().__init__(label)
        self.document, self.before, self.after, self.gesture = document, before, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        self.setText(other.text())
        self.setObsolete(self.after == self.before)
        return True

    def redo(self) -> None:
        self.document._settle(self.after)

    def undo(self) -> None:
        self.document._settle(self.before)

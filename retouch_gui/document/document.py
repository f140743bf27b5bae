"""One photo's recipe and its history."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Literal, Protocol

from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.recipe import UNTOUCHED, Recipe
from engine.storage.identity import FileState


class Owner(Protocol):
    def new_history(self) -> QUndoStack: ...

    def recipe_moved(self, document: Document) -> None:
        """Called at each step of a drag too."""

    def recipe_committed(self, document: Document) -> None:
        """Called after an edit, an undo or a redo: time to save."""


class Document:
    """A photo in the filmstrip. It holds no pixels and no Qt object, so thousands cost nothing."""

    def __init__(self, path: Path, owner: Owner) -> None:
        self.path, self._owner = path, owner
        self.recipe = UNTOUCHED
        self.restored = False  # whether its saved edits have been looked for
        self.handed_over = False  # by its own name, as a catalogue program does
        self.closed = False
        self.state: FileState | None = None  # of the file, when it was last looked at
        self.problem: str | None = None  # why it could not be opened
        self.faces: int | None = None  # None: not looked for yet
        self.rating = 0
        self.rejected = False
        self.delivery: Literal["exported", "changed"] | None = None
        self.edits: Recipe | None = None  # before the drag. None: never edited
        self._drag_label: str | None = None

    @cached_property
    def history(self) -> QUndoStack:
        return self._owner.new_history()

    @property
    def has_history(self) -> bool:
        return "history" in vars(self) and self.history.count() > 0

    @property
    def dragging(self) -> bool:
        return self._drag_label is not None

    @property
    def edited(self) -> bool:
        """Whether the user has decided on it, if only to leave it as it is."""
        return self.edits is not None

    @property
    def settled(self) -> Recipe:
        """The recipe before the drag."""
        return self.edits or UNTOUCHED

    def restore(self, recipe: Recipe | None) -> None:
        """Start the history from saved edits."""
        self.recipe, self.edits = recipe or UNTOUCHED, recipe
        self.restored = True
        self._owner.recipe_moved(self)

    def close(self) -> None:
        self.closed = True
        if history := vars(self).pop("history", None):
            history.deleteLater()

    def drag(self, recipe: Recipe, label: str) -> None:
        """Show a recipe that is not yet a step of the history."""
        self.recipe, self._drag_label = recipe, label
        self._owner.recipe_moved(self)

    def finish_drag(self, gesture: object = None) -> None:
        """Make the drag one step. Steps in a row with the same `gesture` become one."""
        if self._drag_label is None:
            return
        label, self._drag_label = self._drag_label, None
        if self.recipe == self.settled:
            self._owner.recipe_moved(self)
        else:
            self.history.push(_Step(self, self.recipe, label, gesture=gesture))

    def commit(self, recipe: Recipe, label: str) -> None:
        self.finish_drag()
        if recipe != self.settled:
            self.history.push(_Step(self, recipe, label))

    def decide(self, recipe: Recipe, label: str) -> None:
        """Commit, and count as edited even if the recipe changes nothing."""
        self.finish_drag()
        if recipe != self.edits:
            self.history.push(_Step(self, recipe, label))

    def step_back_to(self, recipe: Recipe) -> bool:
        """Undo this photo's own steps until the recipe is this one, or return False and stay."""
        self.finish_drag()
        for index in reversed(range(self.history.index())):
            step = self.history.command(index)
            if not isinstance(step, _Step) or step.shared:
                break
            if (step.before or UNTOUCHED) == recipe:
                self.history.setIndex(index)
                return True
        return False

    def _settle(self, recipe: Recipe | None) -> None:
        changed = recipe != self.edits
        self.recipe, self.edits = recipe or UNTOUCHED, recipe
        self._drag_label = None
        self._owner.recipe_moved(self)
        if changed:
            self._owner.recipe_committed(self)


class SharedEdit:
    """One edit of many photos. Undo or Redo on any of them asks `on_move` to see to the others."""

    def __init__(self, label: str, on_move: Callable[[SharedEdit, bool, Document], None]) -> None:
        self.label, self._on_move = label, on_move
        self.undone = False
        self.members: dict[Document, bool] = {}  # with whether the edit changed it
        self._own_doing = False

    def add(self, document: Document, recipe: Recipe | None = None) -> None:
        """With no recipe the step changes nothing, but lets Undo be found on that photo."""
        document.finish_drag()
        recipe = recipe or document.edits
        self.members[document] = recipe != document.edits
        self._own_doing = True
        document.history.push(_Step(document, recipe, self.label, shared=self))
        self._own_doing = False

    def follow(self, document: Document) -> bool:
        """Undo or redo it on one photo, or return False if that was edited or closed since."""
        if document.closed or document.dragging:
            return False
        history = document.history
        step = history.command(history.index() - self.undone)
        if not (isinstance(step, _Step) and step.shared is self):
            return False
        self._own_doing = True
        history.setIndex(history.index() + (-1 if self.undone else 1))
        self._own_doing = False
        return True

    def moved_on(self, document: Document, *, undo: bool) -> None:
        if not self._own_doing:
            self._on_move(self, undo, document)


class _Step(QUndoCommand):
    def __init__(
        self,
        document: Document,
        after: Recipe | None,
        label: str,
        *,
        gesture: object = None,
        shared: SharedEdit | None = None,
    ) -> None:
        super().__init__(label)
        self.document, self.before, self.after = document, document.edits, after
        self.gesture, self.shared = gesture, shared

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        self.setText(other.text())
        if self.after == (self.before or UNTOUCHED):  # the gesture came back to its start
            self.document._settle(self.before)
            self.setObsolete(True)
        return True

    def redo(self) -> None:
        self.document._settle(self.after)
        if self.shared:
            self.shared.moved_on(self.document, undo=False)

    def undo(self) -> None:
        self.document._settle(self.before)
        if self.shared:
            self.shared.moved_on(self.document, undo=True)

"""One photo's recipe and its history."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Literal, Protocol

from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.recipe import UNTOUCHED, Appearance, Recipe
from engine.storage.identity import FileState

_serials = count(1)


class Owner(Protocol):
    def new_history(self) -> QUndoStack: ...

    def recipe_moved(self, document: Document) -> None:
        """Called at each step of a drag too."""

    def recipe_committed(self, document: Document) -> None:
        """Called after an edit, an undo or a redo: time to save."""

    def people_committed(
        self, document: Document, changed: list[Appearance], label: str, gesture: object
    ) -> None:
        """Called in its place for a change to a person's settings, which is the shoot's."""


class Document:
    """A photo in the filmstrip. It holds no pixels and no Qt object, so thousands cost nothing."""

    def __init__(self, path: Path, owner: Owner) -> None:
        self.path, self._owner = path, owner
        self.recipe = UNTOUCHED  # as it is shown: with a drag, and with its people
        self.people: tuple[Appearance, ...] = ()  # for whom something is set
        self.person_ids: frozenset[str] = frozenset()  # of everyone who is known to be in it
        self.twin: Path | None = None  # the other file of a raw and its JPEG, which is not shown
        self.restored = False  # whether its saved edits have been looked for
        self.handed_over = False  # by its own name, as a catalogue program does
        self.closed = False
        self.newly_retouched = False  # since it was opened
        self.state: FileState | None = None  # of the file, when it was last looked at
        self.problem: str | None = None  # why it could not be opened
        self.faces: int | None = None  # None: not looked for yet
        self.has_closed_eyes = self.is_soft = False  # of some face in it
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
        return self.edits is not None

    @property
    def left_untouched(self) -> bool:
        return self.edits is not None and self.edits.leave_untouched

    @property
    def retouched(self) -> bool:
        return self.edits is not None and self.edits.retouched and not self.edits.leave_untouched

    @property
    def settled(self) -> Recipe:
        """The recipe before the drag."""
        return (self.edits or UNTOUCHED).with_people(self.people)

    def use_people(self, people: tuple[Appearance, ...]) -> None:
        if people != self.people:
            self.people = people
            if not self.dragging:
                self.recipe = self.settled
                self._owner.recipe_moved(self)

    def restore(self, recipe: Recipe | None) -> None:
        """Start the history from saved edits."""
        self.edits = recipe
        self.recipe = self.settled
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
        dragged, self.recipe = self.recipe, self.settled
        if not self._push(dragged, label, gesture):
            self._owner.recipe_moved(self)

    def drop_drag(self) -> None:
        """Go back to the recipe before the drag."""
        if self.dragging:
            self.recipe = self.settled
            self.finish_drag()

    def commit(self, recipe: Recipe, label: str) -> None:
        self.finish_drag()
        self._push(recipe, label)

    def _push(self, recipe: Recipe, label: str, gesture: object = None) -> bool:
        """Return whether the recipe was a change, of the photo's edits or of its people."""
        before, own = self.settled, recipe.with_people(())
        changed = [each for each in recipe.people if each not in self.people]
        if own != (self.edits or UNTOUCHED):
            self.history.push(_Edit(self, own, label, gesture=gesture))
        if changed:
            self._owner.people_committed(self, changed, label, gesture)
        return self.settled != before

    def decide(self, recipe: Recipe, label: str) -> None:
        """Commit, and count as edited even if the recipe changes nothing."""
        self.finish_drag()
        if (own := recipe.with_people(())) != self.edits:
            self.history.push(_Edit(self, own, label))

    def step_back_to(self, recipe: Recipe) -> bool:
        """Undo this photo's own steps until the recipe is this one, or return False and stay."""
        self.finish_drag()
        if recipe.with_people(()) == (self.edits or UNTOUCHED):  # only its people have changed
            return False
        for index in reversed(range(self.history.index())):
            step = self.history.command(index)
            if not isinstance(step, _Edit) or step.shared:
                break
            if (step.before or UNTOUCHED) == recipe.with_people(()):
                self.history.setIndex(index)
                return True
        return False

    def _settle(self, recipe: Recipe | None) -> None:
        changed = recipe != self.edits
        self.newly_retouched |= bool(recipe and recipe.retouched and not self.settled.retouched)
        self.edits, self._drag_label = recipe, None
        self.recipe = self.settled
        self._owner.recipe_moved(self)
        if changed:
            self._owner.recipe_committed(self)


class SharedEdit:
    """One edit of many photos. Each can take it back alone, and then calls `on_move`."""

    def __init__(self, label: str, on_move: Callable[[SharedEdit, Document], None]) -> None:
        self.label, self._on_move = label, on_move
        self.undone = False  # as a whole
        self.members: dict[Document, bool] = {}  # that it changed, with whether it is in force
        self._own_doing = False

    def add(self, document: Document, recipe: Recipe) -> None:
        document.finish_drag()
        if (own := recipe.with_people(())) != document.edits:
            self._own_doing = True
            document.history.push(_Edit(document, own, self.label, shared=self))
            self._own_doing = False

    def follow(self, document: Document) -> bool:
        """Undo or redo it on one photo, or return False if that was edited or closed since."""
        if document.closed or document.dragging:
            return False
        history = document.history
        step = history.command(history.index() - self.undone)
        if not (isinstance(step, _Edit) and step.shared is self):
            return False
        self._own_doing = True
        history.setIndex(history.index() + (-1 if self.undone else 1))
        self._own_doing = False
        return True

    def moved_on(self, document: Document, *, undo: bool) -> None:
        self.members[document] = not undo
        if undo and not self._own_doing:
            self._on_move(self, document)


class Step(QUndoCommand):
    """Knows its place among the steps of all histories."""

    def __init__(self, label: str, gesture: object) -> None:
        super().__init__(label)
        self.gesture, self.serial = gesture, next(_serials)

    def id(self) -> int:
        return -1 if self.gesture is None else 1


class _Edit(Step):
    def __init__(
        self,
        document: Document,
        after: Recipe | None,
        label: str,
        *,
        gesture: object = None,
        shared: SharedEdit | None = None,
    ) -> None:
        super().__init__(label, gesture)
        self.document, self.before, self.after = document, document.edits, after
        self.shared = shared

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture:
            return False
        self.after, self.serial = other.after, other.serial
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

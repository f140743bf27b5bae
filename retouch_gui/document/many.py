"""Editing many photos in one step."""

from collections.abc import Callable, Sequence
from functools import partial

from engine.recipe import Recipe
from retouch_gui.document.document import Document, SharedEdit
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices, Remedy
from retouch_gui.widgets.text import counted

Change = Callable[[Recipe], Recipe]


class ManyEdits:
    def __init__(self, session: Session, notices: Notices) -> None:
        self._session, self._notices = session, notices

    def change(self, documents: Sequence[Document], change: Change, label: str) -> None:
        """Change each photo's recipe, once their saved edits are known. Each counts as edited."""
        self._session.sidecars.restore(documents, partial(self._commit, documents, change, label))

    def begin(self, label: str) -> SharedEdit:
        return SharedEdit(label, self._tell_of)

    def _commit(self, documents: Sequence[Document], change: Change, label: str) -> None:
        wanted = self._session.wanted
        recipes = {each: change(each.recipe) for each in documents if not each.closed}
        changes = {d: new for d, new in recipes.items() if new != d.recipe or not d.edited}
        if wanted and list(changes) == [wanted]:
            wanted.decide(changes[wanted], label)
        elif changes:
            edit = self.begin(f"{label} on {counted(len(changes), 'photo')}")
            for document, recipe in changes.items():
                edit.add(document, recipe)
            if wanted and wanted.restored and wanted not in changes:
                edit.add(wanted)
            self._notices.post(f"{edit.label}.", remedy=way_back(edit))
        elif len(recipes) > 1:
            self._notices.post("They have these settings already.")

    def _tell_of(self, edit: SharedEdit, along: int, left: int) -> None:
        text = f"{'Undone' if edit.undone else 'Redone'} on {counted(along, 'photo')}."
        if left:
            text += f" Not on {left} that {'was' if left == 1 else 'were'} edited or closed since."
        self._notices.post(text, remedy=way_back(edit))


def way_back(edit: SharedEdit) -> Remedy:
    return Remedy("Redo" if edit.undone else "Undo", partial(edit.move, undo=not edit.undone))

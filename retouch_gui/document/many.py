"""Editing many photos in one step."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from engine.recipe import Recipe
from retouch_gui.document.document import Document, SharedEdit
from retouch_gui.document.session import Session
from retouch_gui.notices import Notices, Remedy
from retouch_gui.slices import Slices
from retouch_gui.widgets.text import counted

Change = Callable[[Recipe], Recipe]


class ManyEdits:
    def __init__(self, session: Session, notices: Notices) -> None:
        self._session, self._notices = session, notices
        self.slices = Slices(session)  # thousands of photos at once would stall the window

    def change(self, documents: Sequence[Document], change: Change, label: str) -> None:
        """Change each photo's recipe, once their saved edits are known. Each counts as edited."""
        steps = self._committing(documents, change, label)
        self._session.sidecars.restore(documents, partial(self.slices.run, steps))

    def begin(self, label: str) -> SharedEdit:
        return SharedEdit(label, self._move)

    def way_back(self, edit: SharedEdit) -> Remedy:
        undo = not edit.undone
        return Remedy("Undo" if undo else "Redo", partial(self._move, edit, undo, None))

    def _committing(self, chosen: Sequence[Document], change: Change, label: str) -> Iterator[None]:
        wanted, documents = self._session.wanted, [each for each in chosen if not each.closed]
        if wanted and documents == [wanted]:
            wanted.decide(change(wanted.recipe), label)
        elif documents:
            edit = self.begin(f"{label} on {counted(len(documents), 'photo')}")
            if wanted and wanted.restored:  # first, as that is where Undo will be looked for
                edit.add(wanted, change(wanted.recipe) if wanted in documents else None)
            for document in documents:
                if not (document.closed or document in edit.members):
                    edit.add(document, change(document.recipe))
                yield
            self._notices.post(f"{edit.label}.", remedy=self.way_back(edit))

    def _move(self, edit: SharedEdit, undo: bool, begun_on: Document | None) -> None:
        self.slices.run(self._moving(edit, undo, begun_on))

    def _moving(self, edit: SharedEdit, undo: bool, begun_on: Document | None) -> Iterator[None]:
        edit.undone = undo
        along = left = 0
        for document, changed in list(edit.members.items()):
            if document is begun_on or edit.follow(document):
                along += changed
            else:
                left += changed
            yield
        text = f"{'Undone' if undo else 'Redone'} on {counted(along, 'photo')}."
        if left:
            text += f" Not on {left} that {'was' if left == 1 else 'were'} edited or closed since."
        self._notices.post(text, remedy=self.way_back(edit))

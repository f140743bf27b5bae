"""Editing many photos in one step."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from engine.recipe import Recipe
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document, SharedEdit
from retouch_gui.notices import Notices, Remedy
from retouch_gui.slices import Slices
from retouch_gui.widgets.text import counted

Change = Callable[[Recipe], Recipe]


class ManyEdits:
    def __init__(self, session: Session, notices: Notices) -> None:
        self._session, self._notices = session, notices
        self.slices = Slices(session)  # thousands of photos at once would stall the window
        self.latest: SharedEdit | None = None

    def change(self, documents: Sequence[Document], change: Change, label: str) -> None:
        """Change each photo's recipe, once their saved edits are known. Each counts as edited."""
        steps = self._committing(documents, change, label)
        self._session.sidecars.restore(documents, partial(self.slices.run, steps))

    def begin(self, label: str) -> SharedEdit:
        self.latest = SharedEdit(label, self._offer_the_rest)
        return self.latest

    @property
    def can_undo_latest(self) -> bool:
        members = self.latest.members.items() if self.latest else ()
        return any(in_force and not document.closed for document, in_force in members)

    def undo_latest(self) -> None:
        if self.latest:
            self._move(self.latest, undo=True)

    def way_back(self, edit: SharedEdit) -> Remedy:
        undo = not edit.undone
        return Remedy("Undo All" if undo else "Redo All", partial(self._move, edit, undo=undo))

    def _committing(self, chosen: Sequence[Document], change: Change, label: str) -> Iterator[None]:
        wanted, documents = self._session.wanted, [each for each in chosen if not each.closed]
        if wanted and documents == [wanted]:
            wanted.decide(change(wanted.recipe), label)
        elif documents:
            edit = self.begin(f"{label} on {counted(len(documents), 'photo')}")
            for document in sorted(documents, key=lambda each: each is not wanted):
                if not document.closed:
                    edit.add(document, change(document.recipe))
                yield
            self._notices.post(f"{edit.label}.", remedy=self.way_back(edit))

    def _offer_the_rest(self, edit: SharedEdit, document: Document) -> None:
        if others := sum(edit.members.values()):
            rest = Remedy(
                f"Undo on {counted(others, 'Other')}", partial(self._move, edit, undo=True)
            )
            self._notices.post(f"Undone on {document.path.name} only.", remedy=rest)

    def _move(self, edit: SharedEdit, *, undo: bool) -> None:
        self.slices.run(self._moving(edit, undo))

    def _moving(self, edit: SharedEdit, undo: bool) -> Iterator[None]:
        edit.undone = undo
        along = left = 0
        for document in [each for each, in_force in edit.members.items() if in_force == undo]:
            followed = edit.follow(document)
            along, left = along + followed, left + (not followed)
            yield
        text = f"{'Undone' if undo else 'Redone'} on {counted(along, 'photo')}."
        if left:
            text += f" Not on {left} that {'was' if left == 1 else 'were'} edited or closed since."
        self._notices.post(text, remedy=self.way_back(edit))

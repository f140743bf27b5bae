"""Saving each edit as it is made, and keeping in step with what is saved."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import Recipe
from engine.shoot.places import without_places
from retouch_gui.document.state.document import Document
from retouch_gui.notices import Notices, Remedy
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.photo.photo import Photo
    from engine.shoot.sidecar import SavedEdits

_SLICE = 25  # photos in a job, so that a save never waits for a whole shoot
_TOPIC = "saved edits"
_MANY_STROKES = 100
_DAB_S = 0.15


class Sidecars:
    def __init__(self, worker: Worker, notices: Notices) -> None:
        self._worker, self._notices = worker, notices
        self.unsaved: dict[Path, Recipe | None] = {}  # waiting for the disk, or refused by it
        self.refused: set[Path] = set()
        self.on_new_picture: Callable[[Document], None] = lambda _: None
        # What each photo's next save is a change of. While one is waiting, only the worker writes.
        self._bases: dict[Path, Recipe | None] = {}
        self._adopting = False

    def save(self, document: Document, photo: Photo | None) -> None:
        if self._adopting:
            return
        path, topic = document.path, f"save {document.path}"
        self.unsaved[path] = recipe = document.edits

        def saved(merged: Recipe | None) -> None:
            self._notices.withdraw(topic)
            self.refused.discard(path)
            if not self._worker.has(topic):
                self.unsaved.pop(path, None)
                self._adopt(document, merged)

        def failed(error: RetouchError) -> None:
            self.refused.add(path)
            text = f"The edits to {path.name} are not saved. {error}"
            self._notices.post(text, "error", topic=topic, lasting=True)

        job = Job(topic, partial(self._save, path, recipe, photo), saved, failed, essential=True)
        self._worker.submit(job, interrupt=False)

    def restore(
        self, documents: Iterable[Document], then: Callable[[], None] | None = None
    ) -> None:
        """Load the saved edits that are not known yet, and after them call `then`."""
        self.refresh([document for document in documents if not document.restored], then)

    def refresh(
        self, documents: Sequence[Document], then: Callable[[], None] | None = None
    ) -> None:
        """Take in what another window has saved for these photos, and after that call `then`."""
        for start in range(0, len(documents), _SLICE):
            some = documents[start : start + _SLICE]
            work = partial(_load, [document.path for document in some])
            self._worker.submit(Job(None, work, partial(self._follow_each, some), rank=1))
        if then and documents:
            self._worker.submit(Job(None, lambda _: None, lambda _: then(), rank=1))
        elif then:
            then()

    def hand_to(self, document: Document, saved: SavedEdits) -> None:
        """A photo that was closed and opened again may have newer edits than its sidecar."""
        if document.path not in self.unsaved:
            self._bases[document.path] = saved.recipe
        document.restore(self.unsaved.get(document.path, saved.recipe))

    def opened(self, document: Document, photo: Photo, is_open: Callable[[], bool]) -> None:
        """Hold the saved edits against the picture, and say what is amiss while it `is_open`."""

        def loaded(saved: SavedEdits) -> None:
            self._follow_each([document], [saved])
            if is_open():
                self._warn(document, photo, saved)

        self._worker.submit(Job(_TOPIC, partial(_load_for, document.path, photo), loaded))

    def forget(self, document: Document) -> None:
        if document.path not in self.unsaved:
            self._bases.pop(document.path, None)

    def _save(
        self, path: Path, recipe: Recipe | None, photo: Photo | None, progress: Progress
    ) -> Recipe | None:
        from engine.shoot.sidecar import merge_into_sidecar

        if recipe and len(recipe.strokes) > _MANY_STROKES:
            time.sleep(_DAB_S)  # writing them all holds the interpreter, so the new one shows first
        merged = merge_into_sidecar(path, self._bases.get(path), recipe, photo)
        self._bases[path] = recipe
        return merged

    def _follow_each(self, documents: Sequence[Document], edits: Sequence[SavedEdits]) -> None:
        for document, saved in zip(documents, edits, strict=True):
            if not document.restored and not document.closed:
                self.hand_to(document, saved)
            elif not document.closed and document.path not in self.unsaved:
                self._follow(document, saved)

    def _follow(self, document: Document, saved: SavedEdits) -> None:
        if saved.recipe == self._bases.get(document.path):
            return
        if saved.spent:  # they are in the pixels, or another photo's: Undo must not bring them back
            if document.has_history:
                document.history.clear()
            self.hand_to(document, saved)
            self.on_new_picture(document)
        elif saved.recipe:
            self._adopt(document, saved.recipe)
        elif not saved.problem:  # its sidecar has gone
            self.save(document, None)

    def _adopt(self, document: Document, recipe: Recipe | None) -> None:
        if recipe in (None, self._bases.get(document.path)) or document.dragging or document.closed:
            return
        self._bases[document.path] = recipe
        if recipe and document.has_history:
            self._adopting = True
            document.decide(recipe, "Edits from another window")
            self._adopting = False
            self._notices.post(f"{document.path.name} has taken in edits from another window.")
        else:
            document.restore(recipe)

    def _warn(self, document: Document, photo: Photo, saved: SavedEdits) -> None:
        name, remedy, other = document.path.name, None, None
        lines = [saved.problem, saved.spent and f"{name}: {saved.spent}"]
        if saved.is_misplaced:
            remedy = Remedy("They fit", partial(self.save, document, photo))
            other = Remedy("Drop them", partial(_drop_places, document))
            lines.append(
                f"{name} has changed since it was edited. Check that its regions and brush "
                "strokes still fit. Until you confirm or change them, it exports only while open."
            )
        if text := "\n".join(filter(None, lines)):
            self._notices.post(text, "warning", topic=_TOPIC, remedy=remedy, other_remedy=other)
        else:
            self._notices.withdraw(_TOPIC)


def _drop_places(document: Document) -> None:
    document.commit(without_places(document.settled), "Drop regions and strokes")


def _load(paths: list[Path], progress: Progress) -> list[SavedEdits]:
    from engine.shoot.sidecar import load_sidecar

    return [load_sidecar(path) for path in paths]


def _load_for(path: Path, photo: Photo, progress: Progress) -> SavedEdits:
    from engine.shoot.sidecar import load_and_settle

    return load_and_settle(path, photo)

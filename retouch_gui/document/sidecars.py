"""Saving each edit as it is made, and bringing saved edits back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import UNTOUCHED, Recipe
from retouch_gui.document.document import Document
from retouch_gui.notices import Notices
from retouch_gui.workers import Job, Worker

if TYPE_CHECKING:
    from engine.photo.photo import Photo
    from engine.shoot.sidecar import SavedEdits


class Sidecars:
    def __init__(self, worker: Worker, notices: Notices) -> None:
        self._worker, self._notices = worker, notices
        self._unsaved: dict[Path, Recipe] = {}  # waiting for the disk, or refused by it

    def save(self, document: Document, photo: Photo | None) -> None:
        path, recipe, topic = document.path, document.recipe, f"save {document.path}"
        self._unsaved[path] = recipe

        def saved(_: None) -> None:
            self._notices.withdraw(topic)
            if self._unsaved.get(path) is recipe:
                del self._unsaved[path]

        def failed(error: RetouchError) -> None:
            text = f"The edits to {path.name} are not saved. {error}"
            self._notices.post(text, "error", topic=topic)

        job = Job(topic, partial(_save, path, recipe, photo), saved, failed, essential=True)
        self._worker.submit(job, interrupt=False)

    def restore(
        self, documents: Iterable[Document], then: Callable[[], None] | None = None
    ) -> None:
        """Load the saved edits that are not known yet, and after them call `then`."""
        unknown = [document for document in documents if not document.restored]
        for document in unknown:
            key = _restore_key(document)
            if not self._worker.has(key):
                work = partial(_load, document.path)
                self._worker.submit(Job(key, work, partial(self._restore, document), rank=1))
        if then and unknown:
            last = Job(None, lambda _: None, lambda _: then(), rank=1)
            self._worker.submit(last)
        elif then:
            then()

    def hand_to(self, document: Document, saved: SavedEdits) -> None:
        """A photo that was closed and opened again may have newer edits than its sidecar."""
        document.restore(self._unsaved.get(document.path) or saved.recipe or UNTOUCHED)

    def forget(self, document: Document) -> None:
        self._worker.cancel(_restore_key(document))

    def _restore(self, document: Document, saved: SavedEdits) -> None:
        if not document.restored:
            self.hand_to(document, saved)
            if saved.problem:
                self._notices.post(saved.problem, "warning")


def _restore_key(document: Document) -> str:
    return f"restore {document.path}"


def _load(path: Path, progress: Progress) -> SavedEdits:
    from engine.shoot.sidecar import load_sidecar

    return load_sidecar(path)


def _save(path: Path, recipe: Recipe, photo: Photo | None, progress: Progress) -> None:
    from engine.shoot.sidecar import save_sidecar

    save_sidecar(path, recipe, photo)

"""The photos in the filmstrip, and which of them is open."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoGroup

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import UNTOUCHED, Recipe
from retouch_gui.document.document import Document
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.document.sidecars import Sidecars
from retouch_gui.notices import Notices
from retouch_gui.preferences import Preferences
from retouch_gui.workers import Job, Workers


class Session(QObject):
    """The open photo stays until the next has loaded, so a bad file takes nothing away."""

    documents_changed = Signal()
    document_edited = Signal(object)
    loading_changed = Signal()
    photo_changed = Signal()
    recipe_changed = Signal()

    def __init__(
        self, workers: Workers, notices: Notices, preferences: Preferences, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._worker, self._notices, self._preferences = workers.render, notices, preferences
        self.sidecars = Sidecars(workers.disk, notices)
        self.histories = QUndoGroup(self)
        self.display_profile = preferences.read("display_profile", str, "") or None
        self.documents: list[Document] = []
        self.selected: list[Document] = []  # in the filmstrip
        self.current: Document | None = None
        self.opened: OpenPhoto | None = None  # the pixels of `current`
        self.loading: Document | None = None

    @property
    def recipe(self) -> Recipe:
        return self.current.recipe if self.current else UNTOUCHED

    @property
    def dragging(self) -> bool:
        return self.current is not None and self.current.dragging

    @property
    def wanted(self) -> Document | None:
        """The photo that is open, or is about to be."""
        return self.loading or self.current

    @property
    def originals(self) -> list[Path]:
        """The files that nothing may replace: the photos, and their twins."""
        twins = [Path(each.recipe.shine.crossed) for each in self.documents if each.recipe.shine]
        return [document.path for document in self.documents] + twins

    def use_display_profile(self, profile: str | None) -> None:
        self.display_profile = profile
        self._preferences.write("display_profile", profile or "")
        if self.wanted:
            self._load(self.wanted)

    def add(self, paths: Iterable[str | Path]) -> None:
        """Put photos, and those in folders, in the filmstrip and open the first."""
        work = partial(_list_photos, [Path(path) for path in paths])
        self._worker.submit(Job(None, work, self._add_listed, title="Opening", rank=-2))

    def show(self, document: Document) -> None:
        if document is self.current:
            self.stop_loading()
        elif document is not self.loading:
            self._load(document)

    def step(self, by: int) -> None:
        """Open the next photo, or with -1 the one before."""
        if self.wanted:
            index = self.documents.index(self.wanted) + by
            if 0 <= index < len(self.documents):
                self.show(self.documents[index])

    def stop_loading(self) -> None:
        self._worker.cancel("open")
        self._set_loading(None)

    def remove(self, documents: Sequence[Document]) -> None:
        """Take photos out of the filmstrip. Their files and saved edits stay."""
        place = self.documents.index(self.wanted) if self.wanted else 0
        if self.loading in documents:
            self.stop_loading()
        if self.current in documents:
            self._set_current(None, None)
        self.documents = [each for each in self.documents if each not in documents]
        self.selected = [each for each in self.selected if each not in documents]
        for document in documents:
            self.sidecars.forget(document)
            self.histories.removeStack(document.history)
            document.deleteLater()
        self.documents_changed.emit()
        if self.documents and not self.wanted:
            self._load(self.documents[min(place, len(self.documents) - 1)])

    def close(self) -> None:
        self._set_current(None, None)

    def _add_listed(self, listed: tuple[list[Path], list[str]]) -> None:
        paths, problems = listed
        for problem in problems:
            self._notices.error(problem)
        known = {document.path: document for document in self.documents}
        for path in paths:
            if path not in known:
                known[path] = self._new_document(path)
        self.documents = list(known.values())
        if paths:
            self.documents_changed.emit()
            self.show(known[paths[0]])

    def _new_document(self, path: Path) -> Document:
        document = Document(path, self)
        document.changed.connect(partial(self._relay_change, document))
        document.committed.connect(partial(self._save, document))
        self.histories.addStack(document.history)
        return document

    def _relay_change(self, document: Document) -> None:
        if document is self.current:
            self.recipe_changed.emit()
        if not document.dragging:
            self.document_edited.emit(document)

    def _save(self, document: Document) -> None:
        opened = self.opened if document is self.current else None
        self.sidecars.save(document, opened.photo if opened else None)

    def after_restoring(self, then: Callable[[], None]) -> None:
        """Call `then` once the saved edits of every photo are known."""
        self.sidecars.restore(self.documents, then)

    def _load(self, document: Document) -> None:
        if self.current:
            self.current.finish_drag()
        self._set_loading(document)
        work = partial(OpenPhoto, document.path, self.display_profile)
        done, failed = partial(self._loaded, document), partial(self._not_loaded, document)
        self._worker.submit(Job("open", work, done, failed, title="Opening", rank=-1))

    def _loaded(self, document: Document, opened: OpenPhoto) -> None:
        if not document.restored:
            self.sidecars.hand_to(document, opened.saved)
        self._preferences.remember_photo(document.path)
        self._set_current(document, opened)
        self._set_loading(None)
        if opened.warnings:
            self._notices.post("\n".join(opened.warnings), "warning", topic="photo")
        self.sidecars.restore(self.documents)

    def _not_loaded(self, document: Document, error: RetouchError) -> None:
        self._notices.error(str(error))
        self._preferences.forget_photo(document.path)
        if document.history.count() or document is self.current:
            self._set_loading(None)  # its history may be wanted once the file is back
        else:
            self.remove([document])

    def _set_loading(self, document: Document | None) -> None:
        self.loading = document
        self._activate_history()
        self.loading_changed.emit()

    def _set_current(self, document: Document | None, opened: OpenPhoto | None) -> None:
        if self.current:
            self.current.finish_drag()
        self.current, self.opened = document, opened
        self._activate_history()
        self._notices.withdraw("photo")
        self.photo_changed.emit()

    def _activate_history(self) -> None:
        history = self.current.history if self.current and not self.loading else None
        self.histories.setActiveStack(history)  # type: ignore[arg-type]


def _list_photos(paths: list[Path], progress: Progress) -> tuple[list[Path], list[str]]:
    """Return the files, with each folder replaced by its photos, and what went wrong."""
    from engine.photo.formats import photos_in

    photos: list[Path] = []
    problems = []
    for path in paths:
        try:
            found = photos_in(path) if path.is_dir() else [path]
        except (RetouchError, OSError) as error:
            problems.append(str(error))
            continue
        if not found:
            problems.append(f"There are no photos in {path}.")
        # One name for one photo, or two histories would fight over its sidecar.
        photos += [each.parent.resolve() / each.name for each in found]
    return photos, problems

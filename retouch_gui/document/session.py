"""Opening a shoot, and the one photo of it that is being edited."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoGroup, QUndoStack

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.recipe import UNTOUCHED, Appearance, Recipe
from engine.storage.identity import file_state
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.pixels.rendering import open_with_result
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.filters import Filter
from retouch_gui.document.state.history import History
from retouch_gui.document.state.selection import Selection
from retouch_gui.document.state.shoots import Pairs, RecentShoots, Shoot, ShootListing, listed
from retouch_gui.document.state.sidecars import Sidecars
from retouch_gui.notices import Notices
from retouch_gui.preferences import Preferences
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job, Workers


class Session(Selection):
    """The open photo stays until the next has loaded, so a bad file takes nothing away."""

    document_committed = Signal(object)  # by the user, and about to be saved
    people_edited = Signal(object, object, str, object)  # as `Owner.people_committed` is told
    shoot_started = Signal()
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
        self.history = History(self.histories, self)
        self.pairs: Pairs = preferences.read("pairs", Pairs, "edited")  # type: ignore[arg-type]
        self.display_profile = preferences.read("display_profile", str, "") or None
        self.recent = RecentShoots(preferences)
        self.shoot = Shoot()
        self.opened: OpenPhoto | None = None  # the pixels of `current`
        self.prepared: dict[Document, OpenPhoto] = {}  # those of its neighbours
        self._once_reloaded: list[Callable[[], None]] = []

    @property
    def recipe(self) -> Recipe:
        return self.current.recipe if self.current else UNTOUCHED

    @property
    def dragging(self) -> bool:
        return self.current is not None and self.current.dragging

    @property
    def originals(self) -> list[Path]:
        """The files that nothing may replace: the photos, and their twins."""
        twins = [Path(each.recipe.shine.crossed) for each in self.documents if each.recipe.shine]
        twins += [each.twin for each in self.documents if each.twin]
        return [document.path for document in self.documents] + twins

    # The shoot

    def start_shoot(self, paths: Iterable[str | Path], *, handed_over: bool = False) -> None:
        """Put photos, and those in folders, in the place of the present ones."""
        self._list(paths, partial(self._start_listed, None), handed_over)

    def resume(self, shoot: Shoot) -> None:
        self._list(shoot.sources, partial(self._start_listed, shoot))

    def add(self, paths: Iterable[str | Path], *, handed_over: bool = False) -> None:
        """Add photos, and those in folders, to the shoot and open the first."""
        self._list(paths, self._add_listed, handed_over)

    def remove(self, documents: Sequence[Document]) -> None:
        """Take photos out of the shoot. Their files and saved edits stay."""
        leaving = set(documents)
        place = self.documents.index(self.wanted) if self.wanted else 0
        onwards = [*self.documents[place:], *reversed(self.documents[:place])]
        staying = [each for each in onwards if each not in leaving and not each.problem]
        self._drop(leaving)
        self.shoot.closed |= {document.path for document in leaving}
        if not self.documents:
            self._start_afresh()
        self.recent.remember(self.shoot)
        self._refilter(always=True)
        if staying and not self.wanted:
            self._load(next(filter(self.filter.passes, staying), staying[0]), onwards=1)

    def follow_folders(
        self, listing: ShootListing, arrived: list[Path], leaving: dict[Document, Path | None]
    ) -> None:
        """Take in new photos. Each that is `leaving` gives its place to the path, if it has one."""
        new = {path: Document(path, self) for path in arrived}
        known = {document.path: document for document in self.documents} | new
        for path, document in known.items():
            self.note(document, twin=listing.twins.get(path))
        if not (new or leaving):
            return
        wanted, heirs = (
            self.wanted,
            {each: new.pop(to) for each, to in leaving.items() if to in new},
        )
        documents = [heirs.get(each, each) for each in self.documents]
        earlier = dict(zip(listing.photos[1:], listing.photos, strict=False))
        for path, document in new.items():  # after the photo that it follows in the folder
            after = known.get(earlier.get(path, path))
            documents.insert(documents.index(after) + 1 if after in documents else 0, document)
        self._drop(set(leaving))
        self.documents = [each for each in documents if each not in leaving]
        self._refilter(always=True)
        if wanted and (path_now := leaving.get(wanted)) and path_now in known:
            self.show(known[path_now])

    def use_pairs(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self._preferences.write("pairs", pairs)

    def _start_afresh(self) -> None:
        self.shoot, self.filter = Shoot(), Filter()
        self.history.shoot.clear()
        self.shoot_started.emit()

    def use_export_folder(self, folder: Path | None) -> None:
        self.shoot.export_folder = folder
        self.recent.remember(self.shoot)

    def close(self) -> None:
        if self.documents:
            self.recent.remember(self.shoot)
        self._set_current(None, None)

    def _list(
        self,
        paths: Iterable[str | Path],
        then: Callable[[ShootListing], None],
        handed_over: bool = False,
    ) -> None:
        work = partial(listed, [Path(path) for path in paths], handed_over, self.pairs)
        self._worker.submit(Job(None, work, then, title="Opening", rank=-2))

    def _start_listed(self, shoot: Shoot | None, listing: ShootListing) -> None:
        if listing.photos:
            self.close()
            self._drop(set(self.documents))
            self._start_afresh()
        self._add_listed(listing, shoot)

    def _add_listed(self, listing: ShootListing, resumed: Shoot | None = None) -> None:
        if listing.photos:
            self._notices.move_on()
            self._take_in(listing, resumed)
        if listing.twins and not resumed:
            text = (
                f"{counted(len(listing.twins), 'photo')} with both a raw file and a JPEG: one of "
                "each is shown and delivered. Shoot > Raw and JPEG chooses which."
            )
            self._notices.post(text, lasting=True)
        if listing.remarks and not resumed:
            text, details = _summed_up(listing.remarks, "were passed over")
            self._notices.post(text, "warning", topic="listing", details=details)
        if problems := listing.problems:
            text, details = _summed_up(problems, "could not be opened")
            self._notices.post(text, "error", topic="opening", details=details)

    def _take_in(self, listing: ShootListing, resumed: Shoot | None) -> None:
        shoot, paths, first = self.shoot, listing.photos, listing.sources[0]
        start = None
        if resumed:  # with all its sources, as a card that is missing today may come back
            self.shoot = resumed
            paths, start = [p for p in paths if p not in resumed.closed] or paths, resumed.current
        else:
            if not shoot.sources and (earlier := self.recent.starting_with(first)):
                shoot.export_folder = earlier.export_folder
                start = earlier.current if first != paths[0] else None  # only within a folder
            shoot.sources = list(dict.fromkeys([*shoot.sources, *listing.sources]))
            shoot.closed.difference_update(paths)
        known = {document.path: document for document in self.documents}
        known |= {path: Document(path, self) for path in paths if path not in known}
        self.documents = list(known.values())
        for path in listing.twins.keys() & known.keys():
            known[path].twin = listing.twins[path]
        for path in listing.handed_over:
            known[path].handed_over = True
        start = self.shoot.current = start if start in known else paths[0]
        self.recent.remember(self.shoot)
        self._refilter(always=True)
        self.show(known[start], onwards=int(not self.current))

    def _drop(self, leaving: set[Document]) -> None:
        if self.loading in leaving:
            self.stop_loading()
        if self.current in leaving:
            self._set_current(None, None)
        self.documents = [each for each in self.documents if each not in leaving]
        for document in leaving:
            self.prepared.pop(document, None)
            self.sidecars.forget(document)
            document.close()

    def use_filter(self, chosen: Filter) -> None:
        self.filter = chosen
        self._refilter(always=True)
        if self.shown and self.wanted not in self.shown:
            self.show(self.neighbour(1) or self.shown[0])

    # The open photo

    def step(self, by: int) -> None:
        if document := self.neighbour(by):
            self.select([document])
            self.show(document, onwards=by)

    def show(self, document: Document, *, onwards: int = 0) -> None:
        """Open a photo. If it is unreadable, go `onwards` to its neighbour on that side."""
        if document is self.current:
            self.stop_loading()
        elif document is not self.loading:
            if self.wanted:
                self._notices.move_on()
            self._load(document, onwards=onwards)

    def stop_loading(self) -> None:
        self._worker.cancel("open")
        self._once_reloaded = []
        self._set_loading(None)

    def reload(self) -> None:
        """Read the open photo from its file again."""
        if self.wanted:
            self._load(self.wanted)

    def when_up_to_date(self, then: Callable[[], None]) -> None:
        """Call `then` once the open pixels are those of the file, unless the user moves on."""
        if not (self.current and self.opened) or self.loading not in (None, self.current):
            return
        unchanged = file_state(self.current.path) in (self.opened.state, None)
        if not self.loading and unchanged and self.opened.suits(self.current.recipe):
            then()
            return
        if not self.loading:
            self.reload()
        self._once_reloaded.append(then)

    def use_display_profile(self, profile: str | None) -> None:
        self.display_profile = profile
        self._preferences.write("display_profile", profile or "")
        self.prepared.clear()
        self.reload()

    def opener(self, document: Document) -> Callable[[Progress], OpenPhoto]:
        recipe = document.recipe if document.restored else None
        return partial(
            open_with_result, document.path, self.display_profile, recipe, document.people
        )

    def use_pixels(self, opened: OpenPhoto) -> None:
        """Take the open raw as it was developed anew."""
        self.opened = opened
        self.photo_changed.emit()

    def _load(self, document: Document, *, onwards: int = 0) -> None:
        if self.current:
            self.current.finish_drag()
        if document is not self.current:
            self._once_reloaded = []
        opened = self.prepared.pop(document, None)
        if opened and opened.state == document.state and opened.suits(document.recipe):
            self._worker.cancel("open")
            self._loaded(document, opened)
            return
        self._set_loading(document)
        done, failed = partial(self._loaded, document), partial(self._not_loaded, document, onwards)
        self._worker.submit(
            Job("open", self.opener(document), done, failed, title="Opening", rank=-1)
        )

    def _loaded(self, document: Document, opened: OpenPhoto) -> None:
        if not document.restored:
            self.sidecars.hand_to(document, opened.saved)
        if self.current and self.opened and document is not self.current:
            self.prepared[self.current] = self.opened
        self.note(document, state=opened.state, problem=None)
        self.shoot.current, self.loading = document.path, None
        self._set_current(document, opened)
        self._set_loading(None)
        self.sidecars.opened(document, opened.photo, lambda: document is self.current)
        if opened.warnings:
            self._notices.post("\n".join(opened.warnings), "warning", topic="photo")
        waiting, self._once_reloaded = self._once_reloaded, []
        for then in waiting:
            then()

    def _not_loaded(self, document: Document, onwards: int, error: RetouchError) -> None:
        """A photo of a folder stays, so that an export names it and nobody misses it."""
        self._notices.post(str(error), "error", topic="opening")
        self._once_reloaded = []
        if document is not self.current:
            self.note(document, problem=str(error))
        beside = self._beside(document, onwards) if onwards else None
        if not (beside or self.current):
            beside = self._beside(document, 1) or self._beside(document, -1)
        if beside and beside is not self.current:
            self._load(beside, onwards=onwards)
        else:
            self._set_loading(None)
        if document.problem and document.path in self.shoot.sources and not document.has_history:
            self.recent.forget(self.shoot)
            self.shoot.sources.remove(document.path)
            self.remove([document])

    def _set_loading(self, document: Document | None) -> None:
        self.loading = document
        self._activate_history()
        if self.wanted not in self.selected:
            self.select([])
        self.loading_changed.emit()

    def _set_current(self, document: Document | None, opened: OpenPhoto | None) -> None:
        if self.current:
            self.current.finish_drag()
        self.current, self.opened = document, opened
        self._activate_history()
        self._notices.withdraw("photo")
        self.photo_changed.emit()

    # Edits

    def new_history(self) -> QUndoStack:
        return QUndoStack(self.histories)

    def recipe_moved(self, document: Document) -> None:
        if document is self.current:
            self.recipe_changed.emit()
        if not document.dragging:
            self.touch(document)

    def recipe_committed(self, document: Document) -> None:
        opened = self.opened if document is self.current else None
        self.sidecars.save(document, opened.photo if opened else None)
        self.document_committed.emit(document)

    def people_committed(
        self, document: Document, changed: list[Appearance], label: str, gesture: object
    ) -> None:
        self.people_edited.emit(document, changed, label, gesture)

    def _activate_history(self) -> None:
        history = self.current.history if self.current and not self.loading else None
        self.histories.setActiveStack(history)  # type: ignore[arg-type]


def _summed_up(lines: list[str], fate: str) -> tuple[str, tuple[str, ...]]:
    """Return a notice's text and its details."""
    if len(lines) == 1:
        return lines[0], ()
    return f"{len(lines)} files or folders {fate}.", tuple(lines)

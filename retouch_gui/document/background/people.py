"""The shoot's people in the window: loading, changing and saving them, and telling each photo."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.people.found import FoundFace, FoundFaces
from engine.people.roster import FaceKey, Person, Roster
from engine.recipe import Appearance, FacePlace
from retouch_gui.document.background.face_search import FaceSearch
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.document.state.history import ShootStep
from retouch_gui.notices import Notices
from retouch_gui.workers import Job, Workers

if TYPE_CHECKING:
    from engine.shoot.people_file import StoredPeople

_TOPIC = "people"
_Grouping = tuple[Roster, dict[str, list[str]]]


class ShootPeople(QObject):
    changed = Signal()

    def __init__(
        self, session: Session, search: FaceSearch, workers: Workers, notices: Notices
    ) -> None:
        super().__init__(session)
        self._session, self._workers, self._notices = session, workers, notices
        self.search = search
        self.roster = Roster()
        self.faces: dict[str, list[FaceKey]] = {}  # of the open shoot, by person; the most first
        self.similar_people: dict[str, list[str]] = {}  # by person, the likest first
        self.is_loaded = False
        self._saved = Roster()  # what the next save is a change of
        self._unmatched: set[Path] = set()  # whose stored faces may be another picture's
        self._paths: set[Path] = set()
        self._files: object = None  # the state of the people's files when they were last read
        session.documents_changed.connect(self._follow_shoot)
        session.people_edited.connect(self._take_settings)
        session.document_committed.connect(self._be_gentle_in)
        search.found_more.connect(self._regroup)

    # Who is who

    def at(self, document: Document | None, place: FacePlace | None) -> Person | None:
        is_known = document and document.path not in self._unmatched
        return self.roster.person_at(document.path, place) if document and is_known else None

    def name_of(self, id_: str) -> str:
        number = list(self.faces).index(id_) + 1 if id_ in self.faces else len(self.faces) + 1
        return self.roster.people[id_].name or f"Person {number}"

    def count_photos(self, id_: str) -> int:
        return len({photo for photo, _ in self.faces.get(id_, ())})

    def found_at(self, face: FaceKey) -> FoundFace | None:
        found = self.search.found.get(face[0])
        return (
            next((each for each in found.faces if each.place == face[1]), None) if found else None
        )

    def same_face(self, one: Document, place: FacePlace, other: Document) -> FacePlace | None:
        """Return where the person at a place of one photo is in the other."""
        person = self.at(one, place)
        faces = self.faces.get(person.id, ()) if person else ()
        return next((at for photo, at in faces if photo == other.path), None)

    # The user's changes, each one step to undo

    def change(self, people: Iterable[Person], label: str, gesture: object = None) -> None:
        roster = self.roster
        for person in people:
            if person != self.roster.people.get(person.id):
                roster = roster.with_person(person)
        self._step(roster, label, gesture)

    def merge(self, ids: Sequence[str]) -> None:
        """A name and settings are those of the first who has them."""
        self._step(self.roster.merged(ids), f"Merge {len(ids)} people")

    def move(self, faces: Sequence[FaceKey], to: str | None) -> None:
        """With None they become a new person."""
        person = self.roster.people[to] if to else Person(uuid4().hex[:16])
        label = f"Move to {self.name_of(to)}" if to else "Split off"
        self._step(self.roster.with_faces_moved(faces, person), label)

    def _take_settings(
        self, document: Document, changed: list[Appearance], label: str, gesture: object
    ) -> None:
        people = (
            replace(person, settings=each.settings, marks=each.marks)
            for each in changed
            if (person := self.roster.people.get(each.person) or self.at(document, each.place))
        )
        self.change(people, label, gesture)

    def _step(self, after: Roster, label: str, gesture: object = None) -> None:
        if (before := self.roster) != after:
            do, undo = partial(self._apply, before, after), partial(self._apply, after, before)
            self._session.history.shoot.push(ShootStep(label, do, undo, gesture))

    def _apply(self, before: Roster, after: Roster) -> None:
        self._use(self.roster.with_change(before, after))
        if before.faces != after.faces or before.only_kept().faces != after.only_kept().faces:
            self._regroup()

    def _be_gentle_in(self, document: Document) -> None:
        """Take a guess that someone is a child once they are retouched, never on mere opening."""
        if not (document.newly_retouched and document.retouched):
            return
        roster = self.roster
        for id_ in self.roster.faces.get(document.path, {}).values():
            if roster.people[id_].is_child is None and self._seems_child(id_):
                roster = roster.with_person(replace(roster.people[id_], is_child=True))
        if roster is not self.roster:
            self._use(roster)
            text = "A child gets at most the Subtle look. The People view can change that."
            self._notices.post(text)

    def _seems_child(self, id_: str) -> bool:
        """The sign is in the irises, which many photos do not show."""
        found = [face for face in map(self.found_at, self.faces.get(id_, ())) if face]
        return 3 * sum(face.seems_child for face in found) >= len(found) > 0

    # Keeping in step

    def reload(self) -> None:
        """Take in what another window has saved."""
        if self._paths:
            work = partial(_load, [each.path for each in self._session.documents], self._files)
            done = partial(self._loaded, self._saved)
            self._workers.disk.submit(Job("load people", work, done))

    def _follow_shoot(self) -> None:
        paths = {document.path for document in self._session.documents}
        if paths != self._paths:
            if paths.isdisjoint(self._paths):
                self._workers.disk.cancel("load people")
                self._workers.background.cancel("group people")
                self.roster = self._saved = Roster()
            self._paths, self._files, self.is_loaded = paths, None, False
            self._show()
            self.reload()

    def _loaded(self, saved: Roster, answer: tuple[object, StoredPeople] | None) -> None:
        if answer is None:
            return
        self._files, (stored, unmatched, problems) = answer
        self._unmatched, self.is_loaded = set(unmatched) - self.search.found.keys(), True
        if stored.people:
            self._saved = self._saved.with_change(saved, stored)
            self.roster = self.roster.with_change(saved, stored)
            self.search.begin()
        if problems:
            text = f"{problems[0]} The names and settings in it are not applied."
            self._notices.post(text, "error", topic=_TOPIC, lasting=True)
        self._show()
        self._regroup()

    def _regroup(self) -> None:
        found = self.search.found
        if self.is_loaded and found:
            in_order = {d.path: found[d.path] for d in self._session.documents if d.path in found}
            work = partial(_grouped, self.roster, in_order)
            done = partial(self._regrouped, self.roster, set(in_order))
            self._workers.background.submit(Job("group people", work, done, rank=4))
        else:
            self._show()

    def _regrouped(self, before: Roster, photos: set[Path], grouping: _Grouping) -> None:
        if before is not self.roster:  # the user was quicker
            self._regroup()
            return
        self._unmatched -= photos
        after, self.similar_people = grouping
        self._use(after)
        for document in self._session.documents:
            self._be_gentle_in(document)

    def _use(self, roster: Roster) -> None:
        self.roster = roster
        self._show()
        before, after = self._saved, roster.only_kept()
        if after != before and (after.people or before.people):
            self._saved = after
            work, failed = partial(_save, before, after), partial(self._not_saved, before)
            self._workers.disk.submit(Job(None, work, failed=failed, essential=True))

    def _not_saved(self, on_disk: Roster, error: RetouchError) -> None:
        self._saved = on_disk  # so that the next save makes up for it
        text = f"The people's names and settings are not saved. {error}"
        self._notices.post(text, "error", topic=_TOPIC, lasting=True)

    def _show(self) -> None:
        session, roster, shown = self._session, self.roster, self._paths - self._unmatched

        def is_there(face: FaceKey) -> bool:
            return face[0] in shown and (
                face[0] not in self.search.found or bool(self.found_at(face))
            )

        faces = (
            (id_, list(filter(is_there, own))) for id_, own in roster.faces_by_person().items()
        )
        self.faces = dict(sorted((each for each in faces if each[1]), key=lambda e: -len(e[1])))
        for document in session.documents:
            path = document.path
            ids = roster.faces.get(path, {}).values() if path in shown else ()
            session.note(document, person_ids=frozenset(ids))
            document.use_people(roster.appearances(path) if ids else ())
        if session.filter.person not in (None, *self.faces):
            session.use_filter(session.filter.of(None))
        self.changed.emit()


def _load(
    photos: list[Path], known: object, progress: Progress
) -> tuple[object, StoredPeople] | None:
    from engine.shoot.people_file import load_people, state_of_files

    state = state_of_files(photos)
    return None if state == known else (state, load_people(photos))


def _save(before: Roster, after: Roster, progress: Progress) -> None:
    from engine.shoot.people_file import save_people

    save_people(before, after)


def _grouped(roster: Roster, found: dict[Path, FoundFaces], progress: Progress) -> _Grouping:
    from engine.people.matching import grouped, similar_people

    roster = grouped(roster, found)
    return roster, similar_people(roster, found)

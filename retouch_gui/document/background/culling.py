"""Telling which photos show closed eyes, or a face that is softer than in the frames around."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from engine.people.found import FoundFace
from retouch_gui.document.background.people import ShootPeople
from retouch_gui.document.session import Session

_NEIGHBOURS = 3  # frames to each side, in the shoot's order
_BYSTANDER = 0.4  # of the largest face's size; smaller ones are in the background
_DELAY_MS = 50  # so that many changes in a row count once


class Culling(QObject):
    """It goes by the faces that were found for People, and only sets badges."""

    def __init__(self, session: Session, people: ShootPeople) -> None:
        super().__init__(session)
        self._session, self._people = session, people
        self.soon = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.soon.timeout.connect(self._judge)
        for signal in (people.changed, session.documents_changed):
            signal.connect(lambda: self.soon.start())

    def _judge(self) -> None:
        documents = self._session.documents
        places = {document.path: place for place, document in enumerate(documents)}
        closed, soft = set(), set()
        for faces in self._by_person():
            from engine.people.culling import has_closed_eyes, is_softer

            openings = [face.eye_opening for _, face in faces]
            sharpness = {places[path]: face.sharpness for path, face in faces}
            for index, (path, face) in enumerate(faces):
                if has_closed_eyes(face.eye_opening, openings[:index] + openings[index + 1 :]):
                    closed.add(path)
                near = range(places[path] - _NEIGHBOURS, places[path] + _NEIGHBOURS + 1)
                others = [sharpness[at] for at in near if at in sharpness and at != places[path]]
                if is_softer(face.sharpness, others):
                    soft.add(path)
        for each in documents:
            self._session.note(each, has_closed_eyes=each.path in closed, is_soft=each.path in soft)

    def _by_person(self) -> Iterator[list[tuple[Path, FoundFace]]]:
        faces: dict[object, list[tuple[Path, FoundFace]]] = defaultdict(list)
        for document in self._session.documents:
            found = self._people.search.found.get(document.path)
            largest = max((face.place.reach for face in found.faces), default=0) if found else 0
            for face in found.faces if found else ():
                if face.place.reach >= _BYSTANDER * largest:
                    person = self._people.at(document, face.place)
                    faces[person.id if person else face].append((document.path, face))
        return iter(faces.values())

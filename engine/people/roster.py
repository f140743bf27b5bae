"""A shoot's people, and which face is whose. It holds nothing that describes a face."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from engine.recipe import Appearance, FaceMark, FacePlace, Frozen, Settings
from engine.tools.looks import CHILD_LIMITS

Key = TypeVar("Key")
Value = TypeVar("Value")
FaceKey = tuple[Path, FacePlace]


class Person(Frozen, frozen=True, omit_defaults=True):
    id: str
    name: str = ""
    settings: Settings = Settings()
    marks: tuple[FaceMark, ...] = ()
    is_child: bool | None = None  # None: nobody has said
    is_kept: bool = True  # False: only a guess, which the next grouping replaces

    @property
    def changes_pixels(self) -> bool:
        return bool(self.settings or self.marks or self.is_child)

    def at(self, place: FacePlace) -> Appearance:
        limits = CHILD_LIMITS if self.is_child else Settings()
        return Appearance(self.id, place, self.settings, self.marks, limits)


@dataclass(frozen=True)
class Roster:
    """Its mappings are never changed."""

    people: Mapping[str, Person] = field(default_factory=dict)  # by id
    faces: Mapping[Path, Mapping[FacePlace, str]] = field(default_factory=dict)  # by photo
    # The file that each photo's faces were found in. Those of another are only a hint.
    fingerprints: Mapping[Path, str] = field(default_factory=dict)

    @property
    def changes_pixels(self) -> bool:
        return any(person.changes_pixels for person in self.people.values())

    def person_at(self, photo: Path, place: FacePlace | None) -> Person | None:
        faces = self.faces.get(photo, {}).items()
        return next(
            (self.people[id_] for at, id_ in faces if place and place.holds(at.centre)), None
        )

    def appearances(self, photo: Path) -> tuple[Appearance, ...]:
        """Return, from the left, the photo's people for whom something is set."""
        faces = sorted(self.faces.get(photo, {}).items(), key=lambda face: face[0].centre)
        people = ((self.people[id_], place) for place, id_ in faces)
        return tuple(person.at(place) for person, place in people if person.changes_pixels)

    def faces_by_person(self) -> dict[str, list[FaceKey]]:
        """Return everyone who has a face, those with the most first."""
        found: dict[str, list[FaceKey]] = {}
        for photo, faces in self.faces.items():
            for place, id_ in faces.items():
                found.setdefault(id_, []).append((photo, place))
        return dict(sorted(found.items(), key=lambda each: -len(each[1])))

    def with_person(self, person: Person) -> Roster:
        """Add or change someone. From now on they keep their faces."""
        people = {**self.people, person.id: replace(person, is_kept=True)}
        return Roster(people, self.faces, self.fingerprints)

    def with_faces_moved(self, moved: Iterable[FaceKey], to: Person) -> Roster:
        """Both sides are kept from now on, so that no later grouping undoes the move."""
        faces, people = dict(self.faces), {**self.people, to.id: replace(to, is_kept=True)}
        for photo, place in moved:
            former = people[faces[photo][place]]
            people[former.id] = replace(former, is_kept=True)
            faces[photo] = {**faces[photo], place: to.id}
        return Roster(people, faces, self.fingerprints)

    def merged(self, ids: Iterable[str]) -> Roster:
        """Make people one. Where two have a name, or set the same thing, the earlier counts."""
        first, *others = (self.people[id_] for id_ in ids)
        for other in others:
            first = replace(
                first,
                name=first.name or other.name,
                settings=other.settings | first.settings,
                marks=tuple(dict.fromkeys(other.marks + first.marks)),
                is_child=other.is_child if first.is_child is None else first.is_child,
            )
        faces, gone = self.faces_by_person(), {other.id for other in others}
        roster = self.with_faces_moved((face for id_ in gone for face in faces.get(id_, ())), first)
        people = {id_: person for id_, person in roster.people.items() if id_ not in gone}
        return Roster(people, roster.faces, self.fingerprints)

    def only_kept(self) -> Roster:
        people = {id_: person for id_, person in self.people.items() if person.is_kept}
        return Roster(people, self._faces_of(people, self.faces), self.fingerprints)

    def with_change(self, before: Roster, after: Roster) -> Roster:
        """Make the same change here, and keep whatever else differs from `before`."""
        people, faces = _changed(self.people, before.people, after.people), dict(self.faces)
        for photo, now in after.faces.items():
            if now != (was := before.faces.get(photo, {})) or photo not in faces:
                faces[photo] = _changed(faces.get(photo, {}), was, now)
                for id_ in faces[photo].values():
                    if id_ not in people and id_ in after.people:
                        people[id_] = after.people[id_]
        fingerprints = _changed(self.fingerprints, before.fingerprints, after.fingerprints)
        return Roster(people, self._faces_of(people, faces), fingerprints)

    @staticmethod
    def _faces_of(
        people: Mapping[str, Person], faces: Mapping[Path, Mapping[FacePlace, str]]
    ) -> dict[Path, dict[FacePlace, str]]:
        return {
            photo: {place: id_ for place, id_ in own.items() if id_ in people}
            for photo, own in faces.items()
        }


def _changed(
    present: Mapping[Key, Value], before: Mapping[Key, Value], after: Mapping[Key, Value]
) -> dict[Key, Value]:
    kept = {key: value for key, value in present.items() if key in after or key not in before}
    return kept | {key: value for key, value in after.items() if value != before.get(key)}

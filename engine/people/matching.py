"""Giving each described face to a person of the roster, or to a new one."""

import math
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import numpy as np

from engine.core.arrays import Floats
from engine.people.describing import model
from engine.people.found import FoundFace, FoundFaces
from engine.people.grouping import FREE, cluster, likeness_of
from engine.people.roster import Person, Roster
from engine.recipe import FacePlace
from engine.storage.identity import short_hash

_LOOKALIKES = 8
_UNMOVED = 0.15  # eye distances by which a face may differ in a file that was saved anew


def grouped(roster: Roster, found: Mapping[Path, FoundFaces]) -> Roster:
    """Return the roster with every found face. Kept people keep theirs, and may gain more."""
    kept = roster.only_kept()
    faces = [(photo, face) for photo, each in found.items() for face in each.faces]
    seats = {photo: _still_seated(kept, photo, each) for photo, each in found.items()}
    owners = [seats[photo].get(face.place) for photo, face in faces]
    ids = list(dict.fromkeys(filter(None, owners)))
    numbers = {photo: number for number, photo in enumerate(found)}
    labels = cluster(
        np.array([_description(face) for _, face in faces]),
        np.array([numbers[photo] for photo, _ in faces]),
        np.array([FREE if owner is None else ids.index(owner) for owner in owners]),
        model().threshold,
    )
    people = dict(kept.people)
    by_label = dict(enumerate(ids))
    for (photo, face), label in zip(faces, labels.tolist(), strict=True):
        if label not in by_label:
            id_ = by_label[label] = _free_id(found[photo], face, people)
            people[id_] = Person(id_, is_kept=False)
        seats[photo][face.place] = by_label[label]
    fingerprints = {photo: each.fingerprint for photo, each in found.items()}
    return Roster(people, {**kept.faces, **seats}, {**kept.fingerprints, **fingerprints})


def similar_people(roster: Roster, found: Mapping[Path, FoundFaces]) -> dict[str, list[str]]:
    """Return for each person the likest others, of those whom no photo shows with them."""
    own: dict[str, list[Floats]] = {}
    together = []
    for photo, each in found.items():
        together.append([roster.faces[photo][face.place] for face in each.faces])
        for id_, face in zip(together[-1], each.faces, strict=True):
            own.setdefault(id_, []).append(_description(face))
    if not own:
        return {}
    ids, numbers = list(own), {id_: number for number, id_ in enumerate(own)}
    means = np.array([np.mean(faces, axis=0) for faces in own.values()])
    likeness = likeness_of(means, np.arange(len(ids)))
    for group in together:
        rows = np.array([numbers[id_] for id_ in group], np.intp)
        likeness[np.ix_(rows, rows)] = -np.inf
    return {
        id_: [ids[other] for other in np.argsort(-row)[:_LOOKALIKES] if np.isfinite(row[other])]
        for id_, row in zip(ids, likeness, strict=True)
    }


def _description(face: FoundFace) -> Floats:
    return np.frombuffer(face.description, np.float16).astype(np.float32)


def _still_seated(roster: Roster, photo: Path, found: FoundFaces) -> dict[FacePlace, str]:
    """Return the photo's stored faces at the places where they are found now."""
    is_same_file = roster.fingerprints.get(photo) == found.fingerprint
    seats = {}
    for stored, id_ in roster.faces.get(photo, {}).items():
        within = stored.reach * (1 if is_same_file else _UNMOVED)
        places = (face.place for face in found.faces)
        place = next((at for at in places if math.dist(at.centre, stored.centre) < within), None)
        if place or is_same_file:  # a face that was dismissed may be brought back
            seats[place or stored] = id_
    return seats


def _free_id(photo: FoundFaces, first: FoundFace, taken: Mapping[str, Person]) -> str:
    """A guessed person is known by their first face, and so keeps the id as others join."""
    ids = (short_hash(f"{photo.fingerprint} {first.box} {salt}".encode()) for salt in count())
    return next(id_ for id_ in ids if id_ not in taken)

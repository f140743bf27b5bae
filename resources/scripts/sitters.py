"""The generated portraits, with the model-labelled ages of `synthetic_ages.csv`.

Thirty of the set's 200 are not in that table, and ageing is not fitted to them.
"""

import csv
from pathlib import Path

from engine.photo.reading import read_photo
from engine.scene.finder import find_faces
from engine.scene.layout import face_roi
from engine.scene.mesh import Face
from engine.scene.parser import Parsing
from engine.scene.site import Roi
from engine.scene.skin import parts_of_face
from resources.scripts.sources import Portrait

_FIRST_PERSON = 10_000  # past those of the photographed portraits
_SHARPNESS = 48  # the parser's pixels to an eye distance; the least that it gives a lone face


def synthetic_portraits(data: Path) -> list[Portrait]:
    with Path(__file__).with_name("synthetic_ages.csv").open(encoding="utf-8") as table:
        return [
            Portrait(
                path=data / "synthetic-faces" / row["file"],
                age=int(row["age"]),
                sex="F" if row["file"].startswith("female") else "M",
                person=person,
                source="synthetic",
                smiling=False,
                is_sharp=True,
            )
            for person, row in enumerate(csv.DictReader(table), _FIRST_PERSON)
        ]


def parsed(portrait: Portrait) -> tuple[Roi, Face, Parsing] | None:
    """Return a portrait's largest face, or None if it has none."""
    photo = read_photo(portrait.path)
    face = max(find_faces(photo), key=lambda face: face.eye_distance, default=None)
    if face is None:
        return None
    roi = face_roi(photo, face)
    return roi, face, parts_of_face(roi, face, sharpness=_SHARPNESS)

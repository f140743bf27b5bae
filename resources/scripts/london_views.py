"""All ten views of the London Set's people, in the data folder's `london/`."""

import csv
from dataclasses import dataclass
from pathlib import Path

# The quality measures use these people.
_TEST_FACES = frozenset(
    f"{person:03}" for person in (5, 9, 19, 25, 42, 43, 62, 63, 68, 82, 87, 94, 97, 122, 126, 129)
)


@dataclass(frozen=True)
class LondonView:
    path: Path
    person: str
    pose: str  # its folder, such as "neutral_left_3quarter"
    is_black: bool  # as the person stated it
    is_woman: bool


def london_views(data: Path) -> list[LondonView]:
    """Return every view, but none of the people whom the quality measures use."""
    with (data / "london" / "london_faces_info.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    black = {row["face_id"] for row in rows if row["face_eth"] == "black"}
    women = {row["face_id"] for row in rows if row["face_gender"] == "female"}
    return [
        LondonView(path, person, path.parent.name, person in black, person in women)
        for path in sorted((data / "london").glob("*/*.jpg"))
        if (person := path.name[:3]) not in _TEST_FACES
    ]

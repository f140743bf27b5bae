"""The public data that the shipped models are fitted to."""

import argparse
import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Mask, Points
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED
from engine.render import Renderer
from engine.scene.site import Site

MODELS = Path(__file__).resolve().parents[1] / "models"

_FEWEST_PEOPLE = 15
_LARGEST_SHARE = 0.2
_MASK_EYES = np.array([[386, 484], [640, 484]], np.float32)
_MASK_EYE_DISTANCE = float(_MASK_EYES[1, 0] - _MASK_EYES[0, 0])


@dataclass(frozen=True)
class Portrait:
    path: Path
    age: int
    sex: str
    person: int
    source: str
    smiling: bool
    is_sharp: bool


def data_folder(description: str | None) -> Path:
    """Read a script's one argument."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "data", type=Path, help="folder with faces/, synthetic-faces/, wrinkle-masks/"
    )
    folder: Path = parser.parse_args().data
    return folder


def data_and_work_folders(description: str | None) -> tuple[Path, Path]:
    """Read a training script's two arguments."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="folder that holds faces/ and synthetic-faces/")
    parser.add_argument("work", type=Path, help="folder for features, labels and checkpoints")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    return args.data, args.work


def check_anonymous(people: int, largest_share: float) -> None:
    """The terms of the data: blended from many people, with none dominant."""
    print(f"{people} people, largest share {largest_share:.3f}")
    if people < _FEWEST_PEOPLE or largest_share > _LARGEST_SHARE:
        raise SystemExit("This prototype may not be shipped.")


def portraits(data: Path) -> list[Portrait]:
    with (data / "faces" / "people.csv").open(encoding="utf-8") as table:
        return [
            Portrait(
                path=data / "faces" / row["file"],
                age=int(row["age"]),
                sex=row["sex"],
                person=int(row["person"]),
                source=row["source"],
                smiling=row["expression"] != "neutral",
                is_sharp=not row["detail"] or float(row["detail"]) >= 5,
            )
            for row in csv.DictReader(table)
        ]


def sharp_sites(everyone: Iterable[Portrait]) -> Iterator[tuple[Portrait, Site]]:
    """Yield each portrait that is not soft, with the site of its largest face."""
    for portrait in everyone:
        if portrait.is_sharp:
            renderer = Renderer(read_photo(portrait.path))
            if sites := renderer.sites(UNTOUCHED):
                yield portrait, max(sites, key=lambda site: site.eye_distance)


def wrinkle_masks(data: Path) -> Iterator[Mask]:
    for path in sorted((data / "wrinkle-masks").glob("*.png")):
        yield cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) > 100


def mask_to_frame(points: Points) -> Points:
    """Map (x, y) in a wrinkle mask to the face frame."""
    return (points - _MASK_EYES.mean(0)) / np.float32(_MASK_EYE_DISTANCE)

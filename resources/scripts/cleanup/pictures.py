"""Parsed portraits, to plant hairs and reflections on.

python -m resources.scripts.cleanup.pictures DATA WORK
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Mask, Pixels, Points
from engine.photo.reading import read_photo
from engine.scene.crops import Cropper
from engine.scene.finder import find_faces
from engine.scene.parser import segment
from engine.scene.parts import PARTS, Part
from resources.scripts.london_views import london_views
from resources.scripts.sitters import synthetic_portraits
from resources.scripts.sources import data_and_work_folders, portraits

_PATCHES = 500  # of the parser's glance
_LONDON_POSES = "neutral_front", "smiling_left_3quarter"


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    pixels: Pixels  # 8-bit sRGB
    parts: NDArray[np.uint8]  # each pixel's index in `PARTS`
    eyes: Points

    @property
    def eye_distance(self) -> float:
        return float(np.linalg.norm(self.eyes[1] - self.eyes[0]))

    def mask(self, *parts: Part) -> Mask:
        return np.array([part in parts for part in PARTS])[self.parts]


def load_pictures(work: Path) -> list[Picture]:
    return [Picture(p.stem, **np.load(p)) for p in sorted((work / "pictures").glob("*.npz"))]


def _paths(data: Path) -> dict[str, Path]:
    views = [view for view in london_views(data) if view.pose in _LONDON_POSES]
    others = [p for p in (*portraits(data), *synthetic_portraits(data)) if p.source != "london"]
    return {
        **{f"{view.pose}-{view.person}": view.path for view in views},
        **{each.path.stem: each.path for each in others if each.is_sharp},
    }


def main() -> None:
    data, work = data_and_work_folders(__doc__)
    (work / "pictures").mkdir(exist_ok=True)
    for name, path in _paths(data).items():
        if (target := work / "pictures" / f"{name}.npz").exists():
            continue
        photo = read_photo(path)
        if face := max(find_faces(photo), key=lambda each: each.eye_distance, default=None):
            cropper = Cropper(photo)
            shares = segment(cropper, cropper.frame, _PATCHES).shares
            parts = shares.argmax(0).astype(np.uint8)
            rows, columns = (
                np.arange(side) * coarse // side
                for side, coarse in zip(cropper.frame.shape, parts.shape, strict=True)
            )
            pixels = cropper.box(cropper.frame, cropper.frame.shape)
            np.savez(target, pixels=pixels, parts=parts[np.ix_(rows, columns)], eyes=face.eyes)


if __name__ == "__main__":
    main()

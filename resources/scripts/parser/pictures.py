"""The pictures that the parser learns from, each with its mesh and DINOv2's features."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.geometry import Box
from engine.core.raster import resize
from engine.photo.reading import read_photo
from engine.scene.finder import find_faces
from engine.scene.mesh import Face
from engine.scene.parser import PATCH, patch_features

_EVERY_NTH_PORTRAIT = 4  # the studio portraits are much alike
_CLOSE_REACH = 2.3  # eye distances to each side of the face's middle


@dataclass(frozen=True, eq=False)
class Segmentation:
    box: Box
    features: Floats  # (rows, columns, 384)


@dataclass(frozen=True, eq=False)
class Picture:
    path: Path
    mesh: Face | None
    segmentations: list[Segmentation]  # the whole picture, then the head if that is much smaller

    def pixels(self) -> Pixels:
        return cv2.imread(str(self.path), cv2.IMREAD_COLOR_RGB)


def features_of(pixels: Pixels) -> Floats:
    """Return them at half precision, as thousands are kept."""
    return patch_features(pixels).astype(np.float16)


def pictures(data: Path, work: Path) -> Iterator[Picture]:
    """Yield every picture. What takes time is kept in the folder `work`."""
    portraits = sorted((data / "faces").glob("*.jpg"))[::_EVERY_NTH_PORTRAIT]
    for path in (*sorted((data / "synthetic-faces").glob("*.jpg")), *portraits):
        kept = work / f"{path.stem}.picture"
        if not kept.exists():
            kept.write_bytes(pickle.dumps(_looked_at(path)))
        yield pickle.loads(kept.read_bytes())


def _looked_at(path: Path) -> Picture:
    photo = read_photo(path)
    mesh = max(find_faces(photo, thorough=False), key=lambda face: face.eye_distance, default=None)
    frame = Box.of(photo.pixels)
    boxes = [frame]
    if mesh:
        head = Box.around(mesh.points.mean(0)).grown(_CLOSE_REACH * mesh.eye_distance) & frame
        boxes += [head] * (head.area < 0.7 * frame.area)
    segmentations = []
    for box in boxes:
        zoom = 26 / box.area**0.5
        shape = [PATCH * round(side * zoom) for side in box.shape]
        segmentations.append(
            Segmentation(box, features_of(resize(photo.pixels[box.slices], shape)))
        )
    return Picture(path, mesh, segmentations)

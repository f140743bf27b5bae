"""Search a photo with MediaPipe's two detectors, and fit its mesh to what they see."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core import network
from engine.core.arrays import Points
from engine.core.geometry import Box
from engine.core.memo import remembered
from engine.core.progress import Progress, silent
from engine.photo.photo import Photo
from engine.scene.crops import Cropper, RotatedCrop, as_input
from engine.scene.mesh import Face

CROP_PER_EYE_DISTANCE = 3.7
SMALLEST_EYE_DISTANCE = 16  # px; below it there is no skin to speak of
WELL_FITTED = 12.0
"""The mesh's logit: over 18 on a clear face, and under 10 on a profile or one upside down."""

_MESH_SIZE = 192
_CROP_PER_FACE = 1.5
_SURE = 0.4  # a detector's probability; the mesh and the parser weed out its mistakes
_SMALLEST_TILE = 900  # px; the detector sees faces down to a fifteenth of a tile
_TILE_LEVELS = 2
# Eye distances, as a share of a tile, beside which it could only add bystanders.
_LARGEST_IN_TILE, _LARGEST_IN_SMALL_TILE = 0.3, 0.125
_COMPANY = 6.0  # eye distances from a face, within which a child or the next in a crowd may be
_SMALLEST_BESIDE = 0.1  # of the largest face; specks in the distance are not the subject

_ZOOMED_OUT = 1.8  # times the frame
_TURNS = (0.25, -0.25, 0.5, -0.5, 1.0)  # times π
_TILE_RATIO = 0.45  # of one level's side to the last one's
_TILE_STRIDE = 0.85  # of its side


@dataclass(frozen=True)
class _Detector:
    model: str
    size: int
    grids: tuple[tuple[int, int], ...]  # cells along a side, and anchors in each

    def anchors(self) -> Points:
        places = (
            (np.mgrid[:cells, :cells][::-1].reshape(2, -1).T.repeat(each, axis=0) + 0.5) / cells
            for cells, each in self.grids
        )
        return (np.vstack(list(places)) * self.size).astype(np.float32)


_FAR = _Detector("far_faces", 192, ((48, 1),))
_NEAR = _Detector("near_faces", 128, ((16, 2), (8, 6)))


@dataclass(frozen=True, eq=False)
class FaceCandidate:
    """Something that may be a face."""

    crop: RotatedCrop  # upright round it
    mesh: Face
    fit: float  # the mesh's logit

    @property
    def is_clear(self) -> bool:
        return self.fit > WELL_FITTED

    def covers(self, point: Points) -> bool:
        if self.is_clear:
            return self.mesh.covers(point)
        return bool(np.linalg.norm(point - self.crop.centre) < self.crop.side / 4)


def find_faces(photo: Photo, *, thorough: bool = True) -> list[Face]:
    """Return the faces that the mesh fits well, from left to right."""
    found = search(Cropper(photo), thorough=thorough)
    faces = (candidate.mesh for candidate in found if candidate.is_clear)
    return sorted(faces, key=lambda face: float(face.eyes[:, 0].mean()))


def follow_face(photo: Photo, face: Face) -> Face | None:
    """Return where a face has moved to since the frame before, or None if it is lost."""
    moved, fit = _mesh(Cropper(photo), _crop_around(face))
    return moved if fit > WELL_FITTED / 2 else None


def search(
    cropper: Cropper, progress: Progress = silent, *, thorough: bool = True
) -> list[FaceCandidate]:
    """Return what may be faces, the clearest first. Unless `thorough`, the large and upright."""
    found: list[FaceCandidate] = []

    def clear() -> list[FaceCandidate]:
        return [candidate for candidate in found if candidate.is_clear]

    def look(detector: _Detector, window: RotatedCrop) -> None:
        for crop in _detect(detector, cropper, window):
            if not any(other.covers(crop.centre) for other in clear()):
                found.append(fit_candidate(cropper, crop))

    def is_worth_a_look(window: RotatedCrop) -> bool:
        """A small tile shows only small faces, and those belong if they are near somebody."""
        if not (faces := [candidate.mesh for candidate in clear()]):
            return True
        smallest = min(face.eye_distance for face in faces) / window.side
        if window.side > max(cropper.frame.shape) / 3:
            return smallest < _LARGEST_IN_TILE
        apart = (
            np.abs(face.eyes[0] - window.centre).max() - _COMPANY * face.eye_distance
            for face in faces
        )
        return smallest < _LARGEST_IN_SMALL_TILE and min(apart) < window.side / 2

    windows = list(_windows(cropper.frame))[: None if thorough else 1]
    waiting = list(windows)
    while (
        index := next((n for n, w in enumerate(waiting) if is_worth_a_look(w)), None)
    ) is not None:
        progress(1 - len(waiting) / len(windows), "Finding faces")
        look(_FAR, waiting.pop(index))
    whole = windows[0]
    if thorough:
        look(_NEAR, whole)
        if not clear():  # a face that fills the frame, or is cut by it
            look(_NEAR, RotatedCrop(whole.centre, _ZOOMED_OUT * whole.side))
        for turn in _TURNS:  # the detectors only know heads near upright
            if not clear():
                look(_FAR, RotatedCrop(whole.centre, whole.side, turn * np.pi))
    return _distinct(found)


def fit_candidate(cropper: Cropper, crop: RotatedCrop) -> FaceCandidate:
    """Fit the mesh, and fit it again in its own outline."""
    face, fit = _mesh(cropper, crop)
    if fit > 0:
        face, fit = _mesh(cropper, _crop_around(face))
    return FaceCandidate(crop, face, fit)


def _distinct(found: list[FaceCandidate]) -> list[FaceCandidate]:
    largest = max((each.mesh.eye_distance for each in found if each.is_clear), default=0)
    smallest = max(SMALLEST_EYE_DISTANCE, _SMALLEST_BESIDE * largest)
    kept: list[FaceCandidate] = []
    for each in sorted(found, key=lambda candidate: -candidate.fit):
        size = each.mesh.eye_distance if each.is_clear else each.crop.side / CROP_PER_EYE_DISTANCE
        middle = each.mesh.points.mean(0) if each.is_clear else each.crop.centre
        if size >= smallest and not any(other.covers(middle) for other in kept):
            kept.append(each)
    return kept


def _windows(frame: Box) -> Iterator[RotatedCrop]:
    """Yield the whole frame, then overlapping tiles for the small faces."""
    side = float(max(frame.shape))
    yield RotatedCrop(np.array([frame.width - 1, frame.height - 1], np.float32) / 2, side)
    for _ in range(_TILE_LEVELS):
        if side < _SMALLEST_TILE:
            return
        side *= _TILE_RATIO
        rows, columns = (_tile_centres(length, side) for length in frame.shape)
        yield from (RotatedCrop(np.array([x, y], np.float32), side) for y in rows for x in columns)


def _tile_centres(length: int, side: float) -> list[float]:
    if length <= side:
        return [length / 2]
    count = int(np.ceil((length - side) / (_TILE_STRIDE * side))) + 1
    return np.linspace(side / 2, length - side / 2, count).tolist()


def _detect(detector: _Detector, cropper: Cropper, window: RotatedCrop) -> Iterator[RotatedCrop]:
    """Yield an upright crop for each face in the window, the surest first."""
    pixels = cropper.square(window, detector.size)

    def sure_boxes() -> list[Points]:
        boxes, logits = network.run(detector.model, as_input(pixels) * 2 - 1)
        sure = np.flatnonzero(logits > np.log(_SURE / (1 - _SURE)))
        sure = sure[np.argsort(-logits.ravel()[sure])]
        boxes = boxes.reshape(-1, 8, 2)[sure]  # the middle, the size, both eyes, and four more
        return [boxes[:, [0, 2, 3]] + detector.anchors()[sure, None], boxes[:, 1].max(1)]

    taken: list[Points] = []
    method = f"{network.version_of(detector.model)} over {_SURE}"
    for points, extent in zip(*remembered(method, [pixels], sure_boxes), strict=True):
        centre, left_eye, right_eye = window.place(points, detector.size)
        size = float(extent) * window.side / detector.size
        if size > 0 and all(np.linalg.norm(centre - other) > size / 2 for other in taken):
            taken.append(centre)
            dx, dy = right_eye - left_eye
            yield RotatedCrop(centre, _CROP_PER_FACE * size, float(np.arctan2(dy, dx)))


def _mesh(cropper: Cropper, crop: RotatedCrop) -> tuple[Face, float]:
    mesh, fit = network.run("face_mesh", as_input(cropper.square(crop, _MESH_SIZE)))
    mesh = mesh.reshape(-1, 3)
    depth = mesh[:, 2] * np.float32(crop.side / _MESH_SIZE)
    return Face(crop.place(mesh[:, :2], _MESH_SIZE), depth), fit.item()


def _crop_around(face: Face) -> RotatedCrop:
    upright = face.to_frame(face.points)
    low, high = upright.min(0), upright.max(0)
    side = _CROP_PER_FACE * float((high - low).max()) * face.eye_distance
    return RotatedCrop(face.to_photo((low + high) / 2), side, face.roll)

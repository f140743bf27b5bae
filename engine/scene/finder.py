"""Find every face in a photo with MediaPipe's detector and mesh."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels, Points
from engine.core.geometry import Box
from engine.core.progress import Progress, silent
from engine.core.raster import shrink
from engine.core.resources import resource_path
from engine.photo.display import Display
from engine.photo.photo import Photo
from engine.scene.mesh import Face

_SIDE = 192  # of both networks' input
_CELLS = 48
_CROP_PER_FACE = 1.5
_SURE = 0.4  # the detector's probability; the mesh weeds out its mistakes
_WELL_FITTED = 10.0  # the mesh's logit: over 25 on a clear face, and under 8 on one upside down
_SMALLEST_EYE_DISTANCE = 24  # px; below it there is no skin texture to retouch
_SMALLEST_TILE = 900  # px; the detector sees faces down to a fifteenth of a tile
_TILE_LEVELS = 2
_LARGEST_IN_TILE = 0.3  # eye distance, as a share of the tile

_SRGB_DISPLAY = Display()
_networks_in_use = threading.Lock()  # a cv2.dnn.Net keeps its input and buffers in itself


@dataclass(frozen=True)
class _Crop:
    """A turned square of the photo."""

    centre: Points
    side: float
    angle: float = 0.0

    @property
    def to_photo(self) -> Floats:
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        linear = np.array([[cos, -sin], [sin, cos]]) * self.side / _SIDE
        shift = self.centre - linear @ np.full(2, (_SIDE - 1) / 2)
        return np.column_stack([linear, shift]).astype(np.float32)

    def place(self, points: Points) -> Points:
        """Map network outputs, which count from the input's corner, into the photo."""
        matrix = self.to_photo
        return (points - np.float32(0.5)) @ matrix[:, :2].T + matrix[:, 2]


class _Pyramid:
    """Cuts network inputs from the photo without aliasing."""

    def __init__(self, photo: Photo) -> None:
        self._space, self._levels = photo.space, [photo.pixels]

    def cut(self, crop: _Crop) -> Floats:
        """Return (192, 192, 3) sRGB in 0-1."""
        level = max(int(np.log2(crop.side / _SIDE)), 0)
        while len(self._levels) <= level:
            finer = self._levels[-1]  # an odd last row is dropped, since padding copies the photo
            rows, columns = (max(side - side % 2, 1) for side in finer.shape[:2])
            self._levels.append(shrink(finer[:rows, :columns], 2))
        matrix = crop.to_photo / 2**level
        matrix[:, 2] += 0.5 / 2**level - 0.5
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        pixels: Pixels = cv2.warpAffine(self._levels[level], matrix, (_SIDE, _SIDE), flags=flags)
        return _SRGB_DISPLAY.convert(pixels, self._space).astype(np.float32) / 255


def find_faces(photo: Photo, progress: Progress = silent, *, thorough: bool = True) -> list[Face]:
    """Return the faces from left to right. Unless `thorough`, only the large and upright."""
    pyramid, frame = _Pyramid(photo), Box.of(photo.pixels)
    faces: list[Face] = []

    def search(window: _Crop) -> None:
        for crop in _detect(pyramid, window):
            if any(face.covers(crop.centre) for face in faces):
                continue
            face = _fit_mesh(pyramid, crop)
            if face and not any(other.is_at(face) for other in faces):
                faces.append(face)

    windows = list(_windows(frame))[: None if thorough else 1]
    for index, window in enumerate(windows):
        progress(index / len(windows), "Finding faces")
        # Beside a face that fills much of the frame, specks in the distance are not the subject.
        if not faces or min(face.eye_distance for face in faces) < _LARGEST_IN_TILE * window.side:
            search(window)
    whole = windows[0]
    for turn in (0.25, -0.25, 0.5, -0.5, 1.0):  # the detector only knows heads near upright
        if thorough and not faces:
            search(_Crop(whole.centre, whole.side, turn * np.pi))
    if thorough and not faces:  # nor a face that fills the frame
        search(_Crop(whole.centre, 2 * whole.side))
    return sorted(faces, key=lambda face: float(face.eyes[:, 0].mean()))


def follow_face(photo: Photo, face: Face) -> Face | None:
    """Return where a face has moved to since the frame before, or None if it is lost."""
    return _mesh(_Pyramid(photo), _crop_around(face), _WELL_FITTED / 2)


def _windows(frame: Box) -> Iterator[_Crop]:
    """Yield the whole frame, then overlapping tiles for the small faces."""
    side = float(max(frame.shape))
    yield _Crop(np.array([frame.width - 1, frame.height - 1], np.float32) / 2, side)
    for _ in range(_TILE_LEVELS):
        if side < 1.25 * _SMALLEST_TILE:
            return
        side *= 0.45
        rows, columns = (_tile_centres(length, side) for length in frame.shape)
        yield from (_Crop(np.array([x, y], np.float32), side) for y in rows for x in columns)


def _tile_centres(length: int, side: float) -> list[float]:
    if length <= side:
        return [length / 2]
    count = int(np.ceil((length - side) / (0.85 * side))) + 1
    return np.linspace(side / 2, length - side / 2, count).tolist()


@cache
def _network(name: str) -> cv2.dnn.Net:
    # From memory, because OpenCV cannot open every Unicode path on Windows.
    model = np.frombuffer(resource_path("models", f"{name}.tflite").read_bytes(), np.uint8)
    return cv2.dnn.readNetFromTFLite(model)


def _run(name: str, image: Floats) -> list[Floats]:
    """Return a network's outputs, flat, the smaller first."""
    with _networks_in_use:
        network = _network(name)
        network.setInput(np.ascontiguousarray(image.transpose(2, 0, 1)[None]))
        outputs = network.forward(network.getUnconnectedOutLayersNames())
        return sorted((output.flatten() for output in outputs), key=len)


def _detect(pyramid: _Pyramid, window: _Crop) -> Iterator[_Crop]:
    """Yield an upright crop for each face in the window, the surest first."""
    logits, boxes = _run("face_detection_full_range", pyramid.cut(window) * 2 - 1)
    boxes = boxes.reshape(-1, 8, 2)
    taken: list[Points] = []
    sure = np.flatnonzero(logits > np.log(_SURE / (1 - _SURE)))
    for cell in sure[np.argsort(-logits[sure])]:
        anchor = (np.array([cell % _CELLS, cell // _CELLS], np.float32) + 0.5) * _SIDE / _CELLS
        centre, left_eye, right_eye = window.place(boxes[cell, [0, 2, 3]] + anchor)
        size = float(boxes[cell, 1].max()) * window.side / _SIDE
        if size > 0 and all(np.linalg.norm(centre - other) > size / 2 for other in taken):
            taken.append(centre)
            dx, dy = right_eye - left_eye
            yield _Crop(centre, _CROP_PER_FACE * size, float(np.arctan2(dy, dx)))


def _fit_mesh(pyramid: _Pyramid, crop: _Crop) -> Face | None:
    rough = _mesh(pyramid, crop, 0)
    face = _mesh(pyramid, _crop_around(rough), _WELL_FITTED) if rough else None
    return face if face and face.eye_distance >= _SMALLEST_EYE_DISTANCE else None


def _mesh(pyramid: _Pyramid, crop: _Crop, least_presence: float) -> Face | None:
    presence, mesh = _run("face_landmark", pyramid.cut(crop))
    if not presence[0] > least_presence:
        return None
    mesh = mesh.reshape(-1, 3)
    return Face(crop.place(mesh[:, :2]), mesh[:, 2] * np.float32(crop.side / _SIDE))


def _crop_around(face: Face) -> _Crop:
    upright = face.to_frame(face.points)
    low, high = upright.min(0), upright.max(0)
    side = _CROP_PER_FACE * float((high - low).max()) * face.eye_distance
    return _Crop(face.to_photo((low + high) / 2), side, face.roll)

"""Follow the faces of a clip from frame to frame."""

import numpy as np

from engine.photo.photo import Photo
from engine.scene.finder import find_faces, follow_face
from engine.scene.mesh import Face

_SEARCH_WHEN_LOST = 10  # frames between searches
_SEARCH_FOR_MORE = 90
_JITTER = 0.02  # eye distances; slower movement than this is mostly the mesh's noise

_LEAST_STEP = 0.2  # of the way to the new mesh, in a frame


class Tracker:
    """Gives each face a number that it keeps for as long as it is in view."""

    def __init__(self) -> None:
        self._faces: dict[int, Face] = {}
        self._frames = self._numbered = 0

    def track(self, frame: Photo) -> dict[int, Face]:
        faces: dict[int, Face] = {}
        for number, before in self._faces.items():
            face = follow_face(frame, before)
            if face and not any(other.is_at(face) for other in faces.values()):
                faces[number] = _steadied(face, before)
        lost = len(faces) < len(self._faces)
        if lost or self._frames % (_SEARCH_FOR_MORE if faces else _SEARCH_WHEN_LOST) == 0:
            for face in find_faces(frame, thorough=False):
                if not any(other.is_at(face) for other in faces.values()):
                    faces[self._numbered] = face
                    self._numbered += 1
        self._frames += 1
        self._faces = faces
        return faces


def _steadied(face: Face, before: Face) -> Face:
    """Smooth hard while the head is still, and not at all when it moves, so that nothing lags."""
    moved = np.linalg.norm(face.points - before.points, axis=1).mean() / face.eye_distance
    share = np.float32(np.clip(moved / _JITTER, _LEAST_STEP, 1))
    return Face(
        before.points + share * (face.points - before.points),
        before.depth + np.float32(_LEAST_STEP) * (face.depth - before.depth),
    )

"""How likely a wrinkle is at a place on the face, in a given direction."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.core.resources import resource_path
from engine.scene.mesh import Face
from engine.scene.site import Site

FILE = "wrinkle_prior.npy"
DIRECTIONS = 8
CELL = 0.04  # eye distances
SHAPE = (100, 75)
_CORNER = (-1.48, -1.7)  # of the table, in the face frame

_EXPONENT = 0.25
_RAREST = 0.02  # an odd place weakens a line, but a deep one there still counts

Cells = NDArray[np.intp]

_COMMONEST = 1.5


def cell(x: Floats, y: Floats, angle: Floats) -> tuple[Cells, Cells, Cells]:
    """Return the table's index for places and directions in the face frame."""
    direction = np.rint(angle * (DIRECTIONS / np.pi)).astype(np.intp) % DIRECTIONS
    row = np.clip((y - _CORNER[1]) / CELL + 0.5, 0, SHAPE[0] - 1).astype(np.intp)
    column = np.clip((x - _CORNER[0]) / CELL + 0.5, 0, SHAPE[1] - 1).astype(np.intp)
    return direction, row, column


def place_weights(site: Site, face: Face, angle: Floats) -> Floats:
    """Return weights for every second analysis pixel's `angle`: 1 where wrinkles are usual."""
    x, y = site.face_frame(face, step=2)
    x /= np.float32(np.cos(np.radians(face.yaw)))
    return _weights()[cell(x, y, angle - np.float32(face.roll))]


@cache
def _weights() -> Floats:
    frequency = np.load(resource_path("models", FILE)).astype(np.float32)
    return np.clip(frequency, _RAREST, _COMMONEST) ** np.float32(_EXPONENT)

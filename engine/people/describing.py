"""A face as a vector, such that one person's faces lie close together.

DINOv2's features of a head are dominated by its pose and light. A linear map, fitted by
`resources/scripts/identity/fit.py`, whitens them by their scatter within people.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.resources import resource_path
from engine.scene.crops import Cropper, RotatedCrop
from engine.scene.heads import Head
from engine.scene.parser import PATCH, patch_features

FILE = "identity.npz"
_ROWS, _COLUMNS = 15, 12  # patches that DINOv2 sees, of the middle of a square crop
SIZE = _ROWS * PATCH

_SIDE, _RAISED = 4.0, 0.35  # eye distances: the crop, and its middle above the face's
_OVAL = 0.8, 1.0  # half its width and height, as shares of the crop's
_OVAL_EDGE = 0.15  # share of its radius over which it fades
_GREY = 128
# The hair, the eyes and the mouth: the height of each and its sigmas, as shares of half the crop.
_POOLS = ((-0.6, 0.4, 0.25), (-0.05, 0.35, 0.22), (0.45, 0.3, 0.25))


@dataclass(frozen=True, eq=False)
class Model:
    mean: Floats  # (features,)
    projection: Floats  # (features, dimensions)
    threshold: float  # the likeness of two groups from which they are one person

    def describe(self, features: Floats) -> Floats:
        """Return (..., dimensions), of a length near 1."""
        return ((features - self.mean) @ self.projection).astype(np.float32)


@cache
def model() -> Model:
    with np.load(resource_path("models", FILE)) as stored:
        mean, projection = (stored[name].astype(np.float32) for name in ("mean", "projection"))
        return Model(mean, projection, float(stored["threshold"]))


def describe(cropper: Cropper, head: Head) -> Floats:
    return model().describe(pooled(both_ways(cropper.square(crop_of(head), SIZE))).mean(0))


def both_ways(crop: Pixels) -> Floats:
    """Return (2, rows, columns, 384) for a crop and its mirror image, whose mean is steadier."""
    margin = (_ROWS - _COLUMNS) * PATCH // 2
    head = _in_oval(crop)[:, margin:-margin]
    return np.array([patch_features(head), patch_features(head[:, ::-1])])


def crop_of(head: Head) -> RotatedCrop:
    up = np.array([np.sin(head.roll), -np.cos(head.roll)], np.float32)
    centre = head.centre + _RAISED * head.eye_distance * up
    return RotatedCrop(centre, _SIDE * head.eye_distance, head.roll)


def _in_oval(crop: Pixels) -> Pixels:
    """Fade what is round the head to grey, so that a shared backdrop joins nobody."""
    y, x = _coordinates(SIZE, SIZE)
    inside = np.clip((1 - np.hypot(x / _OVAL[0], y / _OVAL[1])) / _OVAL_EDGE, 0, 1)
    return (_GREY + inside[..., None] * (crop.astype(np.float32) - _GREY)).round().astype(np.uint8)


def pooled(patches: Floats) -> Floats:
    """Return (..., 3 * 384), the means over parts of (..., rows, columns, 384)."""
    y, x = _coordinates(_ROWS, _COLUMNS)
    weights = np.array(
        [np.exp(-0.5 * ((x / sx) ** 2 + ((y - at) / sy) ** 2)) for at, sx, sy in _POOLS]
    ).reshape(len(_POOLS), -1)
    weights /= weights.sum(1, keepdims=True)
    others = patches.shape[:-3]
    return (weights @ patches.reshape(*others, _ROWS * _COLUMNS, -1)).reshape(*others, -1)


def _coordinates(rows: int, columns: int) -> tuple[Floats, Floats]:
    """Return y and x of square cells from the middle, in halves of the height."""
    y, x = (
        (2 * np.arange(count, dtype=np.float32) + 1 - count) / rows for count in (rows, columns)
    )
    return y[:, None], x[None]

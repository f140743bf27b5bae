"""What was learnt of ageing from public portraits. `resources/scripts/fit_age*.py` fit it."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Points
from engine.core.raster import GREY, resize
from engine.core.resources import resource_path
from engine.scene.canonical import SKIN_FRAME
from engine.scene.mesh import Face

FILE = "ageing.npz"
TREND_FILE = "age_trend.npy"
REFERENCE_AGE = 50.0
SHADOW = (0.85, 1.03, 1.12)  # light leaves a crease warmer than it went in
_OWN_COLOUR = 0.25


@dataclass(frozen=True, eq=False)
class AgeingModel:
    """Arrays with a zone axis follow `curves.ZONES`."""

    # The statistical wrinkle model (Maejima et al., section 3).
    mean_curves: Floats  # (zones, 8)
    curve_modes: Floats  # (zones, modes, 8) principal components, one deviation long
    line_trends: Floats  # (zones, 3, 2) count, length and depth: at REFERENCE_AGE, and per year
    # The difference between prototypes a year apart.
    shading_trend: Floats  # darkness, in SKIN_FRAME
    shape_trend: Points  # in the face frame

    def lines_at(self, zone: int, age: float) -> tuple[float, float, float]:
        """Return the number of lines on one side, their length and their depth."""
        count, length, depth = np.maximum(self.line_trends[zone] @ [1, age - REFERENCE_AGE], 0)
        return float(count), float(length), float(depth)


@cache
def ageing_model() -> AgeingModel:
    with np.load(resource_path("models", FILE)) as stored:
        arrays = {name: stored[name].astype(np.float32) for name in stored.files}
    trend = np.load(resource_path("models", TREND_FILE)).astype(np.float32)
    return AgeingModel(**arrays, shading_trend=resize(trend, SKIN_FRAME.shape))


def muted(change: Density) -> Density:
    """Keep a change's shading and little of its colour, which came from other lamps and cameras."""
    as_shadow = np.outer(SHADOW, GREY)
    return cv2.transform(change, (1 - _OWN_COLOUR) * as_shadow + _OWN_COLOUR * np.eye(3))


def smile_of(face: Face) -> float:
    """Return about 0 for a neutral mouth and 1 for a broad smile."""
    left, right, upper, lower = face.to_frame(face.points[[61, 291, 13, 14]])
    width = np.linalg.norm(right - left) / np.cos(np.radians(face.yaw))
    return float(np.clip((width + 0.5 * (lower[1] - upper[1]) - 0.82) / 0.32, 0, 1.3))

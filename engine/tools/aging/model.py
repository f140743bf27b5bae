"""What was learnt of ageing from public portraits. `resources/scripts/fit_ageing.py` fits it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.resources import resource_path
from engine.scene.mesh import Face

FILE = "ageing.npz"
REFERENCE_AGE = 50.0

# Darkness is mean density. Past these the data is too thin to follow.
_TONES, _USUAL_TONE = (0.8, 2.4), 1.3
_MOUTH_WIDTHS = 0.82, 1.14  # eye distances, at rest and in a broad smile


@dataclass(frozen=True, eq=False)
class AgeingModel:
    """Maps cover `SKIN_FRAME`. Trends are per year; a tone axis is (constant, per `tone_of`)."""

    # The statistical wrinkle model (Maejima et al., section 3), by `curves.ZONES`.
    mean_curves: Floats  # (zones, 8)
    curve_modes: Floats  # (zones, modes, 8) principal components, one deviation long
    line_trends: Floats  # (zones, 3, 3) count, length and depth: usual, per year, and per smile
    # The log of each band's RMS contrast; in the last plane, that of brown mottle.
    contrast: Floats  # (tone, bands + 1, rows, columns) at REFERENCE_AGE
    contrast_trend: Floats
    grain: Floats  # (rows, columns, 2) the way that new lines run, as cos 2θ and sin 2θ
    shading_trend: Floats  # (tone, rows, columns) darkness
    shadow: Floats  # (3, 4) from the skin's light, and 1, to the density of a unit of shadow
    tint_trends: Floats  # (3, 3) density beside the skin's: whites of the eyes, teeth and lips
    brow_trend: Floats  # () the log of their contrast with the skin
    shape_trend: Points  # in the face frame

    def lines_at(self, zone: int, age: float, smile: float = 1.0) -> tuple[float, float, float]:
        """Return the number of lines on one side, their length and their depth."""
        terms = [1, age - REFERENCE_AGE, smile]
        count, length, depth = np.maximum(self.line_trends[zone] @ terms, 0).tolist()
        return count, length, depth


@cache
def ageing_model() -> AgeingModel:
    with np.load(resource_path("models", FILE)) as stored:
        return AgeingModel(**{name: stored[name].astype(np.float32) for name in stored.files})


def tone_of(skin: Floats) -> float:
    """Return how much darker than usual some (N, 3) pixels of skin are."""
    return float(np.clip(np.median(skin.mean(1)), *_TONES)) - _USUAL_TONE


def smile_of(face: Face) -> float:
    """Return 0 for a neutral mouth and 1 for a broad smile."""
    left, right, upper, lower = face.to_frame(face.points[[61, 291, 13, 14]])
    width = np.linalg.norm(right - left) / np.cos(np.radians(face.yaw))
    return float(np.interp(width + (lower[1] - upper[1]) / 2, _MOUTH_WIDTHS, (0, 1)))

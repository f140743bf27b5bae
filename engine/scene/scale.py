"""The scale of skin with no face in view."""

import math

from engine.core.geometry import Box

_LEAST_EYE_DISTANCE = 120.0  # px


def guess_eye_distance(skin_area: float, frame: Box) -> float:
    """People outline about a forehead's worth of skin."""
    return max(math.sqrt(min(skin_area, frame.area)), min(frame.shape) / 10, _LEAST_EYE_DISTANCE)

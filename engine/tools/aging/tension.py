"""The way that fine lines run on a face, and where they and age spots gather."""

import numpy as np

from engine.core.arrays import Floats, Points
from engine.scene.canonical import FaceWarp, smooth_map
from engine.scene.site import Site

# On the mean face's right half: x, y, degrees clockwise from level, lines, spots.
# fmt: off
_MAP = np.array([
    (0.0, -1.1, 0, 0.4, 0.8), (0.5, -1.05, 8, 0.4, 1.0), (0.0, -0.65, 0, 0.7, 0.5),  # forehead
    (0.45, -0.62, 0, 0.7, 0.7), (0.85, -0.6, 40, 0.5, 1.1),
    (0.06, -0.28, 90, 0.6, 0.2), (0.0, -0.03, 0, 0.55, 0.3),  # between the brows
    (0.3, -0.12, -25, 0.7, 0.0), (0.55, -0.15, 5, 0.7, 0.0), (0.76, -0.08, 30, 0.9, 0.1),  # lid
    (0.95, -0.12, -15, 0.8, 0.9), (0.9, 0.06, 12, 1.2, 0.7), (0.86, 0.25, 45, 1.0, 1.0),
    (0.28, 0.14, 35, 1.0, 0.1), (0.48, 0.2, 5, 1.2, 0.2), (0.68, 0.17, -15, 1.2, 0.3),  # under it
    (0.0, 0.3, 90, 0.1, 0.6), (0.12, 0.55, 90, 0.1, 0.4),  # nose
    (0.42, 0.42, 40, 0.35, 0.9), (0.68, 0.48, 55, 0.45, 1.15), (0.95, 0.6, 90, 0.6, 1.1),  # cheek
    (0.66, 0.85, 75, 0.55, 0.7), (0.85, 1.0, 100, 0.65, 0.8), (0.65, 1.3, 100, 0.65, 0.4),
    (0.06, 0.88, 92, 0.7, 0.0), (0.26, 0.9, 108, 0.85, 0.0),  # upper lip
    (0.33, 1.3, 60, 0.6, 0.1), (0.0, 1.42, 0, 0.45, 0.1), (0.2, 1.65, 30, 0.4, 0.2),  # chin
    (0.48, 1.55, 110, 0.55, 0.3),
], np.float32)
# fmt: on
_REACH = 0.13  # eye distances


def tension_lines(site: Site, warp: FaceWarp) -> tuple[Floats, Floats, Floats]:
    """Return the grain of the skin, and how lined and how spotted each place becomes."""
    table = np.vstack([_MAP, _MAP * np.array([-1, 1, -1, 1, 1], np.float32)])
    angles = np.radians(table[:, 2])
    places = warp.place(table[:, :2])
    ahead = warp.place(table[:, :2] + 0.03 * np.column_stack([np.cos(angles), np.sin(angles)]))
    doubled = 2 * np.arctan2(*(ahead - places).T[::-1])
    values = np.column_stack([np.cos(doubled), np.sin(doubled), table[:, 3:]])

    def blended(pixels: Points) -> Floats:
        apart = np.square(pixels[:, None] - places).sum(2) / (_REACH * site.unit) ** 2
        weights = (1 + apart) ** -3
        return (weights @ values / weights.sum(1, keepdims=True)).astype(np.float32)

    field = smooth_map(site.shape, blended)
    return field[..., :2].copy(), field[..., 2], field[..., 3]

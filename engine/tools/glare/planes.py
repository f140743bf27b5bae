"""What the glare network is given, and what it answers. Its training shares this.

It sees one eye, upright, with the nose on the left. It answers with the light that the lens
reflects, in units of the skin's.
"""

import cv2
import numpy as np

from engine.core.arrays import Floats, Points

INPUTS = 8
SHAPE = 128, 144
UNIT = 112  # pixels in an eye distance
EYE = 60.0, 54.0  # where the eye lies

_BARE = np.s_[:, :12], np.s_[-16:, :90]  # the nose and the cheek, which few lenses cover
_DARKEST = 0.004  # light
_TOE = 0.02  # of the skin's light


def to_view(eye: Points, other_eye: Points, *, is_left: bool) -> Floats:
    """Return the (2, 3) map from a picture to the view of one eye."""
    across = (eye - other_eye) * UNIT / np.sum((eye - other_eye) ** 2)
    linear = np.array([across, np.array([-across[1], across[0]]) * (-1 if is_left else 1)])
    return np.column_stack([linear, EYE - linear @ eye]).astype(np.float32)


def skin_light(light: Floats) -> Floats:
    bare = np.vstack([light[area][::2, ::2].reshape(-1, 3) for area in _BARE])
    return np.maximum(np.median(bare, axis=0), _DARKEST).astype(np.float32)


def given(light: Floats, skin: Floats) -> Floats:
    """Return (INPUTS, H, W) for the linear light of a view, and that of its skin."""
    relative = np.maximum(light / skin, 0).transpose(2, 0, 1)
    logs = cv2.log(relative.reshape(-1, SHAPE[1]) + np.float32(_TOE)).reshape(relative.shape)
    red, green, blue = logs
    tone = np.full(SHAPE, np.log(skin[0] / skin[2]) - 1, np.float32)
    rows = np.broadcast_to(np.linspace(-1, 1, SHAPE[0], dtype=np.float32)[:, None], SHAPE)
    return np.stack(
        [*(relative - 1).clip(max=4), green, 3 * (red - green), 3 * (blue - green), tone, rows]
    )

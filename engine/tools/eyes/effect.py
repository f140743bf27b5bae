"""Eyes: the whites lose their veins and some of their redness, and gain a little light."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, masked_blur, smoothstep, times
from engine.scene.limits import why_no_mesh
from engine.scene.mesh import EYES
from engine.scene.tone import FROM_OPPONENT
from engine.tools.closeup import Closeup, feature_effects
from engine.tools.iris import find_iris, shows_irises
from engine.tools.task import Effect, Task

# In millimetres.
_LID_MARGIN = (0.1, 0.9)
_IRIS_MARGIN = (0.1, 0.9)
_TEAR_DUCT = (2.0, 5.0)  # from the inner corner; it is meant to be pink
_VEIN_SURROUND = 1.0

_LEAST_WHITE = 4.0  # mm²
_VEIN_DARKNESS = 1.5  # for each unit of a vein's redness
_CAST_TAKEN = 0.7
_LIFT = 0.2  # density
_BRIGHTEST = (0.15, 0.6)  # darkness; a white that is near paper white would glow if lifted

_NOISE_SIGMA = 0.08  # mm
_LASH_SIGMA = 0.2  # mm
_CLEAREST_QUANTILE = 0.15
_LAMP_SHARE = 0.8  # of the clearest part's colour
_MOST_CAST = 0.4  # density
_WHITEST_QUANTILE = 0.2
# Density over the whitest part's, from where it is no white to where it surely is.
_TOO_DARK = 1.2, 0.5
_TOO_RED = 0.7, 0.35


def effects(task: Task) -> Iterator[Effect]:
    for ring in EYES if shows_irises(task.site) else ():
        yield from feature_effects(task, ring, task.scaled(task.look.eyes), clearing)


def why_off(task: Task) -> str | None:
    return why_no_mesh(task.site.head, "Work on eyes and teeth") if task.look.eyes else None


def clearing(eye: Closeup) -> Density | None:
    """Return the change that clears one eye in full. None if it shows no white."""
    white = _white(eye)
    if white is None:
        return None
    colours, mm = eye.colours, eye.mm
    around = masked_blur(colours, white, _VEIN_SURROUND * mm)
    detail = blur(colours, _NOISE_SIGMA * mm) - around
    vein = np.maximum(detail[..., 1], 0)
    darker = np.clip(detail[..., 0], 0, _VEIN_DARKNESS * vein)  # a lash is dark, but not red

    # The clearest part of this very eye is the goal, so the colour of the light stays.
    cast = around[..., 1:] - _LAMP_SHARE * np.quantile(
        around[white > 0.5][:, 1:], _CLEAREST_QUANTILE, axis=0
    ).clip(0)
    cast = np.clip(cast, 0, _MOST_CAST).astype(np.float32) * np.float32(_CAST_TAKEN)
    lift = _LIFT * smoothstep(around[..., 0], *_BRIGHTEST)
    change = cv2.merge([darker + lift, vein + cast[..., 0], np.ascontiguousarray(cast[..., 1])])
    return cv2.transform(times(change, white), -FROM_OPPONENT)


def _white(eye: Closeup) -> Floats | None:
    """Return the share of each pixel that is the white of the eye."""
    iris = find_iris(eye)
    if iris is None:
        return None
    inner_corner = eye.roi.to_analysis(eye.outline[8])
    shape = (
        smoothstep(eye.between_lids, *_LID_MARGIN)
        * smoothstep(iris.beyond(eye), *_IRIS_MARGIN)
        * smoothstep(eye.mm_from(inner_corner), *_TEAR_DUCT)
    )
    if np.count_nonzero(shape > 0.5) < _LEAST_WHITE * eye.mm**2:
        return None
    # Lashes, liner and the lid's shadow are darker than the white, and its rim is redder.
    darkness, redness, _ = cv2.split(blur(eye.colours, _LASH_SIGMA * eye.mm))
    lightest, clearest = (
        np.quantile(each[shape > 0.5], _WHITEST_QUANTILE) for each in (darkness, redness)
    )
    white = (
        shape
        * smoothstep(darkness - lightest, *_TOO_DARK)
        * smoothstep(redness - clearest, *_TOO_RED)
    )
    return white if np.count_nonzero(white > 0.5) >= _LEAST_WHITE * eye.mm**2 else None

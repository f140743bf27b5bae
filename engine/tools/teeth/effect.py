"""Teeth: less yellow, and a little lighter, in the light that the face is in."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import blur, masked_blur, smoothstep, times
from engine.scene.limits import why_no_mesh
from engine.scene.mesh import MOUTH
from engine.scene.tone import FROM_OPPONENT, usual_colour
from engine.tools.closeup import Closeup, feature_effects
from engine.tools.task import Effect, Task

_LEAST_TEETH = 10.0  # mm²
_LEAST_CONTRAST = 0.12  # of redness, from lips to teeth; a tongue has less
_IVORY = 0.02  # yellowness that is always left, so that teeth never turn blue
_LAMP_SHARE = 0.35  # of the skin's yellowness
_MOST_YELLOW = 0.4
_YELLOW_TAKEN = 0.9
_RED_TAKEN = 0.5
_STAIN_DARKNESS = 0.7  # for each unit of yellowness
_LIFT = 0.08  # density
_BRIGHTEST = (0.1, 0.5)  # darkness; teeth near paper white get no lighter


def effects(task: Task) -> Iterator[Effect]:
    yield from feature_effects(task, MOUTH, task.scaled(task.look.teeth), whitening)


def why_off(task: Task) -> str | None:
    return why_no_mesh(task.site.head, "Work on eyes and teeth") if task.look.teeth else None


def whitening(mouth: Closeup) -> Density | None:
    """Return the change that whitens the teeth in full. None if none show."""
    teeth = _teeth(mouth)
    if teeth is None:
        return None
    darkness, redness, yellowness = cv2.split(masked_blur(mouth.colours, teeth, 0.4 * mouth.mm))
    # In warm light, teeth that were made neutral would look blue. The skin tells of that light.
    skin = usual_colour(mouth.site)
    lamp = 0.0 if skin is None else _LAMP_SHARE * skin[2]
    goal = max(_IVORY, lamp, np.median(yellowness[teeth > 0.5]) - _MOST_YELLOW)
    yellow = np.maximum(yellowness - np.float32(goal), 0) * np.float32(_YELLOW_TAKEN)
    # A stain is orange. With its yellow alone gone it would be pink.
    red = np.minimum(np.maximum(redness, 0) * np.float32(_RED_TAKEN), 0.7 * yellow)
    # A stain darkens too. With its colour alone gone it would be grey.
    lift = (_LIFT + _STAIN_DARKNESS * yellow) * smoothstep(darkness, *_BRIGHTEST)
    return cv2.transform(times(cv2.merge([lift, red, yellow]), teeth), -FROM_OPPONENT)


def _teeth(mouth: Closeup) -> Floats | None:
    """Return the share of each pixel that is tooth: light, and less red than lips and gums."""
    depth, least = mouth.between_lips, _LEAST_TEETH * mouth.mm**2
    darkness, redness, yellowness = cv2.split(blur(mouth.colours, 0.12 * mouth.mm))
    opening, lips = depth > 0.3, (depth < -1.5) & (depth > -3.5)
    if np.count_nonzero(opening) < least or not lips.any():
        return None
    # Stains are orange, and gums are not. Past some point, yellower is not more of a tooth.
    pinkness = redness - 0.6 * np.minimum(yellowness, np.median(yellowness[opening]) + 0.15)
    light = opening & (darkness < np.median(darkness[lips]) + 0.5)
    if np.count_nonzero(light) < least:
        return None
    of_lips, of_teeth = np.median(pinkness[lips]), np.quantile(pinkness[light], 0.3)
    if of_lips - of_teeth < _LEAST_CONTRAST:
        return None
    reach = min(of_lips - of_teeth, 0.55)  # gums are paler than lipstick
    share = smoothstep(pinkness, of_teeth + 0.7 * reach, of_teeth + 0.4 * reach)
    lightest = np.quantile(darkness[light & (share > 0.5)], 0.2)
    share *= smoothstep(darkness - lightest, 2.0, 1.0) * smoothstep(depth, -1.2, -0.4)
    near_teeth = blur(mouth.share("teeth"), 2 * mouth.mm)  # and so not a tongue or a cigar
    share *= smoothstep(near_teeth, 0.02, 0.1)
    return share if np.count_nonzero(share > 0.5) >= least else None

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

# In millimetres. Depths count inwards from the edge of the lips.
_STAIN_SIGMA = 0.4
_NOISE_SIGMA = 0.12
_OPENING_DEPTH = 0.3
_LIPS_FROM = -1.5
_LIPS_TO = -3.5
_INSIDE_LIPS = -1.2, -0.4
# In density, unless they are shares or quantiles.
_MOST_RED_PER_YELLOW = 0.7
_STAIN_RED_PER_YELLOW = 0.6
_YELLOWEST_STAIN = 0.15  # over the opening's median
_TOOTH_QUANTILE = 0.3
_GUM_PINKNESS = 0.55  # over the teeth's
_SURELY_GUM = 0.7  # of the way from teeth to gums
_SURELY_TOOTH = 0.4
_LIGHTEST_QUANTILE = 0.2
_GAP_DARKNESS = 2.0, 1.0  # over the lightest teeth, from a gap to a tooth in shade
_PARSED_AS_TEETH = 0.02, 0.1


def effects(task: Task) -> Iterator[Effect]:
    yield from feature_effects(task, MOUTH, task.scaled(task.look.teeth), whitening)


def why_off(task: Task) -> str | None:
    return why_no_mesh(task.site.head, "Work on eyes and teeth") if task.look.teeth else None


def whitening(mouth: Closeup) -> Density | None:
    """Return the change that whitens the teeth in full. None if none show."""
    teeth = _teeth(mouth)
    if teeth is None:
        return None
    darkness, redness, yellowness = cv2.split(
        masked_blur(mouth.colours, teeth, _STAIN_SIGMA * mouth.mm)
    )
    # In warm light, teeth that were made neutral would look blue. The skin tells of that light.
    skin = usual_colour(mouth.site)
    lamp = 0.0 if skin is None else _LAMP_SHARE * skin[2]
    goal = max(_IVORY, lamp, np.median(yellowness[teeth > 0.5]) - _MOST_YELLOW)
    yellow = np.maximum(yellowness - np.float32(goal), 0) * np.float32(_YELLOW_TAKEN)
    # A stain is orange. With its yellow alone gone it would be pink.
    red = np.minimum(np.maximum(redness, 0) * np.float32(_RED_TAKEN), _MOST_RED_PER_YELLOW * yellow)
    # A stain darkens too. With its colour alone gone it would be grey.
    lift = (_LIFT + _STAIN_DARKNESS * yellow) * smoothstep(darkness, *_BRIGHTEST)
    return cv2.transform(times(cv2.merge([lift, red, yellow]), teeth), -FROM_OPPONENT)


def _teeth(mouth: Closeup) -> Floats | None:
    """Return the share of each pixel that is tooth: light, and less red than lips and gums."""
    depth, least = mouth.between_lips, _LEAST_TEETH * mouth.mm**2
    darkness, redness, yellowness = cv2.split(blur(mouth.colours, _NOISE_SIGMA * mouth.mm))
    opening, lips = depth > _OPENING_DEPTH, (depth < _LIPS_FROM) & (depth > _LIPS_TO)
    if np.count_nonzero(opening) < least or not lips.any():
        return None
    # Stains are orange, and gums are not. Past some point, yellower is not more of a tooth.
    pinkness = redness - _STAIN_RED_PER_YELLOW * np.minimum(
        yellowness, np.median(yellowness[opening]) + _YELLOWEST_STAIN
    )
    light = opening & (darkness < np.median(darkness[lips]) + 0.5)
    if np.count_nonzero(light) < least:
        return None
    of_lips, of_teeth = np.median(pinkness[lips]), np.quantile(pinkness[light], _TOOTH_QUANTILE)
    if of_lips - of_teeth < _LEAST_CONTRAST:
        return None
    reach = min(of_lips - of_teeth, _GUM_PINKNESS)  # gums are paler than lipstick
    share = smoothstep(pinkness, of_teeth + _SURELY_GUM * reach, of_teeth + _SURELY_TOOTH * reach)
    lightest = np.quantile(darkness[light & (share > 0.5)], _LIGHTEST_QUANTILE)
    share *= smoothstep(darkness - lightest, *_GAP_DARKNESS) * smoothstep(depth, *_INSIDE_LIPS)
    near_teeth = blur(mouth.share("teeth"), 2 * mouth.mm)  # and so not a tongue or a cigar
    share *= smoothstep(near_teeth, *_PARSED_AS_TEETH)
    return share if np.count_nonzero(share > 0.5) >= least else None

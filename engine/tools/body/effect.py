"""Match body: skin that is redder than the face turns towards the face's hue.

Its lightness stays, and skin that is yellower is left, so a tan and the person's tone stay too.
"""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.geometry import Box, merge_overlapping
from engine.core.raster import blur, components, masked_blur, shrink, smoothstep, times
from engine.scene.site import Roi, Site
from engine.scene.tone import FROM_OPPONENT, TO_OPPONENT, usual_colour
from engine.tools.body import EAR_REACH
from engine.tools.coverage import HALF, feature_coverage, feature_site, skin_coverage
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, weighted_effect

_ROUGH = 8  # times coarser than the analysis scale, to find the ears
_STEP = 2 * HALF
_LOCAL, _PREVAILING = 2.0, 10.0  # mm; finer redness is the skin's own pattern
_STANDS_OUT = (0.06, 0.16)  # density of colour, from the skin's own mottle to something on it
_LEAST_COLOUR = (0.05, 0.15)  # with less, as in black and white, there is no hue
_WIDEST_TURN = np.radians((35, 60))  # further from the face than this is ink, or coloured light
_FLUSH_TAKEN = 0.8
_SHADOW_RICHNESS = 0.3  # for each unit of density

_EAR_MARGIN = 0.1  # eye distances
_LEAST_WEIGHT = 0.01  # of what stands out, in the prevailing colour
_EDGE_FADE = 0.5, 0.95  # of the blurred skin mask
_FLUSHED = -0.1, 0.1  # radians of hue past the face's


def effects(task: Task) -> Iterator[Effect]:
    site, face = task.site, task.face_site
    if not (face and (weight := task.scaled(task.look.match_body))):
        return
    goal = usual_colour(face)
    if goal is None:
        return
    if site is not face:
        change = site.cache.get("body", face, lambda: _matching(site, site.skin, goal))
        yield from weighted_effect(change, weight, skin_coverage(task))
        return
    for view, change in site.cache.get("body", None, lambda: list(_ears(site, goal))):
        yield from weighted_effect(change, weight, feature_coverage(task, view))


def _ears(site: Site, goal: Floats) -> Iterator[tuple[Site, RoiMap]]:
    """Yield a view of each ear, which may stand out past the site, and its change."""
    frame = Box.of(site.photo.pixels)
    around = Roi(
        site.photo,
        site.box.grown(EAR_REACH * site.eye_distance) & frame,
        _ROUGH * site.eye_distance,
    )
    _, boxes = components(site.parts.share(around, "ear") > 0.5)
    own = [
        box
        for box in (Box.around(around.to_photo(each.corners)) for each in boxes)
        if box.overlaps(site.box)
    ]
    for box in merge_overlapping(
        box.grown(_EAR_MARGIN * site.eye_distance).aligned() for box in own
    ):
        if view := feature_site(site, box):
            yield view, _matching(view, view.share("ear") > 0.5, goal)


def _matching(site: Site, skin: Mask, goal: Floats) -> RoiMap:
    """Turn the prevailing colour. What stands out from it, as a nail or a birthmark does, stays."""
    share, mm = shrink(skin.astype(np.float32), _STEP), site.mm / _STEP
    colours = cv2.transform(shrink(site.density, _STEP), TO_OPPONENT)
    prevailing = masked_blur(colours, share, _PREVAILING * mm)
    local = masked_blur(colours, share, max(_LOCAL * mm, 0.5))
    for _ in range(2):
        _, redder, yellower = cv2.split(local - prevailing)
        usual = smoothstep(np.hypot(redder, yellower), *_STANDS_OUT[::-1])
        prevailing = masked_blur(
            colours, share * (usual + np.float32(_LEAST_WEIGHT)), _PREVAILING * mm
        )
    inside = smoothstep(blur(share, max(0.5 * mm, 0.5)), *_EDGE_FADE) * usual
    return RoiMap(site, times(_towards(prevailing, goal), inside), _STEP)


def _towards(colours: Floats, goal: Floats) -> Density:
    darkness, redness, yellowness = cv2.split(colours)
    richness, hue = np.hypot(redness, yellowness), np.arctan2(yellowness, redness)
    goal_darkness, goal_redness, goal_yellowness = goal.tolist()
    goal_richness = math.hypot(goal_redness, goal_yellowness)
    past_goal = math.atan2(goal_yellowness, goal_redness) - hue
    redder = np.maximum(past_goal, 0)
    share = smoothstep(redder, *_WIDEST_TURN[::-1])
    share *= smoothstep(np.minimum(richness, goal_richness), *_LEAST_COLOUR)
    # A flush is richer too. So is shadow, and so is a tan, but that is yellower than the face.
    in_this_light = goal_richness * (1 + _SHADOW_RICHNESS * np.clip(darkness - goal_darkness, 0, 2))
    flushed = smoothstep(past_goal, *_FLUSHED) * np.float32(_FLUSH_TAKEN)
    richness -= flushed * np.maximum(richness - in_this_light, 0)
    change = cv2.merge(
        [
            np.zeros_like(hue),
            richness * np.cos(hue + redder) - redness,
            richness * np.sin(hue + redder) - yellowness,
        ]
    )
    return cv2.transform(times(change, share), FROM_OPPONENT)

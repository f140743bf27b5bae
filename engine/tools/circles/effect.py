"""Dark circles: the shadow under each eye, brought towards the cheek below it."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask, Points
from engine.core.geometry import Box
from engine.core.raster import (
    blur,
    distance_to,
    masked_blur,
    polygon_mask,
    shrink,
    smoothstep,
    times,
)
from engine.scene.limits import why_no_mesh
from engine.scene.mesh import EYES, Face
from engine.scene.tone import FROM_OPPONENT
from engine.tools.clear_skin import ClearSkin, clear_skin_of
from engine.tools.coverage import HALF, skin_coverage
from engine.tools.iris import childlikeness
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, as_needed, weighted_effect

# Rings of mesh points: the viewer's left, then right.
# fmt: off
_HOLLOWS = (
    [33, 145, 133, 243, 244, 245, 128, 121, 47, 100, 101, 118, 117, 111, 35, 226],
    [263, 374, 362, 463, 464, 465, 357, 350, 277, 329, 330, 347, 346, 340, 265, 446],
)
_SURROUNDS = (  # the cheek, the side of the nose, and the cheekbone
    [143, 111, 117, 118, 119, 120, 121, 114, 217, 198, 142, 36, 205, 50, 123, 116],
    [372, 340, 346, 347, 348, 349, 350, 343, 437, 420, 371, 266, 425, 280, 352, 345],
)
# fmt: on

# In millimetres.
_LID = (1.0, 4.5)  # from the lashes: the lid's own roll and its make-up, then the hollow
_PAST_MAKE_UP = (4.0, 7.0)
_DETAIL = 1.0  # finer lines and pores stay
_FRECKLE = 4.0  # and among freckles, all that is finer than this
_EDGE = 2.6
_CHEEK_REACH = 5.0
_LEAST_CHEEK = 20.0  # mm²

# In density.
_USUAL_SHADE = 0.03  # with none at all an eye looks pasted on
_MOST_LIFT = 0.8  # a cast shadow is eased, and stays
_STRONGEST_TINT = 0.22

_NEAR_LID = 1.6  # how much darker a circle may be there than below
_OUTER_SHARE = 0.35
_MARKS_WEIGHT = 0.3  # a trough that was taken for a line is still part of the shadow

_HOLLOW_FADE = 0.08, 0.8  # of the blurred hollow's mask
_MAKE_UP_SHADE = 0.05, 0.3  # density, beyond what a circle would have by the lid
_DEEPEST_QUANTILE = 0.8
_CORE_LIFT = 1.5  # times `_MOST_LIFT`, for the shadow's very core
_MOST_YELLOW_PER_SHADE = 0.8
_TINTED_FROM = -0.08, 0.1  # density over the cheek's
_PAINTED = 1.5, 0.7  # tint beyond what its shade explains, in `_STRONGEST_TINT`s
_FULL_FROM = 0.45  # of the way from the outer corner to the inner
_HIGHLIGHT = -0.25, 0  # density over the cheek's median
_HIGHLIGHT_WEIGHT = 0.02


def effects(task: Task) -> Iterator[Effect]:
    site, face = task.site, task.site.face
    if face and (weight := task.scaled(task.look.dark_circles)):
        skin = clear_skin_of(task)
        change = site.cache.get("circles", skin, lambda: RoiMap(site, lifting(skin, face), HALF))
        yield from weighted_effect(
            change, as_needed(weight, 1 - childlikeness(site)), skin_coverage(task)
        )


def why_off(task: Task) -> str | None:
    return why_no_mesh(task.site.head, "Work on eyes and teeth") if task.look.dark_circles else None


def lifting(skin: ClearSkin, face: Face) -> Density:
    """Return the change that takes both circles away."""
    change = np.zeros_like(skin.colours)
    points = (skin.site.to_analysis(face.points) + 0.5) / HALF - 0.5
    lashes = shrink(skin.site.share("eye"), HALF) > 0.5
    for eye, hollow, cheek in zip(EYES, _HOLLOWS, _SURROUNDS, strict=True):
        box = Box.around(points[eye + hollow + cheek]).grown(3 * _EDGE * skin.mm) & Box.of(change)
        if box.area:
            local = points - np.array([box.left, box.top], np.float32)
            change[box.slices] += _under_eye(
                skin, lashes, box, local[eye], local[hollow], local[cheek]
            )
    return cv2.transform(change, FROM_OPPONENT)


def _under_eye(
    skin: ClearSkin, lashes: Mask, box: Box, eye: Points, hollow: Points, cheek: Points
) -> Floats:
    colours, clear, mm = skin.colours[box.slices], skin.clear[box.slices], skin.mm
    on_cheek, room = clear * polygon_mask(box.shape, cheek), skin.room[box.slices]
    if on_cheek.sum() < _LEAST_CHEEK * mm**2:  # hidden, so there is nothing to match
        return np.zeros_like(colours)
    weight = np.maximum(clear, np.float32(_MARKS_WEIGHT) * (room > 0.5))
    smooth = masked_blur(colours, weight, _DETAIL * mm)
    smooth += times(masked_blur(colours, weight, _FRECKLE * mm) - smooth, skin.freckled[box.slices])
    excess = smooth - _cheek_colours(smooth, on_cheek, mm)
    shade = np.maximum(excess[..., 0] - np.float32(_USUAL_SHADE), 0)

    area = smoothstep(blur(polygon_mask(box.shape, hollow), _EDGE * mm), *_HOLLOW_FADE)
    area *= smoothstep(room, 0, 3) * _inner_side(box, eye)
    from_lashes = distance_to(polygon_mask(box.shape, eye) | lashes[box.slices]) / mm
    area *= smoothstep(from_lashes - _made_up(shade, area, from_lashes, mm), *_LID)
    return times(_towards_cheek(excess, shade, area, mm), -area)


def _made_up(shade: Floats, area: Floats, from_lashes: Floats, mm: float) -> Floats:
    """Return the millimetres of make-up. It darkens towards the lashes, and a circle does not."""
    is_below = smoothstep(from_lashes, *_PAST_MAKE_UP)
    near, below = (masked_blur(shade, area * at, _EDGE * mm) for at in (1 - is_below, is_below))
    return smoothstep(near - _NEAR_LID * below, *_MAKE_UP_SHADE) * np.float32(_PAST_MAKE_UP[0])


def _towards_cheek(excess: Floats, shade: Floats, area: Floats, mm: float) -> Floats:
    """Return the darkness, redness and yellowness to take away."""
    # A deep shadow is eased all over alike. Cut to one depth, its core would stand out as a line.
    deepest = np.quantile(shade[area > 0.5], _DEEPEST_QUANTILE) if (area > 0.5).any() else 0
    share = np.float32(min(_MOST_LIFT / max(deepest, 1e-3), 1))
    lift = np.minimum(shade * share, _CORE_LIFT * _MOST_LIFT)
    # Colour goes with the shadow. Lightened alone, a circle turns grey or violet.
    tint = np.dstack([excess[..., 1], np.minimum(excess[..., 2], _MOST_YELLOW_PER_SHADE * shade)])
    strength = np.hypot(tint[..., 0], tint[..., 1]) / np.float32(_STRONGEST_TINT)
    tint = times(tint, smoothstep(excess[..., 0], *_TINTED_FROM) * share / np.maximum(strength, 1))
    # Shadow deepens colour too. What is far more colourful than it is dark was painted there.
    is_natural = smoothstep(blur(strength - 2 * shade, _EDGE * mm), *_PAINTED)
    return times(np.dstack([lift, tint]), is_natural)


def _inner_side(box: Box, eye: Points) -> Floats:
    """Circles lie towards the nose. At the outer corner, darkness is shape or eye shadow."""
    outer, inner = eye[0], eye[8]
    x, y = (inner - outer) / np.sum(np.square(inner - outer))
    rows, columns = np.indices(box.shape, np.float32)
    along = (columns - outer[0]) * x + (rows - outer[1]) * y
    return _OUTER_SHARE + (1 - _OUTER_SHARE) * smoothstep(along, 0, _FULL_FROM)


def _cheek_colours(smooth: Floats, on_cheek: Floats, mm: float) -> Floats:
    """Carry the cheek's colours up under the eye, without those of its highlight."""
    usual = np.median(smooth[..., 0][on_cheek > 0])
    matt = on_cheek * (
        smoothstep(smooth[..., 0] - usual, *_HIGHLIGHT) + np.float32(_HIGHLIGHT_WEIGHT)
    )
    return masked_blur(smooth, matt, _CHEEK_REACH * mm)

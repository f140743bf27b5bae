"""Where a studio backdrop shows: not the people, their props, or the shadows that they stand in."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import (
    GREY,
    blur,
    by_label,
    components,
    dilate,
    distance_to,
    erode,
    masked_blur,
    mix,
    pieces_touching,
    resize,
    shrink,
    smoothstep,
)
from engine.scene.crops import Cropper
from engine.scene.parser import Parsing, segment
from engine.scene.site import Parts, Roi
from engine.tools.backdrop.recognition import backdrop_chance

STEP = 2
"""Of the maps here, in analysis pixels."""

_PATCHES = 400  # of DINOv2's view of the whole photo
_NOBODY = 0.8  # the parser's least share of "other", where nobody is
# Chances of a backdrop: on average over what is plain, and in any part of it.
_LIKELY, _POSSIBLE = 0.5, 0.02
# Shares of the picture's side: the widest crease, the longest dark scuff, and a contact shadow.
_WIDEST, _LONGEST, _SHADOW_REACH = 0.025, 0.07, 0.05
_MARGIN = 3  # pixels of these maps
# Densities.
_STRONG, _COLOURED = 0.42, 0.1  # a crease is fainter, and has the backdrop's colour
_FAINT = 0.35  # of those
_SHADOW = 0.05
_OTHER_COLOUR = 0.35
_LEVELS = 40  # in a unit of density, for OpenCV's wide median, which takes only 8 bits
# Shares.
_LEAST_PIECE = 0.02  # of the picture; a smaller plain area may be part of a prop
_LEAST_PLAIN = 0.45  # of all that is not a person


@dataclass(frozen=True, eq=False)
class Backdrop:
    plain: Mask
    share: Floats  # how far each place may change
    from_hair: Floats  # mm


def find_backdrop(roi: Roi, parts: Parts) -> Backdrop | None:
    """Return None in a real scene. `roi` is the whole photo."""
    density, whole = shrink(roi.density, STEP), segment(Cropper(roi.photo), roi.box, _PATCHES)
    side = float(np.sqrt(density[..., 0].size))
    nobody = np.minimum(
        *(each.rough(roi, "other", step=STEP) for each in (parts, Parsing([whole])))
    )
    person = dilate(nobody < _NOBODY, _MARGIN)
    chance = resize(backdrop_chance(whole), person.shape)
    objects = _objects(density, person, _WIDEST * side, _LONGEST * side)
    plain = _plain(density, ~objects & (chance > _POSSIBLE))
    if plain.sum() <= _LEAST_PLAIN * np.count_nonzero(~person) or chance[plain].mean() < _LIKELY:
        return None
    away, reach = distance_to(~plain), _SHADOW_REACH * side
    grey = masked_blur(mix(density, GREY), plain, _WIDEST * side / 3)  # a crease averages out
    darker = plain & (grey - masked_blur(grey, plain, reach) > _SHADOW)
    shadows = blur(pieces_touching(darker, dilate(objects, _MARGIN)), _MARGIN)
    shaded = smoothstep(shadows, 0, 0.4) * smoothstep(away, reach, reach / 2)
    from_hair = distance_to(parts.rough(roi, "hair", step=STEP) > 0.5) / np.float32(roi.mm / STEP)
    return Backdrop(plain, smoothstep(away, 1, 1 + 2 * _MARGIN) * (1 - shaded), from_hair)


def _objects(density: Density, person: Mask, width: float, dust: float) -> Mask:
    """Return the people, and the outlines of all that is too strong and too large for a flaw."""
    levels = cv2.convertScaleAbs(density, alpha=_LEVELS)
    usual = cv2.medianBlur(levels, 2 * round(width) + 1) / np.float32(_LEVELS)
    astray = blur(density - usual, 0.7)
    # The median follows a long edge, so that shows only as a slope.
    slope = cv2.morphologyEx(blur(density, 1), cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    contrast = np.maximum(_strength(astray), _strength(slope))
    strong = dilate(contrast > 1, 1)
    labels, boxes = components(strong & ~person)
    is_large = np.array([False, *(max(box.shape) > dust for box in boxes)])
    # The parser misses a white shoe on white paper, so beside a person a faint edge counts too.
    faint = dilate((contrast > _FAINT) & dilate(person, 2 * width), 2)
    worn = erode(dilate(person | pieces_touching(faint, person), width), width)
    return worn | by_label(is_large, labels) | pieces_touching(strong, person)


def _strength(contrast: Density) -> Floats:
    """Return 1 for the most that a crease has."""
    grey = mix(contrast, GREY)
    colour = np.hypot(mix(contrast, (0.5, 0, -0.5)), mix(contrast, (0.25, -0.5, 0.25)))
    return np.maximum(np.abs(grey) / _STRONG, colour / _COLOURED)


def _plain(density: Density, free: Mask) -> Mask:
    """Return the large open areas that have the colour of the largest."""
    labels, boxes = components(erode(free, 3))
    areas = np.bincount(labels.ravel(), minlength=len(boxes) + 1)
    areas[0] = 0
    plain = dilate(by_label(areas > _LEAST_PIECE * free.size, labels), 3)
    if not plain.any():
        return plain
    colour = blur(density - mix(density, GREY)[..., None], 3)
    usual = np.median(colour[labels == areas.argmax()][::7], axis=0)
    return plain & (np.linalg.norm(colour - usual, axis=2) < _OTHER_COLOUR)

"""Where dark lines belong to the face's shape or its expression, and not to its age."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import blur, dilate, polygon_mask, resize, stroke_mask
from engine.scene.mesh import EYES, LID_HOLLOWS, NOSE, NOSE_GROOVE, OVAL, Face
from engine.scene.site import Site
from engine.scene.skin import wears_glasses

# Paths and rings of mesh points: the viewer's left, then right.
# fmt: off
_FOLDS = (
    [129, 203, 206, 216, 212, 202, 210, 169], [358, 423, 426, 436, 432, 422, 430, 394],
    [205, 207, 214, 135], [425, 427, 434, 364],
    [57, 43, 106, 182, 83, 18, 313, 406, 335, 273, 287], [164, 0],
)
_NOSE_SIDES = ([189, 245, 188, 174, 198, 49], [413, 465, 412, 399, 420, 279])
_NOSE_TIP = [49, 198, 236, 195, 456, 420, 279, 294, 2, 64]
_CHIN = [208, 199, 428]
_UPPER_LIP = [185, 92, 165, 167, 164, 393, 391, 322, 409, 0]
# fmt: on
_JAW = OVAL[7:30]  # from ear to ear
_FOLD_REACH = 0.11  # eye distances
_BEHIND_GLASSES = 0.55
_TOP_OF_GLASSES = -0.15  # in the face frame
_COARSE = 4

# The parts of `Relief`: radii in eye distances.
_GROOVE_RADIUS = 0.065
_NOSE_SIDE_RADIUS = 0.06
_JAW_RADIUS = 0.085
_LID_RADIUS = 0.075
_SOCKET_RADIUS = 0.2
_HAIRLINE_RADIUS = 0.06
_RELIEF_SIGMA = 0.015
# What is not skin is hair above this line of the face frame, which falls past the temples.
_HAIR_ABOVE = -0.6
_HAIR_SLOPE = 0.6
_TEMPLE = 0.6


def fold_area(site: Site, face: Face) -> Mask:
    """Return where a crease belongs to the expression, and is only to be softened."""
    return site.cache.get("folds", None, lambda: _fold_area(site, face))


def modelled_area(site: Site, face: Face) -> Mask:
    """Return the folds, the nose and the chin, whose shine and shade are crisp on anybody."""
    nose = dilate(
        site.inside(face.points[NOSE], face.points[_NOSE_TIP]), _FOLD_REACH * site.unit / 2
    )
    return (
        fold_area(site, face)
        | nose
        | site.brushed(face.points[_CHIN], _FOLD_REACH * site.eye_distance)
    )


def _fold_area(site: Site, face: Face) -> Mask:
    points = site.to_analysis(face.points)
    paths = (stroke_mask(site.shape, points[path], _FOLD_REACH * site.unit) for path in _FOLDS)
    area = np.logical_or.reduce(list(paths))
    if wears_glasses(site, face, site.parts):
        # Frames cut the lines round the eyes into bits, and half a line looks worse than a whole.
        under_the_brows = site.face_frame(face)[1] > _TOP_OF_GLASSES
        for eye in face.eyes:
            area |= site.brushed([eye], _BEHIND_GLASSES * site.eye_distance) & under_the_brows
    return area


@dataclass(frozen=True, eq=False)
class Relief:
    """Where shadows model the face; each from 0 to 1 at half the analysis scale."""

    hollows: Floats  # above the eyes, round the nose's tip, on the upper lip
    nose: Floats  # its sides
    jaw: Floats  # from the ears down
    chin: Floats
    lids: Floats  # just under the lashes
    sockets: Floats  # down to the edge of the lower lid, where a broad crease is its shape
    hairline: Floats  # fair strands there pass for skin


def relief(site: Site, face: Face) -> Relief:
    def compute() -> Relief:
        shape = tuple(-(-side // _COARSE) for side in site.shape)
        points, unit = site.to_analysis(face.points) / _COARSE, site.unit / _COARSE
        half = tuple(-(-side // 2) for side in site.shape)
        x, y = site.face_frame(face, _COARSE)
        hair = ~site.skin[::_COARSE, ::_COARSE] & (
            y < _HAIR_ABOVE + _HAIR_SLOPE * np.maximum(np.abs(x) - _TEMPLE, 0)
        )
        areas = (
            polygon_mask(shape, *(points[ring] for ring in (*LID_HOLLOWS, _NOSE_TIP, _UPPER_LIP)))
            | stroke_mask(shape, points[NOSE_GROOVE], _GROOVE_RADIUS * unit),
            np.logical_or(
                *(
                    stroke_mask(shape, points[side], _NOSE_SIDE_RADIUS * unit)
                    for side in _NOSE_SIDES
                )
            ),
            stroke_mask(shape, points[_JAW], _JAW_RADIUS * unit),
            stroke_mask(shape, points[_JAW[7:-7]], _JAW_RADIUS * unit),
            np.logical_or(
                *(stroke_mask(shape, points[eye[:9]], _LID_RADIUS * unit) for eye in EYES)
            ),
            np.logical_or(
                *(stroke_mask(shape, points[eye[:9]], _SOCKET_RADIUS * unit) for eye in EYES)
            ),
            dilate(hair, _HAIRLINE_RADIUS * unit),
        )
        return Relief(*(resize(blur(area, _RELIEF_SIGMA * unit), half) for area in areas))

    return site.cache.get("relief", None, compute)

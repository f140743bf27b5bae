"""The parts of a face that no retouch may touch, placed by the mesh."""

import numpy as np

from engine.core.arrays import Mask, Points
from engine.core.raster import polygon_mask, stroke_mask
from engine.scene.mesh import BROWS, EYES, LIPS, NOSE_GROOVE, Face
from engine.scene.site import Roi

NOSTRILS = [64, 219, 218, 237, 44, 1, 274, 457, 438, 439, 294, 327, 326, 2, 97, 98]

# Margins in eye distances. They cover the mesh's own error too.
_LASHES_BELOW = 0.045
_LID_ABOVE = 0.115  # the lid and its crease give the eye its shape
_WING = 0.04  # lashes and liner run on past the outer corner
_BROW_MARGIN = 0.022
_BROW_TAIL = 0.45  # of its last span; the mesh stops short
_LIP_MARGIN = 0.03
_GROOVE_MARGIN = 0.028


def feature_mask(roi: Roi, face: Face, *, brows: bool = True) -> Mask:
    """Return eyes with lids and lashes, brows, lips, nostrils and the nose wings' grooves."""
    points = roi.to_analysis(face.points)
    mask = np.zeros(roi.shape, np.bool_)

    def protect(outline: Points, margin: float) -> None:
        np.logical_or(mask, polygon_mask(roi.shape, outline), out=mask)
        closed = np.vstack([outline, outline[:1]])
        np.logical_or(mask, stroke_mask(roi.shape, closed, margin * roi.unit), out=mask)

    for eye in EYES:
        protect(roi.to_analysis(_with_upper_lid(face, eye)), _LASHES_BELOW)
    for brow in BROWS if brows else ():
        outline = points[brow]
        outline[[0, -1]] += _BROW_TAIL * (outline[[0, -1]] - outline[[1, -2]])
        protect(outline, _BROW_MARGIN)
    protect(points[LIPS], _LIP_MARGIN)
    protect(points[NOSTRILS], _GROOVE_MARGIN / 2)
    return mask | stroke_mask(roi.shape, points[NOSE_GROOVE], _GROOVE_MARGIN * roi.unit)


def _with_upper_lid(face: Face, eye: list[int]) -> Points:
    outline = face.to_frame(face.points[eye])
    outline[9:, 1] -= _LID_ABOVE - _LASHES_BELOW  # the ring runs along the lower lid first
    outline[[9, -1], 0] = outline[[8, 0], 0]
    outline[[0, -1]] += np.sign(outline[0, 0]) * np.array([_WING, 0]) - [0, _WING / 3]
    return face.to_photo(outline)

"""Whether a line is a wrinkle, a fold or neither, by where it lies and how it runs."""

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import distance_to, stroke_mask
from engine.detection.lines import Crease
from engine.scene.anatomy import fold_area, relief
from engine.scene.mesh import NOSE, OVAL, Face
from engine.scene.site import Site

# In eye distances, and in the face frame.
_UPPER_FOREHEAD = -1.0  # frown lines end below it
_TEMPLES = -0.6
_BROWS = -0.3
_EYES = 0.1
_LOWER_FACE = 0.45
_UNDER_THE_NOSE = 0.6
_OUTLINE_REACH = 0.125  # inside the mesh's oval, which often takes in some of the ear
_NOSE_REACH = 0.08  # the mesh is this far out at times
_NOSE_RIDGE = [168, 6, 197, 195, 5, 4, 1]  # mesh points, from between the eyes to the tip
_NOSE_FLANKS = [196, 419, 236, 456, 134, 363, 220, 440]
_TURNED = 12  # degrees, from which the nose hides some of the far cheek

# Radii in millimetres, from which a crease is broad.
_LID_RADIUS = 1.31
_DIMPLE_RADIUS = 1.11

# Slopes.
_ALONGSIDE = 0.35  # the most that a line along the outline moves inwards
_FALLING = 0.6  # steeper than a forehead's lines
_LEVEL = 1.2  # flatter than the lines above a lip

# Shares of a line's pixels.
_BESIDE_THE_NOSE = 0.35
_IN_A_FOLD = 0.4
_IN_A_SOCKET = 0.7


def wrinkles_among(creases: list[Crease], site: Site) -> list[Crease]:
    """Leave out the face's and the nose's outlines, strands of hair, and a moustache's edge."""
    face = site.face
    if face is None:
        return creases
    shape, depth, nose = relief(site, face), _depth_in_oval(site, face), _nose_outline(site, face)

    def is_wrinkle(crease: Crease) -> bool:
        at = crease.rows // 2, crease.columns // 2
        places = face.to_frame(site.to_photo(np.column_stack([crease.columns, crease.rows])))
        (left, top), (right, bottom) = places.min(0).tolist(), places.max(0).tolist()
        slope = (bottom - top) / max(right - left, 1e-3)
        if nose[at].mean() > 0.5:
            return False
        if (
            slope > 1 and _BROWS < top < _EYES and shape.nose[at].mean() > _BESIDE_THE_NOSE
        ):  # the socket's edge
            return False
        from_the_hair = top < _UPPER_FOREHEAD or shape.hairline[at].max() > 0.5
        if top < _BROWS and slope > _FALLING and from_the_hair:
            return False
        if bottom > _UNDER_THE_NOSE and slope < _LEVEL and shape.hollows[at].mean() > 0.5:
            return False
        return bottom < _TEMPLES or not _is_outline(depth[at], site.unit)

    return list(filter(is_wrinkle, creases))


def is_fold(crease: Crease, site: Site) -> bool:
    """Whether the crease carries the expression, and is only to be softened."""
    face = site.face
    if face is None:
        return site.is_face  # on a profile it may be anything, even the wing of the nose
    if fold_area(site, face)[crease.rows, crease.columns].mean() > _IN_A_FOLD:
        return True
    # A broad crease is the face's shape: a lower lid's edge, a dimple, the wing of the nose.
    in_socket = relief(site, face).sockets[crease.rows // 2, crease.columns // 2]
    if crease.radius > _LID_RADIUS * site.mm and in_socket.mean() > _IN_A_SOCKET:
        return True
    return crease.radius > _DIMPLE_RADIUS * site.mm and _lies_below(_LOWER_FACE, crease, site)


def is_highlight(ridge: Crease, site: Site) -> bool:
    """Below the brows, a bright line by itself is the light on a nose, a lid or a cheekbone."""
    if site.face is None:
        return site.is_face
    return _lies_below(_BROWS, ridge, site)


def _lies_below(level: float, line: Crease, site: Site) -> bool:
    return bool(site.face and site.face.to_frame(site.to_photo(line.middle))[1] > level)


def _depth_in_oval(site: Site, face: Face) -> Floats:
    """Return eye distances, at half the analysis scale."""
    return distance_to(~site.inside(face.points[OVAL])[::2, ::2]) * np.float32(2 / site.unit)


def _nose_outline(site: Site, face: Face) -> Mask:
    """Return, at half the analysis scale, where a turned nose stands before the far cheek."""
    shape = site.skin[::2, ::2].shape
    if abs(face.yaw) < _TURNED:
        return np.zeros(shape, np.bool_)
    nose = face.to_frame(face.points[NOSE + _NOSE_RIDGE + _NOSE_FLANKS])
    outwards = nose[:, 0] * np.sign(face.yaw)  # towards the farther eye
    levels = np.linspace(nose[:, 1].min(), nose[:, 1].max(), 8)
    near_level = np.abs(nose[:, 1] - levels[:, None]) < levels[1] - levels[0]
    path = face.to_photo(nose[np.where(near_level, outwards, -np.inf).argmax(1)])
    return stroke_mask(shape, site.to_analysis(path) / 2, _NOSE_REACH * site.unit / 2)


def _is_outline(depths: Floats, unit: float) -> bool:
    """Faded, the face's edge would merge the cheek with the ear or the neck."""
    count = len(depths)
    outer, middle, inner = np.sort(depths)[[count // 8, count // 2, -1 - count // 8]]
    return bool(middle < _OUTLINE_REACH and inner - outer < _ALONGSIDE * count / unit)

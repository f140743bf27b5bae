"""The regions proposed for a face."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Mask, Points
from engine.core.geometry import Box
from engine.core.raster import bounds, by_label, components, dilate, erode
from engine.scene.mesh import LID_HOLLOWS, OVAL, Face
from engine.scene.site import Site

# Outlines as mesh points; paired zones give the viewer's left, then right. Neighbours share
# their edges, so that no skin falls between them. The forehead lies under them all.
# fmt: off
_PAIRED = {
    "Cheek": (
        [234, 116, 117, 118, 101, 126, 129, 203, 206, 216, 212, 202, 210, 169, 150, 136, 172, 58,
         132, 93],
        [454, 345, 346, 347, 330, 355, 358, 423, 426, 436, 432, 422, 430, 394, 379, 365, 397, 288,
         361, 323],
    ),
    "Crow's feet": (
        [21, 71, 70, 46, 113, 33, 25, 31, 117, 116, 234, 127, 162],
        [251, 301, 300, 276, 342, 263, 255, 261, 346, 345, 454, 356, 389],
    ),
    "Under eye": (
        [33, 145, 133, 245, 188, 217, 126, 101, 118, 117, 31, 25],
        [263, 374, 362, 465, 412, 437, 355, 330, 347, 346, 261, 255],
    ),
}
_SINGLE = {
    "Chin and mouth": [
        129, 2, 358, 423, 426, 436, 432, 422, 430, 394, 379, 378, 377, 152, 148, 149, 150, 169,
        210, 202, 212, 216, 206, 203,
    ],
    "Nose": [168, 351, 465, 412, 437, 355, 358, 2, 129, 126, 217, 188, 245, 122],
    "Between the brows": [108, 151, 337, 336, 285, 362, 465, 351, 168, 122, 245, 133, 55, 107],
}
_BROW_LINE = [162, 21, 71, 70, 46, 52, 65, 55, 285, 295, 282, 276, 300, 301, 251, 389]
# fmt: on

# In eye distances.
_MARGIN, _PAST_THE_OVAL = 0.035, 0.08
_THINNEST, _SMALLEST = 0.04, 0.05  # half the width, and the area, of skin that needs its own zone

_COARSE = 3
_LEAST_SKIN = 0.1  # share of a zone; less means a beard, a fringe or the far side of the head

_MESHLESS_MARGIN = 0.1  # eye distances
_TOLERANCE = 0.8  # of the margin, by which a polygon may cut a corner
_SMALLEST_FOREHEAD = 0.15  # eye distances along the side of a square


def propose_zones(site: Site) -> Iterator[tuple[str, Points]]:
    """Yield the name and outline of each zone of the site's face that shows skin."""
    face = site.face
    zones = list(_mesh_zones(site, face)) if face else []
    # A turned head shows skin that the mesh has no points on, and a profile has no mesh at all.
    lids = [face.points[ring] for ring in LID_HOLLOWS] if face else []  # shape, and make-up
    taken = site.inside(*lids, *(outline for _, outline in zones))
    rest = (site.skin & ~taken)[::_COARSE, ::_COARSE]
    unit = site.unit / _COARSE
    rest = (
        dilate(erode(rest, _THINNEST * unit), _THINNEST * unit)
        if face
        else dilate(rest, _MESHLESS_MARGIN * unit)
    )
    for number, outline in enumerate(outlines_round(rest, _MARGIN * unit, _SMALLEST * unit**2), 1):
        yield "Face" if number == 1 else f"Face {number}", site.to_photo(outline * _COARSE)
    yield from zones


def _mesh_zones(site: Site, face: Face) -> Iterator[tuple[str, Points]]:
    points = _with_wider_oval(face)
    zones = [("Forehead", outline) for outline in _forehead(site, face, points)]
    for name, sides in _PAIRED.items():
        zones += [
            (f"{name}, {side}", points[ring])
            for side, ring in zip(("left", "right"), sides, strict=True)
        ]
    zones += [(name, points[ring]) for name, ring in _SINGLE.items()]
    for name, outline in zones:
        inside = site.inside(outline)
        if np.count_nonzero(inside & site.skin) > _LEAST_SKIN * np.count_nonzero(inside):
            yield name, outline


def outlines_round(area: Mask, margin: float, least_area: float = 0) -> list[Points]:
    """Return a polygon with few points round each piece, the largest first."""
    box = bounds(area).grown(margin + 2) & Box.of(area)
    pieces, _ = components(area := area[box.slices])
    large = by_label(np.bincount(pieces[area], minlength=1) > least_area, pieces)
    contours, _ = cv2.findContours(
        dilate(large, margin).view(np.uint8),
        cv2.RETR_EXTERNAL,
        cv2.CHAIN_APPROX_SIMPLE,
        offset=(box.left, box.top),
    )
    largest_first = sorted(contours, key=cv2.contourArea, reverse=True)
    outlines = (
        cv2.approxPolyDP(each, max(_TOLERANCE * margin, 1), closed=True) for each in largest_first
    )
    return [outline[:, 0].astype(np.float32) for outline in outlines if len(outline) >= 3]


def _with_wider_oval(face: Face) -> Points:
    """The mesh often stops short of the face's edge, and the skin mask ends the zones anyway."""
    points = face.points.copy()
    outwards = points[OVAL] - points.mean(0)
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    points[OVAL] += outwards * (_PAST_THE_OVAL * face.eye_distance)
    return points


def _forehead(site: Site, face: Face, points: Points) -> list[Points]:
    """Outline the skin above the brows, up to the hairline. A lock of hair may cut it in two."""
    brow_line = face.to_frame(points[_BROW_LINE])
    lid = [[2, brow_line[-1, 1]], [2, -3], [-2, -3], [-2, brow_line[0, 1]]]
    above = site.inside(face.to_photo(np.vstack([brow_line, lid])))
    outlines = outlines_round(
        site.skin & above, _MARGIN * site.unit, (_SMALLEST_FOREHEAD * site.unit) ** 2
    )
    if len(outlines) > 1:
        outlines = [cv2.convexHull(np.vstack(outlines))[:, 0]]
    return [site.to_photo(outline) for outline in outlines]

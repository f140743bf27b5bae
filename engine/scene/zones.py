"""The regions proposed for a face."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core.arrays import Points
from engine.core.raster import dilate
from engine.scene.mesh import Face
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
_LEAST_SKIN = 0.15  # share of a zone; less means a beard, a fringe or the far side of the head


def propose_zones(site: Site) -> Iterator[tuple[str, Points]]:
    """Yield the name and outline of each zone of the site's face that shows skin."""
    face = site.face
    if face is None:
        return
    zones = [("Forehead", _forehead(site, face))]
    for name, sides in _PAIRED.items():
        zones += [
            (f"{name}, {side}", face.points[ring])
            for side, ring in zip(("left", "right"), sides, strict=True)
        ]
    zones += [(name, face.points[ring]) for name, ring in _SINGLE.items()]
    for name, outline in zones:
        inside = site.inside(outline) if len(outline) >= 3 else np.False_
        if np.count_nonzero(inside & site.skin) > _LEAST_SKIN * np.count_nonzero(inside):
            yield name, outline


def _forehead(site: Site, face: Face) -> Points:
    """Outline the skin above the brows, up to the hairline."""
    brow_line = face.to_frame(face.points[_BROW_LINE])
    lid = [[2, brow_line[-1, 1]], [2, -3], [-2, -3], [-2, brow_line[0, 1]]]
    above = site.inside(face.to_photo(np.vstack([brow_line, lid])))
    skin = dilate(site.skin & above, 0.012 * site.unit)
    contours, _ = cv2.findContours(skin.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return np.empty((0, 2), np.float32)
    outline = cv2.approxPolyDP(max(contours, key=cv2.contourArea), 0.03 * site.unit, closed=True)
    return site.to_photo(outline[:, 0])

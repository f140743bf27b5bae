"""Shade wrinkles as grooves in the skin, lit as the face is."""

from collections.abc import Sequence

import cv2
import numpy as np

from engine.core.arrays import Floats, Points
from engine.core.raster import GREY, blur, mix, smoothstep
from engine.scene.mesh import Face
from engine.scene.site import Site
from engine.tools.aging.curves import ZONES
from engine.tools.aging.model import ageing_model
from engine.tools.aging.wrinkles import Wrinkle, line_count

_FIRST_LINES = 10.0  # the age from which they grow
_FULL_DEPTH = 68.0  # and at which they are as deep as the detector finds them
_DEEPEST_LINE = 0.24  # what the detector finds past this, round the eyes, is the lid's shadow

# A groove is a sum of bells: width in eye distances, shadow, and slope that catches the light.
_LINE = ((0.0032, 0.45, 0.28), (0.010, 0.45, 0.5), (0.026, -0.1, 0.16))
_FOLD = ((0.005, 0.3, 0.1), (0.016, 0.6, 0.35), (0.04, 0.45, 0.4), (0.09, -0.3, 0.0))


def light_direction(site: Site, face: Face) -> Points:
    """Return the unit vector towards the light, in the image. It is taken to be above."""
    x, y = site.face_frame(face, 4)
    darkness, skin = mix(site.density[::4, ::4].copy(), GREY), site.skin[::4, ::4]
    left, right = (skin & (side * x > 0.3) & (np.abs(y) < 0.9) for side in (-1, 1))
    sideways = darkness[left].mean() - darkness[right].mean() if left.any() and right.any() else 0
    towards = face.to_photo([np.clip(1.5 * sideways, -1.2, 1.2), -1]) - face.to_photo([0, 0])
    return towards / np.linalg.norm(towards)


def crease_darkness(
    site: Site, wrinkles: Sequence[Wrinkle], light: Points, smile: float, age: float, years: float
) -> Floats:
    """Return the darkness that `years` add to the analysis image of a face of `age`."""
    grooves = np.zeros((2, *site.shape), np.float32)
    for wrinkle in wrinkles:
        zone = ZONES[wrinkle.zone]
        depth = _depth(wrinkle, age + years) - _depth(wrinkle, age)
        depth *= zone.at_rest + (1 - zone.at_rest) * min(smile, 1)
        _engrave(grooves[int(zone.is_fold)], wrinkle.points, np.maximum(depth, 0))
        if wrinkle.rank == 0:
            _engrave(grooves[1], wrinkle.points, np.maximum(depth, 0) * zone.hollow)

    darkness = np.zeros(site.shape, np.float32)
    for groove, bells in zip(grooves, (_LINE, _FOLD), strict=True):
        for width, shadow, slope in bells:
            sigma = width * site.unit
            bell = blur(groove, sigma) * np.float32(sigma * np.sqrt(2 * np.pi))
            # The wall on the light's side is in shadow, and the far wall shines.
            facing = (
                np.outer([0, 1, 0], [1, 0, -1]) * light[0]
                + np.outer([1, 0, -1], [0, 1, 0]) * light[1]
            )
            kernel = facing * slope * sigma / 2 / np.exp(-0.5)
            kernel[1, 1] = shadow
            darkness += cv2.filter2D(bell, -1, kernel)
    return darkness


def _depth(wrinkle: Wrinkle, age: float) -> Floats:
    """Return a wrinkle's depth along its length. With age it deepens, and grows at both ends."""
    model = ageing_model()
    _, length, depth = model.lines_at(wrinkle.zone, age)
    grown = np.clip(line_count(wrinkle.zone, age) - wrinkle.rank + (wrinkle.rank == 0), 0, 1)
    ripeness = max(age - _FIRST_LINES, 0) / (_FULL_DEPTH - _FIRST_LINES)
    reach = np.clip(length / max(model.lines_at(wrinkle.zone, 80)[1], 1e-3), 0.75, 1) * (
        0.6 + 0.4 * grown
    )
    deepest = np.inf if ZONES[wrinkle.zone].is_fold else _DEEPEST_LINE
    along = np.linspace(-1, 1, len(wrinkle.points), dtype=np.float32)
    if ZONES[wrinkle.zone].is_fold:  # it starts at the nose or the mouth, and fades downwards
        along = np.where(along < -0.7, (along + 0.7) / 0.3 * reach, (along + 0.7) / 1.7)
    taper = smoothstep(np.abs(along), reach, 0.4 * reach)
    return (
        wrinkle.relief
        * taper
        * np.float32(min(depth, deepest) * ripeness * grown * 0.85**wrinkle.rank)
    )


def _engrave(groove: Floats, points: Points, depth: Floats) -> None:
    """Add `depth` at each point, shared between the four pixels round it."""
    corner = np.floor(points).astype(np.intp)
    within = points - corner
    inside = ((corner >= 0) & (corner < np.array(groove.shape[::-1]) - 1)).all(1)
    for step in (0, 0), (0, 1), (1, 0), (1, 1):
        share = np.where(step, within, 1 - within).prod(1)
        columns, rows = (corner + step)[inside].T
        np.add.at(groove, (rows, columns), (depth * share)[inside])

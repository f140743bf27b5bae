"""Finding the iris, which the mesh does not mark."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import blur, masked_blur, stroke_mask
from engine.scene.mesh import EYES
from engine.scene.site import Site
from engine.tools.closeup import Closeup, closeup_of

_SMALLEST_FACE = 80  # pixels between the eyes; under that an iris is a blur
_RADII = np.arange(5.0, 8.1, 0.75)  # mm, as if the eyes were 63 mm apart; a child's are nearer
_CHILDS_RADIUS = (6.6, 7.0)  # an adult's is near 5.9
_LEAST_OPENING, _ROUND_EYE = 1.0, 4.5  # mm from the middle of the eye to its lids
_ANGLES = np.radians([*range(-30, 61, 10), *range(120, 211, 10)])  # the lids hide the rest
_LEAST_CONTRAST = 0.5  # density, from the white to the iris
_ROUGH = 0.8  # mm between the first circles that are tried
_DISC, _DARK_DISC = 2.5, 0.3  # its sigma in mm, and its weight
_FEWEST_ANGLES = 6
_STEP = 0.7  # mm to either side of the iris's edge

_NOISE_SIGMA = 0.3  # mm
_WHITE_QUANTILE = 0.9
_LID_MARGIN = 0.3  # mm
_REFINED_WITHIN = 1.2  # steps of the rough search


@dataclass(frozen=True)
class Iris:
    centre: Floats  # in the close view's pixels
    radius: float

    def beyond(self, eye: Closeup) -> Floats:
        """Return each pixel's millimetres past the edge of the iris."""
        return eye.mm_from(self.centre) - np.float32(self.radius / eye.mm)


def shows_irises(face: Site) -> bool:
    return face.eye_distance >= _SMALLEST_FACE


def childlikeness(face: Site | None) -> float:
    """Return 1 for a small child's face, easing to 0 for a youth's or an adult's.

    An iris is nearly full-grown in a baby, whose eyes are only two thirds as far apart.
    """
    return (
        face.cache.get("childlikeness", None, lambda: _by_irises(face))
        if face and shows_irises(face)
        else 0.0
    )


def _by_irises(face: Site) -> float:
    radii = []
    for eye in (closeup_of(face, ring) for ring in EYES):
        # Between narrow lids, too little of the iris shows to measure it.
        iris = find_iris(eye) if eye and eye.between_lids.max() > _ROUND_EYE else None
        if not (eye and iris):
            return 0.0
        radii.append(iris.radius / eye.mm)
    doubt = max(max(radii) - min(radii) - _ROUGH, 0)
    return float(np.interp(min(radii) - doubt, _CHILDS_RADIUS, (0, 1)))


def find_iris(eye: Closeup) -> Iris | None:
    """Return None if the eye is shut, or its iris cannot be made out."""
    return eye.site.cache.get(("iris", eye), None, lambda: _steepest_circle(eye))


def _steepest_circle(eye: Closeup) -> Iris | None:
    """Return the circle with the steepest rise of light across it (Daugman's operator)."""
    mm, depth = eye.mm, eye.between_lids
    if depth.max() < _LEAST_OPENING:
        return None
    # In light and not in density, where an edge would seem to lie on its dark side.
    light = blur(np.exp(-eye.roi.density[..., 1]), _NOISE_SIGMA * mm)
    light /= np.quantile(light[depth > 0], _WHITE_QUANTILE)
    is_open = (depth > _LID_MARGIN).astype(np.float32)
    # The corner of an eye has steep edges too, but no dark disc behind them.
    disc = masked_blur(light, is_open, _DISC * mm)
    outward = (np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) * mm).astype(np.float32)

    def best(candidates: Mask, spacing: float, radii: Floats) -> Iris:
        stride = max(round(spacing * mm), 1)
        rows, columns = (stride * at for at in np.nonzero(candidates[::stride, ::stride]))
        centres = np.column_stack([columns, rows]).astype(np.float32)

        def on_circles(image: Floats, radius: float) -> Floats:
            places = centres[:, None] + outward * np.float32(radius)
            return cv2.remap(image, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

        def rise(radius: float) -> Floats:
            step = on_circles(light, radius + _STEP) - on_circles(light, radius - _STEP)
            seen = on_circles(is_open, radius + _STEP)
            # A mean, or a small circle would win for showing more of itself between the lids.
            return (step.clip(-0.5, 0.5) * seen).sum(1) / (seen.sum(1) + _FEWEST_ANGLES)

        merits = np.array([rise(radius) for radius in radii]) - _DARK_DISC * disc[rows, columns]
        size, place = np.unravel_index(merits.argmax(), merits.shape)
        return Iris(centres[place], float(radii[size] * mm))

    rough = best(depth > -1, _ROUGH, _RADII)
    near = stroke_mask(depth.shape, [rough.centre], max(_REFINED_WITHIN * _ROUGH * mm, 2))
    iris = best(near, _ROUGH / 4, rough.radius / mm + _ROUGH * np.linspace(-0.5, 0.5, 5))
    return iris if _stands_out(iris, eye) else None


def _stands_out(iris: Iris, eye: Closeup) -> bool:
    """In a narrow or shaded eye, the best circle may lie beside the iris."""
    past, is_open = iris.beyond(eye), eye.between_lids > _LID_MARGIN
    within, beside = (
        eye.colours[..., 0][is_open & at] for at in (past < 0, (past > 0.5) & (past < 4))
    )
    if not (within.size and beside.size):
        return False
    return bool(np.median(within) - np.median(beside) > _LEAST_CONTRAST)

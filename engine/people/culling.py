"""Signs that a frame may be the weaker one: closed eyes, and a soft face. They reject nothing."""

from collections.abc import Sequence
from statistics import median

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.geometry import Box
from engine.photo.photo import Photo
from engine.scene.heads import Head
from engine.scene.mesh import EYES

Sharpness = tuple[float, ...]
"""At each of `_SCALES` that the face has the pixels for."""

# Of an eye's width. The mesh never shuts an eye; the narrowest in 53 studio portraits had 0.198.
_CLOSED_BELOW = 0.19
_AS_USUAL = 0.8  # of a person's widest opening, from which narrow eyes are simply theirs
_FRAMES_TO_KNOW = 2  # others that it takes to know that
# Of the sharpness in other frames. A blur of sigma 0.6 mm left at most 0.57 in those portraits.
_SOFT_BELOW = 0.6

_SMALLEST_EYES = 24  # pixels between them, below which the mesh only guesses at the lids
_LIDS = ((3, 13), (4, 12), (5, 11))  # places in an eye's ring that face each other
_SCALES = (24, 48, 96, 192)  # pixels between the eyes
_AROUND_THE_EYES = 0.9, 0.45  # eye distances to each side, and up and down
_COARSE_SIGMA = 2.0  # pixels


def eye_opening(head: Head) -> float | None:
    """Return the height over the width of the more open eye; None if that cannot be told."""
    if head.mesh is None or head.eye_distance < _SMALLEST_EYES:
        return None
    points = np.column_stack([head.mesh.points, head.mesh.depth])  # so a turn does not narrow them
    openings = []
    for eye in (points[ring] for ring in EYES):
        heights = [np.linalg.norm((eye[upper] - eye[lower])[:2]) for lower, upper in _LIDS]
        openings.append(float(np.mean(heights) / np.linalg.norm(eye[8] - eye[0])))
    return max(openings)


def has_closed_eyes(opening: float | None, elsewhere: Sequence[float | None]) -> bool:
    """`elsewhere` has the same person's openings in other frames."""
    if opening is None or opening >= _CLOSED_BELOW:
        return False
    known = [each for each in elsewhere if each is not None]
    return len(known) < _FRAMES_TO_KNOW or opening < _AS_USUAL * max(known)


def sharpness(photo: Photo, head: Head) -> Sharpness:
    """Return the fine detail round the eyes over the coarse, which exposure leaves alone."""
    middle = head.mesh.eyes.mean(axis=0) if head.mesh else head.centre
    cos, sin = abs(np.cos(head.roll)), abs(np.sin(head.roll))
    reach = np.array([[cos, sin], [sin, cos]]) @ _AROUND_THE_EYES * head.eye_distance
    whole = Box.around([middle - reach, middle + reach])
    box = whole & Box.of(photo.pixels)
    if 2 * box.area < whole.area:
        return ()
    grey = np.sqrt(photo.space.light(photo.pixels[box.slices])[..., 1].clip(0))
    found = []
    for scale in (each for each in _SCALES if each <= head.eye_distance):
        zoom = scale / head.eye_distance
        small = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
        fine, coarse = _edges(small), _edges(cv2.GaussianBlur(small, (0, 0), _COARSE_SIGMA))
        found.append(round(fine / max(coarse, 1e-9) - 1, 3))
    return tuple(found)


def is_softer(own: Sharpness, neighbours: Sequence[Sharpness]) -> bool:
    """Compare one person's face with theirs in other frames, each at the finest common scale.

    A much larger face is always crisper once it is shrunk, so it does not count.
    """
    alike = (other for other in neighbours if own and other and abs(len(own) - len(other)) <= 1)
    pairs = [[*zip(own, other, strict=False)][-1] for other in alike]
    ratios = [mine / theirs for mine, theirs in pairs if theirs > 0]
    return bool(ratios) and median(ratios) < _SOFT_BELOW


def _edges(grey: Floats) -> float:
    """The fourth-power mean of the gradient, in which lashes and lids outweigh noise."""
    squares = cv2.Sobel(grey, cv2.CV_32F, 1, 0) ** 2 + cv2.Sobel(grey, cv2.CV_32F, 0, 1) ** 2
    return float(np.mean(np.square(squares, dtype=np.float64)) ** 0.25)

"""Hair to plant: real heads of it, cut from the London Set's plain backdrop, and drawn strands."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Floats, Points
from engine.core.raster import GREY, blur, distance_to, masked_blur, mix, smoothstep
from engine.photo.colour import SRGB
from engine.scene.site import EYE_DISTANCE_MM
from resources.scripts.cleanup.pictures import Picture
from resources.scripts.marks.stamps import log_uniform, smooth_noise

_FAIREST = 0.3  # of the backdrop's light; fairer hair cannot be told from it
_NOISE = 0.035  # of the matte
_SUBPIXEL_BITS = 4


@dataclass(frozen=True, eq=False)
class Wig:
    planes: NDArray[np.uint8]  # matte, root of the shading, and where the matte is known
    edge: Points  # places on its outline
    mm: float


def cut_wig(picture: Picture) -> Wig | None:
    """Return the hair of a portrait on a plain, light backdrop."""
    mm, light = picture.eye_distance / EYE_DISTANCE_MM, mix(SRGB.light(picture.pixels), GREY)
    hair, other = picture.mask("hair"), picture.mask("other")
    depth, away = distance_to(~hair) / mm, distance_to(~other) / mm
    backdrop = masked_blur(light, away > 15, 30 * mm)
    backdrop = masked_blur(light, other & (light > 0.95 * backdrop), 10 * mm)
    own = masked_blur(light, (depth > 2) * np.float32(1) + np.float32(1e-4) * hair, 8 * mm)
    if not (depth > 2).any() or np.median(own[hair] / backdrop[other].mean()) > _FAIREST:
        return None
    covered = (backdrop - light) / np.maximum(backdrop - own, 0.3)
    matte = np.clip((covered - _NOISE) / (0.95 - _NOISE), 0, 1)
    matte = np.maximum(matte, smoothstep(depth, 2, 6) * smoothstep(covered, 0.3, 0.6))
    known = distance_to(~(hair | other)) > 3 * mm
    matte[~(hair | other)] = 1
    shading = 1 + matte**6 * (light / np.maximum(own, 0.003) - 1)
    planes = cv2.merge([matte, np.sqrt(shading.clip(0, 4)) / 2, known.astype(np.float32)])
    edge = np.argwhere(known & (away > 0) & (away < 6) & (blur(matte, 2 * mm) > 0.03))[::50, ::-1]
    if not len(edge):
        return None
    return Wig(np.rint(planes * 255).astype(np.uint8), edge.astype(np.float32), mm)


def curve(rng: Generator, side: int, mm: float, length_mm: float, curl: float) -> Points:
    """Return a path through a patch. `curl` is its usual bend, in radians for each mm."""
    count = 40
    bends = cv2.resize(rng.normal(0, curl, (rng.integers(2, 7), 1)), (1, count))[:, 0]
    steps = np.exp(1j * (rng.uniform(0, 7) + np.cumsum(bends) * length_mm / count))
    path = np.cumsum(steps) * length_mm * mm / count
    path += complex(*rng.uniform(0, side, 2)) - path[rng.integers(count)]
    return np.column_stack([path.real, path.imag]).astype(np.float32)


def drawn(side: int, path: Points, width: float) -> Floats:
    """Return how much of each pixel a line covers. It may be thinner than a pixel."""
    roi, thickness = np.zeros((2 * side, 2 * side), np.uint8), max(round(2 * width), 1)
    points = np.rint(path * 2 * 2**_SUBPIXEL_BITS).astype(np.int32)
    cv2.polylines(roi, [points], False, 255, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
    opacity = min(2 * width / (thickness + 0.7), 1) / 255
    return cv2.resize(roi, (side, side), interpolation=cv2.INTER_AREA) * np.float32(opacity)


def strands(rng: Generator, side: int, mm: float, count: int) -> Floats:
    """Return the matte of loose hairs, single and in wisps, sharp and out of focus."""
    clear, curl = np.ones((side, side), np.float32), log_uniform(rng, 0.004, 0.16)
    for _ in range(count):
        path, wisp = curve(rng, side, mm, log_uniform(rng, 20, 110), curl), np.zeros_like(clear)
        spread = log_uniform(rng, 0.2, 1) * mm
        for _ in range(1 if rng.random() < 0.7 else rng.integers(2, 9)):
            drift = cv2.resize(
                rng.normal(0, spread, (3, 2)), (2, len(path)), None, 0, 0, cv2.INTER_CUBIC
            )
            wisp += drawn(side, path + drift, log_uniform(rng, 0.04, 0.25) * mm)
        wisp *= np.exp(0.4 * smooth_noise(rng, wisp.shape, log_uniform(rng, 1.5, 8) * mm))
        clear *= 1 - blur(wisp.clip(0, 0.95), max(log_uniform(rng, 0.03, 0.45) * mm, 0.3))
    return 1 - clear

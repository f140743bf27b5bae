"""The background behind loose hairs, and how far it can be known."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import GREY, blur, dilate, masked_blur, mix, smoothstep, times

# Contrasts, in density.
_BUSY = 0.04, 0.075  # of detail as fine as hair, which no fill would match
_UNEVEN = 0.03, 0.07  # of broader shapes, which cannot be carried far under the hair
_LEAST_GRAIN = 0.004

TRACE = 0.02
"""Of the matte or of density, from which a pixel has hair in it."""

_LOCK = 0.25  # likewise, from which the network may have left some of the hair
_GRAINS = 2.5  # times the median contrast, from which a pixel has something on it
_SIZES_MM = 8.0, 2.5, 0.7  # over which bare pixels are spread
_SUPPORT = 0.01, 0.05  # share of bare pixels within the widest of those


@dataclass(frozen=True, eq=False)
class Background:
    plate: Density
    astray: Floats  # the picture's distance from it, in density
    bare: Mask  # nothing lies on it here
    grain: float  # its contrast, in density
    calm: Floats  # 0 where it is too busy to work on
    known: Floats  # how far the plate can be trusted


def background_of(
    density: Density, loose: Density, clear: Mask, strands: Floats, mm: float
) -> Background:
    """`loose` is what single hairs add to the picture, and `clear` is well away from the head."""
    clean = density - loose
    base = cv2.medianBlur(clean, 5)  # it takes out what is thin, and keeps an edge
    thin = cv2.sqrt(mix(cv2.pow(clean - base, 2), GREY))
    grain = max(float(np.median(thin[clear][::5])), _LEAST_GRAIN)
    bare = clear & (strands < TRACE) & (cv2.blur(thin, (3, 3)) < _GRAINS * grain)
    weight, (widest, *others) = bare.astype(np.float32), _SIZES_MM
    plate = broad = masked_blur(base, weight, widest * mm)
    for size in others:
        near = blur(weight, max(size * mm, 1))
        astray = blur(times(clean - plate, weight), max(size * mm, 1))
        plate = plate + times(astray, 1 / (near + np.float32(0.1)))
    grey, shown = mix(base, GREY), clear & ~dilate(strands > _LOCK, 1.5 * mm)
    fine = grey - masked_blur(grey, shown, others[0] * mm)
    contrasts = cv2.merge([np.abs(fine), thin, np.abs(mix(base - broad, GREY))])
    busy, rough, uneven = cv2.split(masked_blur(contrasts, shown, widest * mm))
    known = np.maximum(smoothstep(uneven, *_UNEVEN[::-1]), smoothstep(near, 0.1, 0.4))
    known *= smoothstep(blur(weight, widest * mm), *_SUPPORT)
    distance = cv2.sqrt(mix(cv2.pow(blur(density - plate, 0.8), 2), GREY))
    calm = smoothstep(np.maximum(busy, rough), *_BUSY[::-1])
    return Background(plate, distance, bare, grain, calm, known)

"""Round peaks of darkness or of blood's colour: the candidates for spots."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask, Points
from engine.core.raster import (
    GREY,
    blur,
    distance_to,
    masked_blur,
    mix,
    pixels_at,
    resize,
    shrink,
    smoothstep,
)
from engine.scene.anatomy import relief
from engine.scene.site import Site

STEP = 2
"""Peaks are sought at half the analysis scale."""

SIGMAS = (0.008, 0.0125, 0.019, 0.028, 0.04)
"""In eye distances: spots of about 2 to 10 mm."""

RING = np.exp(2j * np.pi * np.arange(12) / 12)

_REDNESS = (-0.85, 1.5, -0.65)  # blood's mark on density; shade, sheen and melanin barely move it
_RING_SIGMAS = 2.8
_LEAST_PEAK = 1.4  # times the skin's own mottle


@dataclass(frozen=True, eq=False)
class Peaks:
    """One to a row. A spot answers at several scales, so it has several."""

    points: Points  # in pixels of `STEP`
    sigma: Floats
    contrast: Floats  # (N, 3) density over the skin around
    rise: Floats  # (N, 2) of darkness and redness over nearly all of the ring around
    mottle: Floats  # (N, 2) the same two's variation in the skin nearby
    lopsidedness: Floats  # how far the rise of darkness differs by direction, as in a fold


def find_peaks(site: Site) -> Peaks | None:
    """Return None if the site has no skin."""
    density = shrink(site.density, STEP)
    skin, unit = resize(site.skin, density.shape), site.unit / STEP
    if not skin[::3, ::3].any():
        return None
    density = np.where(skin[..., None], density, masked_blur(density, skin, 0.032 * unit))
    room = distance_to(~skin)
    found = [_at_scale(density, skin, room, sigma * unit, unit) for sigma in SIGMAS]
    peaks = Peaks(
        *(np.concatenate(rows) for rows in zip(*(vars(f).values() for f in found), strict=True))
    )
    if site.face:
        columns, rows = peaks.points.astype(np.intp).T
        # Shadows have little colour, so redness is trusted more in them than darkness.
        shadowed = np.max(
            [area[rows, columns] for area in vars(relief(site, site.face)).values()], 0
        )
        damping = (1 - 0.75 * shadowed) ** (peaks.sigma / (0.025 * unit))
        peaks.rise[:] *= np.column_stack([damping, np.sqrt(damping)])
    return peaks


def _at_scale(density: Density, skin: Mask, room: Floats, sigma: float, unit: float) -> Peaks:
    smooth = blur(density, sigma)
    # Eight bits and JPEG's colour blocks grow coarse in the dark.
    noise = 0.002 + 0.0015 * np.exp(mix(smooth, GREY) / np.float32(2.2))
    candidates, mottles = np.zeros(skin.shape, np.bool_), []
    for weights, cap in (GREY, 5), (_REDNESS, 2):
        roundness, curvature = _roundness(mix(smooth, weights), sigma)
        # Capped, so that a crop of pimples does not pass for the skin's own mottle.
        spread = np.abs(curvature)
        usual = np.median(spread[::3, ::3][skin[::3, ::3]])
        mottle = masked_blur(np.minimum(spread, cap * usual), skin, 0.2 * unit) + noise
        highest = cv2.dilate(roundness, np.ones((3, 3), np.uint8))
        candidates |= (roundness >= highest) & (roundness > _LEAST_PEAK * mottle)
        mottles.append(mottle)
    rows, columns = np.divmod(
        np.flatnonzero(candidates & (room > 1.2 * sigma + 0.008 * unit)), skin.shape[1]
    )

    around = pixels_at(smooth, (columns + 1j * rows)[:, None] + RING * _RING_SIGMAS * sigma)
    # Opposite points cancel the slope of the light. A line through the ring cancels the rise.
    over = 2 * (smooth[rows, columns][:, None] - (around[:, :6] + around[:, 6:]) / 2)
    rise = over @ np.array([GREY, _REDNESS], np.float32).T
    # Lashes, stray brow hairs and the ends of grooves crowd the skin's edge.
    in_the_open = 0.4 + 0.6 * smoothstep(room[rows, columns], sigma, 2 * sigma + 0.035 * unit)
    return Peaks(
        points=np.column_stack([columns, rows]).astype(np.float32),
        sigma=np.full(len(rows), sigma, np.float32),
        contrast=over.mean(1),
        rise=np.minimum(1.4 * rise.min(1), (rise.min(1) + rise.mean(1)) / 2) * in_the_open[:, None],
        mottle=np.column_stack([mottle[rows, columns] for mottle in mottles]),
        lopsidedness=np.ptp(rise[..., 0], axis=1),
    )


def _roundness(smooth: Floats, sigma: float) -> tuple[Floats, Floats]:
    """Return the least and the mean curvature, scaled to a matching spot's height."""
    scale = -4 * sigma**2
    xx = cv2.Sobel(smooth, -1, 2, 0, ksize=1, scale=scale)
    yy = cv2.Sobel(smooth, -1, 0, 2, ksize=1, scale=scale)
    xy = cv2.Sobel(smooth, -1, 1, 1, ksize=3, scale=scale / 4)
    mean = cv2.addWeighted(xx, 0.5, yy, 0.5, 0)
    return mean - np.sqrt((xx - mean) ** 2 + xy**2), mean

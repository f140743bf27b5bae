"""Round marks: pimples, red and dark spots, moles and freckles."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.arrays import Density, Floats, Mask, Points
from engine.face.anatomy import relief
from engine.raster import GREY, blur, distance_to, masked_blur, mix, resize, shrink, smoothstep
from engine.site import Site

_COARSE = 2  # spots are sought at half the analysis scale
_SIGMAS = (0.008, 0.0125, 0.019, 0.028, 0.04)  # eye distances: spots of about 2 to 10 mm
_REDNESS = (-0.85, 1.5, -0.65)  # blood's mark on density; shade, sheen and melanin barely move it
_RING = np.exp(2j * np.pi * np.arange(12) / 12)
_RING_SIGMAS = 2.8
_LEAST_PEAK = 1.4  # times the skin's own mottle
_USUAL_STANDING = (5.2, 6.2)  # likewise; the faintest red and brown spots that show by default
_PLAIN_TO_SEE = 0.24  # density
_DARK_SKIN = 2.0  # density
_CRISP_AS_A_MOLE = 0.38
_CROP_SIZE = 3  # pink spots
_CROP_REACH = 0.35  # eye distances
_FRECKLES = 24
_FAINTEST_FLUSH = 1.0


@dataclass(frozen=True)
class Spot:
    x: float  # analysis pixels
    y: float
    radius: float
    darkness: float  # density over the skin around
    faintness: float
    is_red: bool
    is_mole: bool


@dataclass(frozen=True, eq=False)
class _Peaks:
    """Candidates, one to a row."""

    points: Points
    sigma: Floats
    contrast: Floats  # (N, 3) density over the skin around
    rise: Floats  # (N, 2) of darkness and redness over nearly all of the ring around
    mottle: Floats  # (N, 2) the same two's variation in the skin nearby


def find_spots(site: Site) -> list[Spot]:
    """Return the spots on the site's skin, the clearest first."""
    density = shrink(site.density, _COARSE)
    skin, unit = resize(site.skin, density.shape), site.unit / _COARSE
    if not skin[::3, ::3].any():
        return []
    density = np.where(skin[..., None], density, masked_blur(density, skin, 0.032 * unit))
    room = distance_to(~skin)
    found = [_peaks(density, skin, room, sigma * unit, unit) for sigma in _SIGMAS]
    peaks = _Peaks(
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
    return _judge(peaks, float(np.median(mix(density, GREY)[skin])), site)


def _peaks(density: Density, skin: Mask, room: Floats, sigma: float, unit: float) -> _Peaks:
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
    rows, columns = np.nonzero(candidates & (room > 1.2 * sigma + 0.008 * unit))

    around = _nearest(smooth, (columns + 1j * rows)[:, None] + _RING * _RING_SIGMAS * sigma)
    # Opposite points cancel the slope of the light. A line through the ring cancels the rise.
    over = 2 * (smooth[rows, columns][:, None] - (around[:, :6] + around[:, 6:]) / 2)
    rise = over @ np.array([GREY, _REDNESS], np.float32).T
    # Lashes, stray brow hairs and the ends of grooves crowd the skin's edge.
    in_the_open = 0.4 + 0.6 * smoothstep(room[rows, columns], sigma, 2 * sigma + 0.035 * unit)
    return _Peaks(
        points=np.column_stack([columns, rows]).astype(np.float32),
        sigma=np.full(len(rows), sigma, np.float32),
        contrast=over.mean(1),
        rise=np.minimum(1.4 * rise.min(1), (rise.min(1) + rise.mean(1)) / 2) * in_the_open[:, None],
        mottle=np.column_stack([mottle[rows, columns] for mottle in mottles]),
    )


def _nearest(image: Floats, places: NDArray[np.inexact]) -> Floats:
    """Return the image's pixels nearest to places given as x + iy."""
    rows = np.clip(np.rint(places.imag), 0, image.shape[0] - 1).astype(np.intp)
    columns = np.clip(np.rint(places.real), 0, image.shape[1] - 1).astype(np.intp)
    return image[rows, columns]


def _roundness(smooth: Floats, sigma: float) -> tuple[Floats, Floats]:
    """Return the least and the mean curvature, scaled to a matching spot's height."""
    scale = -4 * sigma**2
    xx = cv2.Sobel(smooth, -1, 2, 0, ksize=1, scale=scale)
    yy = cv2.Sobel(smooth, -1, 0, 2, ksize=1, scale=scale)
    xy = cv2.Sobel(smooth, -1, 1, 1, ksize=3, scale=scale / 4)
    mean = (xx + yy) / 2
    return mean - np.sqrt((xx - mean) ** 2 + xy**2), mean


def _judge(peaks: _Peaks, skin_darkness: float, site: Site) -> list[Spot]:
    red, green, blue = peaks.contrast.T
    darkness, size = peaks.contrast.mean(1), peaks.sigma * _COARSE / site.unit
    # Blood takes green and spares red; melanin takes more the bluer the light.
    blood = (green - (red + blue) / 2) / np.maximum(np.linalg.norm(peaks.contrast, axis=1), 1e-6)
    is_red = blood > np.minimum(0.06 + 0.3 * darkness**2, 0.16)

    # To count, a spot stands out from this skin's own mottle and is plain to the eye.
    standing = np.hypot(*np.maximum(peaks.rise / peaks.mottle, 0).T)
    visible = np.hypot(np.maximum(darkness, 0), 1.6 * np.maximum(green - red, 0))
    visible *= np.sqrt(np.minimum(size / _SIGMAS[1], 1))
    strength = (
        standing
        / np.where(is_red, *_USUAL_STANDING)
        * np.minimum(visible / _PLAIN_TO_SEE, 1.3) ** 0.8
    )
    faintness = 0.5 - 0.8 * np.log2(np.maximum(strength, 1e-6))
    faintness[size > _SIGMAS[-2] * 1.1] += 0.35  # mostly shape at this size, unless round a pimple
    # Acne comes in crops. Among pimples, a mark too faint or too dull to count alone is one more.
    kept, _ = _strongest_of_each(peaks, faintness, is_red)
    pinkish = (blood > 0.04) & (darkness < 0.42) & (size < _SIGMAS[2] * 1.1)
    pinkish &= visible > 0.8 * _PLAIN_TO_SEE
    crop = peaks.points[[n for n in kept if pinkish[n] and faintness[n] < 0.85]]
    apart = np.linalg.norm(peaks.points[pinkish, None] - crop, axis=2) * _COARSE / site.unit
    in_crop = np.flatnonzero(pinkish)[(apart < _CROP_REACH).sum(1) >= _CROP_SIZE]
    # Company makes a mark count, but not so plainly that it would outrank a line through it.
    own = faintness[in_crop]
    faintness[in_crop] = np.minimum(own, np.maximum(own - 0.55, 0.4))
    is_red[in_crop] = True
    kept, outlines = _strongest_of_each(peaks, faintness, is_red)

    # A mole is deep and has an edge; the mark that a pimple leaves is soft. On dark skin such
    # marks are how acne shows. Where brown spots abound they are freckles, and the person's own.
    soft = (size > _SIGMAS[1] * 1.1) & (darkness < 0.35)
    if skin_darkness > _DARK_SKIN:
        soft = darkness < 0.6
    freckled = np.count_nonzero(~is_red[kept] & (faintness[kept] <= 0.5)) > _FRECKLES
    is_mole = ~is_red & (freckled | ~soft)

    centres = (peaks.points + 0.5) * _COARSE - 0.5
    # Some moles are as pink as a pimple. But a pimple fades into the skin, and a mole ends.
    alone = ~np.isin(kept, in_crop)
    is_mole[kept] |= (
        alone & (blood[kept] < 0.18) & (_crispness(site, centres[kept]) > _CRISP_AS_A_MOLE)
    )
    return [
        Spot(
            x=float(centres[outline, 0]),
            y=float(centres[outline, 1]),
            radius=1.7 * _COARSE * float(peaks.sigma[outline]),
            darkness=float(darkness[n]),
            faintness=float(faintness[n]),
            is_red=bool(is_red[n] and not is_mole[n]),
            is_mole=bool(is_mole[n]),
        )
        for n, outline in zip(kept, outlines, strict=True)
    ]


def _crispness(site: Site, centres: Points) -> Floats:
    """Return the drop in density over the steepest 0.75 mm of each spot's edge.

    It counts up to double where that is the spot's whole height.
    """
    if not len(centres):
        return np.zeros(0, np.float32)
    green = blur(mix(site.density, (0, 1, 0)), 0.7)
    rays = np.outer(_RING, np.arange(20))
    profiles = _nearest(green, (centres[:, 0] + 1j * centres[:, 1])[:, None, None] + rays)
    height = profiles[..., :3].mean((1, 2)) - np.median(profiles[..., 15:], axis=(1, 2))
    drop = np.median((profiles[..., :11] - profiles[..., 3:14]).max(2), axis=1)
    return drop * (1 + np.clip(drop / np.maximum(height, 1e-3), 0, 1))


def _strongest_of_each(
    peaks: _Peaks, faintness: Floats, is_red: Mask
) -> tuple[list[int], list[int]]:
    """One spot answers at several scales. Return the best peak of each, the clearest first.

    Also return the peak that outlines each: for a pimple, that of the flush around it.
    """
    kept, outlines, taken = [], [], faintness > 1
    flushes = is_red & (faintness < _FAINTEST_FLUSH)
    for index in np.argsort(faintness, kind="stable")[: np.count_nonzero(~taken)].tolist():
        if taken[index]:
            continue
        apart = np.linalg.norm(peaks.points - peaks.points[index], axis=1)
        # A spot shows at twice its size too, but weaker: only a real flush keeps its height.
        flush = flushes & (apart < peaks.sigma) & (peaks.rise[:, 1] > 0.85 * peaks.rise[index, 1])
        flush &= ~taken & is_red[index] & (peaks.sigma > peaks.sigma[index])
        outline = int(np.argmax(peaks.sigma * flush)) if flush.any() else index
        kept.append(index)
        outlines.append(outline)
        taken |= apart < 1.1 * (peaks.sigma + peaks.sigma[index])
    return kept, outlines

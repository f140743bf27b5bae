"""Which round peaks are spots, and of what kind: pimples, dark marks, moles and freckles."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import GREY, blur, mix, pixels_at
from engine.detection.peaks import RING, SIGMAS, STEP, Peaks, find_peaks
from engine.recipe import USUAL_SENSITIVITY
from engine.scene.site import Site

# The faintest red and brown spots that show by default, over the skin's own mottle.
_USUAL_STANDING = (5.2, 6.2)
_PLAIN_TO_SEE = 0.24  # density
_SHAPE_PENALTY = 0.35  # faintness; the largest peaks are mostly shape, unless round a pimple
_FAINTEST_FLUSH = 1.0
_WIDEST_FLUSH = 2.5  # times its pimple
# A shadow is red too, but lopsided. Healing it would cut a hole in a fold, a dimple or the jaw.
_MOST_LOPSIDED = 0.007  # density, times the size

# Blood is the share of a peak's contrast that has its colour.
_RED_BLOOD = 0.06, 0.16  # that makes a shallow spot red, and a deep one
_PINK_BLOOD = 0.04
_MOST_BLOOD_IN_A_MOLE = 0.18

# Acne comes in crops. Among pimples, a mark too faint or too dull to count alone is one more.
_CROP_SIZE = 3  # pink spots
_CROP_REACH = 0.35  # eye distances
_DEEPEST_IN_A_CROP = 0.42  # density
_MOST_LOPSIDED_IN_A_CROP = 0.28
_FAINTEST_IN_A_CROP = 0.85
_COMPANY = 0.55  # faintness taken off
_CLEAREST_BY_COMPANY = 0.4  # any clearer, and it would outrank a line through it

_DARK_SKIN = 2.0  # density
_DEEPEST_SOFT_MARK = 0.35  # density
_DEEPEST_ON_DARK_SKIN = 0.6
_CRISP_AS_A_MOLE = 0.38
_FRECKLES = 24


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
class _Looks:
    """How each peak strikes the eye."""

    size: Floats  # its sigma in eye distances
    darkness: Floats
    blood: Floats
    visibility: Floats  # 1 is plain to see


def find_spots(site: Site) -> list[Spot]:
    """Return the spots on the site's skin, the clearest first."""
    peaks = find_peaks(site)
    if peaks is None:
        return []
    looks = _looks(peaks, site.unit)
    shallow, deep = _RED_BLOOD
    is_red = looks.blood > np.minimum(shallow + 0.3 * looks.darkness**2, deep)
    faintness = _faintness(peaks, looks, is_red)

    in_crop = _in_crop(peaks, looks, faintness, is_red, site.unit)
    in_company = np.minimum(faintness, np.maximum(faintness - _COMPANY, _CLEAREST_BY_COMPANY))
    faintness, is_red = np.where(in_crop, in_company, faintness), is_red | in_crop
    kept, outlines = _strongest_of_each(peaks, faintness, is_red)

    centres = (peaks.points + 0.5) * STEP - 0.5
    # Where brown spots abound they are freckles, and the person's own.
    freckled = np.count_nonzero(~is_red[kept] & (faintness[kept] <= USUAL_SENSITIVITY)) > _FRECKLES
    is_mole = ~is_red & (freckled | ~_is_soft(looks, site))
    # Some moles are as pink as a pimple. But a pimple fades into the skin, and a mole ends.
    crisp = _crispness(site, centres[kept]) > _CRISP_AS_A_MOLE
    is_mole[kept] |= crisp & ~in_crop[kept] & (looks.blood[kept] < _MOST_BLOOD_IN_A_MOLE)
    return [
        Spot(
            x=float(centres[outline, 0]),
            y=float(centres[outline, 1]),
            radius=1.7 * STEP * float(peaks.sigma[outline]),
            darkness=float(looks.darkness[n]),
            faintness=float(faintness[n]),
            is_red=bool(is_red[n] and not is_mole[n]),
            is_mole=bool(is_mole[n]),
        )
        for n, outline in zip(kept, outlines, strict=True)
    ]


def _looks(peaks: Peaks, unit: float) -> _Looks:
    red, green, blue = peaks.contrast.T
    darkness, size = peaks.contrast.mean(1), peaks.sigma * STEP / unit
    # Blood takes green and spares red; melanin takes more the bluer the light.
    blood = (green - (red + blue) / 2) / np.maximum(np.linalg.norm(peaks.contrast, axis=1), 1e-6)
    visible = np.hypot(np.maximum(darkness, 0), 1.6 * np.maximum(green - red, 0))
    visible *= np.sqrt(np.minimum(size / SIGMAS[1], 1))
    return _Looks(size, darkness, blood, visible / _PLAIN_TO_SEE)


def _above_scale(looks: _Looks, index: int) -> Mask:
    return looks.size > 1.1 * SIGMAS[index]


def _faintness(peaks: Peaks, looks: _Looks, is_red: Mask) -> Floats:
    """To count, a spot stands out from this skin's own mottle and is plain to the eye."""
    standing = np.hypot(*np.maximum(peaks.rise / peaks.mottle, 0).T)
    strength = standing / np.where(is_red, *_USUAL_STANDING)
    strength *= np.minimum(looks.visibility, 1.3) ** 0.8
    faintness = USUAL_SENSITIVITY - 0.8 * np.log2(np.maximum(strength, 1e-6))
    faintness += _SHAPE_PENALTY * _above_scale(looks, 3)
    return np.where(peaks.lopsidedness * looks.size > _MOST_LOPSIDED, np.inf, faintness)


def _in_crop(peaks: Peaks, looks: _Looks, faintness: Floats, is_red: Mask, unit: float) -> Mask:
    pink = (looks.blood > _PINK_BLOOD) & (looks.darkness < _DEEPEST_IN_A_CROP)
    pink &= ~_above_scale(looks, 2) & (looks.visibility > 0.8)
    pink &= peaks.lopsidedness < _MOST_LOPSIDED_IN_A_CROP
    spots, _ = _strongest_of_each(peaks, faintness, is_red)
    crop = peaks.points[[n for n in spots if pink[n] and faintness[n] < _FAINTEST_IN_A_CROP]]
    apart = np.linalg.norm(peaks.points[pink, None] - crop, axis=2) * STEP / unit
    pink[pink] = (apart < _CROP_REACH).sum(1) >= _CROP_SIZE
    return pink


def _is_soft(looks: _Looks, site: Site) -> Mask:
    """A mole is deep and small; the mark that a pimple leaves is not. On dark skin acne is such."""
    if np.median(mix(site.density[::STEP, ::STEP], GREY)[site.skin[::STEP, ::STEP]]) > _DARK_SKIN:
        return looks.darkness < _DEEPEST_ON_DARK_SKIN
    return _above_scale(looks, 1) & (looks.darkness < _DEEPEST_SOFT_MARK)


def _crispness(site: Site, centres: Points) -> Floats:
    """Return the drop in density over the steepest 0.75 mm of each spot's edge.

    It counts up to double where that is the spot's whole height.
    """
    if not len(centres):
        return np.zeros(0, np.float32)
    green = blur(mix(site.density, (0, 1, 0)), 0.7)
    rays = np.outer(RING, np.arange(20))
    profiles = pixels_at(green, (centres[:, 0] + 1j * centres[:, 1])[:, None, None] + rays)
    height = profiles[..., :3].mean((1, 2)) - np.median(profiles[..., 15:], axis=(1, 2))
    drop = np.median((profiles[..., :11] - profiles[..., 3:14]).max(2), axis=1)
    return drop * (1 + np.clip(drop / np.maximum(height, 1e-3), 0, 1))


def _strongest_of_each(
    peaks: Peaks, faintness: Floats, is_red: Mask
) -> tuple[list[int], list[int]]:
    """Return the best peak of each spot, the clearest first.

    Also return the peak that outlines each: for a pimple, that of the flush around it.
    """
    seen = np.flatnonzero(faintness <= 1)
    (x, y), sigma, redness = peaks.points[seen].T, peaks.sigma[seen], peaks.rise[seen, 1]
    flushes = is_red[seen] & (faintness[seen] < _FAINTEST_FLUSH)
    kept, outlines, taken = [], [], np.zeros(len(seen), np.bool_)
    for n in np.argsort(faintness[seen], kind="stable").tolist():
        if taken[n]:
            continue
        apart, outline = np.hypot(x - x[n], y - y[n]), n
        if is_red[seen[n]]:
            # A spot shows at twice its size too, but weaker: only a real flush keeps its height.
            flush = flushes & ~taken & (apart < sigma) & (redness > 0.85 * redness[n])
            flush &= (sigma > sigma[n]) & (sigma < _WIDEST_FLUSH * sigma[n])
            outline = int(np.argmax(sigma * flush)) if flush.any() else n
        kept.append(n)
        outlines.append(outline)
        taken |= apart < 1.1 * (sigma + sigma[n])
    return seen[kept].tolist(), seen[outlines].tolist()

"""Three ways to blend faces of one shape into a prototype (Tiddeman et al.)."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.progress import Progress, silent
from engine.core.raster import GREY, blur, mix, resize, times
from engine.recipe import BlendMethod
from engine.tools.aging import _mrf
from engine.tools.aging.wavelet import decompose, reconstruct

MOST_EXAMPLES = 40

_LEVELS = 5
_TEXTURED_LEVELS = 4  # the coarsest is averaged, so that no one's shading shapes the face
_NEIGHBOURS = 12 + 9
_MAGNITUDE_SIGMA = 2.0
_MOST_SCANS = 4
_MOST_OVER_EVEN = 2.5  # one person's share, over an even one
_HANDICAP = 3.0
_FAIRNESS = 0.8
_MOST_CONTRAST = 1.0  # power, over the usual; what is rougher is a hair or a mole
_FEWEST_AT_A_PLACE = 4  # with fewer examples to choose from, a place gets no texture


@dataclass(frozen=True, eq=False)
class Blend:
    density: Density
    shares: Floats  # of the coefficients, for each example


def blend(
    images: Sequence[Density],
    weights: Sequence[Floats],
    *,
    method: BlendMethod = "mrf",
    progress: Progress = silent,
) -> Blend:
    """Blend aligned images. Where an image's weight is 0 it has no part in the result.

    "average" blurs all texture away. "magnitude" scales the average's wavelets up to the usual
    size. "mrf" picks for each coefficient the likeliest one, given those picked around it.
    """
    totals = np.array([weight.sum() for weight in weights], np.float32)
    shares = totals / max(totals.sum(), 1e-6)
    mean = _mean(images, weights)
    if method == "average":
        return Blend(mean, shares)

    pyramids = [decompose(image, _TEXTURED_LEVELS).bands for image in images]
    result = decompose(mean, _LEVELS)
    chooser = _Chooser(len(images))
    for level in reversed(range(_TEXTURED_LEVELS)):
        progress(0.25**level * 0.25, "Blending faces")
        shape = result.bands[level][0].shape[:2]
        known = [resize(weight, shape) for weight in weights]
        for axis, band in enumerate(result.bands[level]):
            examples = [bands[level][axis] for bands in pyramids]
            if method == "mrf":
                band[:] = chooser.choose(examples, known, level, axis)
            else:
                band[:] = _rescaled(band, examples, known)
    if method == "mrf":
        shares = chooser.counts / max(chooser.counts.sum(), 1)
    return Blend(reconstruct(result), shares.astype(np.float32))


def _mean(images: Sequence[Floats], weights: Sequence[Floats]) -> Floats:
    # A trace of weight everywhere leaves the plain mean where no image has any.
    floored = [weight + np.float32(1e-4) for weight in weights]
    total = sum(times(image, weight) for image, weight in zip(images, floored, strict=True))
    return times(np.asarray(total), 1 / np.sum(floored, axis=0))


def _rescaled(band: Floats, examples: Sequence[Floats], weights: Sequence[Floats]) -> Floats:
    usual = _mean([np.abs(mix(example, GREY)) for example in examples], weights)
    own = blur(np.abs(mix(band, GREY)), _MAGNITUDE_SIGMA)
    return times(band, blur(usual, _MAGNITUDE_SIGMA) / np.maximum(own, np.float32(1e-6)))


class _Chooser:
    """Runs algorithm 1 from coarse to fine, and carries each level's neighbourhood to the next."""

    def __init__(self, count: int) -> None:
        self.counts = np.zeros(count)
        self._handicaps = np.zeros(count, np.float32)
        self._coarser: dict[int, list[Floats]] = {0: [], 1: []}  # by axis: squared distances

    def choose(
        self, examples: Sequence[Floats], weights: Sequence[Floats], level: int, axis: int
    ) -> Floats:
        count, coarser = len(examples), self._coarser[axis]
        grey = [mix(example, GREY) for example in examples]
        deviation = np.sqrt(blur(_mean([band * band for band in grey], weights), 2.0)) + 1e-4
        # Silverman's rule for the neighbourhood's dimension, widened at the coarser levels.
        dimension = _NEIGHBOURS + max(len(coarser) - 1, 0)
        smoothing = (1 + 0.5 * level) * (4 / (count * (dimension + 2))) ** (1 / (dimension + 4))

        values = np.stack(grey, axis=-1)
        prior = np.stack(weights, axis=-1)
        prior *= prior > 0.5
        # The nearest neighbourhood is always that of the smoothest skin. Allow for what each
        # example's own contrast adds to its distance, or one soft photo takes the whole face.
        contrast = cv2.blur(np.square(values / deviation[..., None]), (9, 9)).reshape(values.shape)
        context = np.minimum(contrast, _MOST_CONTRAST) * np.float32(-_FAIRNESS * 12)
        for steps, distances in enumerate(reversed(coarser)):
            if steps == 0:  # 3 × 3 in the level above, and one coefficient in each beyond it
                distances = cv2.boxFilter(distances, -1, (3, 3), normalize=False)
            context += cv2.resize(
                distances, values.shape[1::-1], interpolation=cv2.INTER_NEAREST
            ).reshape(values.shape)
        covered = np.count_nonzero(prior, axis=-1) >= min(count, _FEWEST_AT_A_PLACE)
        chosen = np.zeros(values.shape[:2], np.uint8)
        for _ in range(_MOST_SCANS):
            _mrf.choose(values, context + self._handicaps, prior, deviation, smoothing, chosen)
            counts = np.bincount(chosen[covered], minlength=count)
            excess = counts * count / max(counts.sum(), 1)
            if excess.max() <= _MOST_OVER_EVEN:
                break
            # The scan has locked onto somebody. Hold them back, and scan again.
            self._handicaps += _HANDICAP * np.log(np.maximum(excess / 1.5, 1), dtype=np.float32)
        self.counts += counts

        own = np.take_along_axis(values, chosen[..., None], axis=-1)
        coarser.append(
            np.square((values - own) / deviation[..., None])
            - np.float32(_FAIRNESS) * np.minimum(contrast, _MOST_CONTRAST)
        )
        result = np.zeros_like(examples[0])
        for index, example in enumerate(examples):
            cv2.copyTo(example, ((chosen == index) & covered).view(np.uint8), result)
        return result

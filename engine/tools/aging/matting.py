"""How much of each pixel is hair, at the photo's own resolution.

The parser's outline is good to a few millimetres. Round each place on it, the pixels that are
surely hair and surely not are told apart by a linear function of their colour, as in a guided
filter. That function then decides the pixels between them, down to single strands.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.geometry import Grid
from engine.core.raster import blur, dilate, erode, mix, resize, shrink, smoothstep, times
from engine.scene.site import Roi

# In eye distances.
_DOUBT = 0.035
_WINDOW = 0.07
_STEP = 3  # of the analysis image, at which the function is fitted
_NOISE = 0.012**2  # variance, of the root of the light
_APART = 2.0, 9.0  # squared deviations between hair and the rest, over which colour takes over


@dataclass(frozen=True, eq=False)
class Matte:
    roi: Roi
    function: Floats  # (H, W, 4) a weight for the root of each channel's light, and a constant
    limits: Floats  # (H, W, 2) the least and the most that the share can be

    def on(self, grid: Grid, light: Floats) -> Floats:
        """Return the share of hair in the pixels of a grid, whose light is given."""
        roots = cv2.cvtColor(np.sqrt(light), cv2.COLOR_RGB2RGBA)  # the fourth channel is 1
        by_colour = mix(self.roi.sample(self.function, grid) * roots, (1, 1, 1, 1))
        least, most = cv2.split(self.roi.sample(self.limits, grid))
        return least + (most - least) * smoothstep(by_colour, 0.1, 0.9)


def matte_of(roi: Roi, share: Floats, stubbled: Floats) -> Matte:
    """Refine the parser's `share` of the analysis image. What is `stubbled` counts as hair."""
    doubt = _DOUBT * roi.unit
    inside, outside = erode(share > 0.6, doubt / 2), erode(share < 0.3, doubt / 2)
    roots = np.exp(roi.density * np.float32(-0.5))
    sigma = _WINDOW * roi.unit / _STEP
    (hair, hair_spread), (rest, rest_spread) = (
        _moments(roots, sure.astype(np.float32), sigma) for sure in (inside, outside)
    )
    spread = (hair_spread + rest_spread) / 2 + _NOISE * np.eye(3, dtype=np.float32)
    weights = np.linalg.solve(spread, (hair - rest)[..., None])[..., 0]  # Fisher's discriminant
    apart = (weights * (hair - rest)).sum(2)
    weights = times(weights, 1 / np.maximum(apart, 1))
    function = np.dstack([weights, -(weights * rest).sum(2)]).astype(np.float32)

    trust = resize(smoothstep(apart, *_APART), roi.shape)
    # Where colour cannot tell, it is better to stop short than to paint the backdrop.
    by_parser = smoothstep(blur(share, doubt / 3), 0.45, 0.95)
    core = smoothstep(blur(erode(share > 0.6, 1.5 * doubt), doubt), 0.3, 0.95)
    rim = smoothstep(blur(dilate(share > 0.4, 1.5 * doubt), doubt / 2), 0.2, 0.9)
    limits = [by_parser + trust * (limit - by_parser) for limit in (core, rim)]
    return Matte(
        roi,
        resize(function, roi.shape),
        cv2.merge([np.maximum(limit, stubbled) for limit in limits]),
    )


def _moments(values: Floats, where: Floats, sigma: float) -> tuple[Floats, Floats]:
    """Return the local mean and covariance over `where`, at a step of `_STEP`."""

    def summed(image: Floats) -> Floats:
        return _long_tailed_blur(shrink(image, _STEP), sigma)

    weighed, count = times(values, where), summed(where) + np.float32(1e-6)
    mean = times(summed(weighed), 1 / count)
    products = np.stack([summed(times(weighed, channel)) for channel in cv2.split(values)], axis=2)
    return mean, products / count[..., None, None] - mean[..., None] * mean[..., None, :]


def spread_from(density: Density, where: Floats, sigma: float) -> Density:
    """Return the local mean over `where`, carried on past its edge."""
    small, weight = shrink(times(density, where), _STEP), shrink(where, _STEP)
    mean = small.sum((0, 1)) / max(float(weight.sum()), 1e-6)
    total, count = (_long_tailed_blur(each, sigma / _STEP) for each in (small, weight))
    trace = np.float32(1e-5)  # of the overall mean, which is all that far places get
    return resize(times(total + trace * mean, 1 / (count + trace)), where.shape)


def _long_tailed_blur(image: Floats, sigma: float) -> Floats:
    """A faint, wider blur gives a value to places that the first does not reach."""
    return blur(image, sigma) + 0.02 * blur(image, 4 * sigma)

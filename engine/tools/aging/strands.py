"""Single hairs: the photo's own where it shows them, and others combed along them."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.core.arrays import Floats
from engine.core.geometry import Grid
from engine.core.raster import GREY, blur, masked_blur, mix, resize, shrink, smoothstep, times
from engine.scene.site import Roi, Site
from engine.tools.aging.combing import clouds, combed, grain_of, unit_steps

_FINEST_UNIT = 520  # pixels in an eye distance, at which one is about a hair wide
_MOST_PIXELS = 2e6
# In eye distances.
_STRIDES = (0.006, 0.018, 0.045)
_FLOW = 0.025
_LOCK = 0.016

_CRISP = 0.02, 0.1  # fine contrast of density, from hair that is out of focus to hair that is in


@dataclass(frozen=True, eq=False)
class Strands:
    roi: Roi
    values: Floats  # of deviation about 1; the higher, the sooner a hair turns white

    def on(self, grid: Grid) -> tuple[Floats, float]:
        """Return the values, and the share of their deviation that is too fine for the grid."""
        step = max(int(grid.step * self.roi.zoom), 1)
        return self.roi.sample(shrink(self.values, step), grid, step=step), 1 - step**-0.5


def strands_of(site: Site, hair: Floats, short: Floats) -> Strands:
    """`hair` is its share of the site's analysis image, and `short` that of beard and brows."""
    affordable = site.eye_distance * np.sqrt(_MOST_PIXELS / site.box.area)
    roi = Roi(site.photo, site.box, site.eye_distance, most_unit=min(_FINEST_UNIT, affordable))
    unit, random = roi.unit, np.random.default_rng(0)
    # The noise of deep shadows must not pass for hairs.
    brightness = np.log(mix(np.exp(-roi.density), GREY) + np.float32(0.01))
    own = brightness - blur(brightness, max(0.007 * unit, 1.2))
    contrast = np.sqrt(masked_blur(resize(own * own, site.shape), hair, 0.05 * site.unit))

    grain = grain_of(own, _FLOW * site.unit, site.shape)
    # Where the photo shows no strands, they run as the locks do, or else along the outline.
    locks = grain_of(mix(site.density, GREY), 3 * _FLOW * site.unit)
    outline = grain_of(blur(hair, 0.1 * site.unit), 0.15 * site.unit)
    grain = times(grain, smoothstep(contrast, *_CRISP))
    grain = blur(grain + 0.35 * locks + 0.3 * outline, _FLOW * site.unit / 2)
    curly = smoothstep(cv2.magnitude(*cv2.split(grain)), 0.75, 0.2) * smoothstep(contrast, *_CRISP)
    straight = (1 - curly) * (1 - 0.7 * short)
    # A step may point either way, so enlarging must not blend two.
    steps = times(unit_steps(grain), 0.1 + 0.9 * straight)
    steps = cv2.resize(steps, roi.shape[::-1], interpolation=cv2.INTER_NEAREST)

    noise = random.standard_normal(roi.shape, np.float32) + 0.07 * clouds(
        roi.shape, _LOCK * unit, random
    )
    own = (own / resize(contrast + np.float32(0.02), roi.shape)).clip(-2.5, 2.5)
    drawn = combed(noise + 0.1 * own, steps, [max(stride * unit, 1) for stride in _STRIDES])
    drawn /= np.sqrt(blur(drawn * drawn, 0.08 * unit)) + np.float32(1e-6)
    in_focus = resize(0.65 + 0.2 * smoothstep(contrast, *_CRISP), roi.shape)
    # A new ROI, so that the density of this one is not kept.
    return Strands(replace(roi), drawn * in_focus + 0.3 * own)

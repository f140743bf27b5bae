"""The skin's own lines, bags and blotches, which the years deepen or fade."""

from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import GREY, blur, by_label, feather, mix, smoothstep, times
from engine.detection.pipeline import find_all_spots
from engine.scene.site import Site
from engine.tools.aging.bands import SIGMAS, STEP, bands_of, power_of
from engine.tools.aging.combing import grain_of
from engine.tools.aging.keys import Key
from engine.tools.aging.skin import AgeingSkin

# Salience is 0 on calm skin, 1 at a zone's usual contrast, and 2 more for each doubling of that.
_MOST_FADED = 4.0  # past this, a deep crease would end up fainter than a shallow one
_MOST_DEEPENED = 0.7  # new lines bring the rest of the contrast
# Old sitters' portraits are retouched, so the fit understates what lined skin has to lose.
# By band; pores fade less than the fit says, or the skin turns to plastic.
_GAINS = 0.5, 1.2, 2.0, 2.0, 1.8
_IN_LINES = 0.25, 0.7  # coherence
_FAINTEST_MOLE = 0.7  # on smoothed skin even a faint one would be missed
_SHADING_UNSEEN = 0.06  # density that the average face may change where this one shows no cause


def unmarked(site: Site) -> Floats:
    """Return 0 on moles, scars and birthmarks, which belong to the person at any age."""
    found = find_all_spots(site)
    own = found.of_kind("mole", "scar") & (found.faintness <= _FAINTEST_MOLE)
    return feather(~(by_label(own, found.labels) | found.personal), site.mm)


class OwnDetail:
    """Each band is scaled by the ratio of the two ages' contrasts, to the power of its salience.

    So the deepest creases change most in every zone, and calm skin keeps its pores.
    """

    def __init__(
        self, skin: AgeingSkin, density: Density, age: float, free: Floats | float
    ) -> None:
        """`free` is 0 on what must stay as it is."""
        self._skin, self._age, self._extent = skin, age, skin.extent * free
        site = skin.site
        self._bands, self._salience = bands_of(density, site.skin, site.unit), []
        for band, sigma, usual in zip(self._bands, SIGMAS, skin.power(age), strict=False):
            power = blur(power_of(band) * site.skin, sigma * site.unit) / skin.enlarged(usual)
            # Hard light, a sharp lens and noise raise the contrast of all the skin.
            level = np.median(power[::STEP, ::STEP][site.skin[::STEP, ::STEP]]) + np.float32(1e-3)
            self._salience.append(np.log2(1 + power / level))

    @cached_property
    def _in_lines(self) -> Floats:
        """1 where detail runs one way. Pimples and freckles do not, and so do not deepen."""
        grain = grain_of(
            mix(self._bands[1] + self._bands[2], GREY), SIGMAS[2] * self._skin.site.unit
        )
        return smoothstep(np.hypot(*cv2.split(grain)), *_IN_LINES)

    def key(self, years: float) -> Key:
        skin, limit = self._skin, _MOST_DEEPENED if years > 0 else _MOST_FADED
        log_ratios = skin.mean(np.log(skin.power(self._age + years) / skin.power(self._age))) / 2
        extent = self._extent * self._in_lines if years > 0 else self._extent
        pores, *gains = (
            (cv2.exp(np.tanh(salience / limit) * (limit * ratio)) - 1) * extent
            for salience, ratio in zip(
                self._salience, log_ratios[:-1] * np.array(_GAINS, np.float32), strict=True
            )
        )
        change, rest = np.zeros_like(self._bands[0]), np.zeros_like(self._bands[0])
        for band, gain in zip(self._bands[1:], gains, strict=True):
            change += times(band, gain)
            rest += band
        if years < 0:
            # Lifting the average face's bag where this face has none would leave a pale crescent.
            lift = skin.shading * np.float32(years * _GAINS[-2])
            room = np.maximum(-np.sign(lift) * mix(rest + change, GREY), 0) / 2 + _SHADING_UNSEEN
            change += skin.shaded(room * np.tanh(lift / room))
        return Key(change, pores)

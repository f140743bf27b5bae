"""A younger face: lines and bags fade, and pores and the skin's faint mottle stay."""

import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.progress import Progress, part
from engine.core.raster import GREY, mix, times
from engine.recipe import YOUNGEST_SHIFT
from engine.tools.aging.keys import Key, Keys, keeping_tone
from engine.tools.aging.own_skin import OwnSkin, structure
from engine.tools.healing.repair import plan_repair

YOUNGER_YEARS = (YOUNGEST_SHIFT * 2 / 3, YOUNGEST_SHIFT)

# What the two keys take away.
_LINES_GONE = (0.75, 0.9)
_FOLDS_GONE = (0.5, 0.7)
_STRUCTURE_GONE = (0.6, 0.8)
_TREND_GAIN = 1.3

_KEPT_TEXTURE = 0.009  # eye distances; fade what is finer, and the skin turns to plastic
_FORM = 0.15  # eye distances; bags and jowls are no broader
_YOUNG_MOTTLE = 0.035  # density; young skin is this uneven too
_FAINTEST_FADED = 0.75
_PORES_BACK = 0.3  # where a line is healed, and its flanks lose their grain with it
_UNSEEN_FORM = 0.05  # density that the average face may change where this one shows no cause


def younger_face(skin: OwnSkin, dulling: Density | None, progress: Progress) -> Keys:
    """`dulling` is what a year does to eyes, lips and teeth."""
    site, findings = skin.site, skin.findings
    wanted = (findings.faintness <= _FAINTEST_FADED) & ~findings.of_kind("freckle", "hair", "scar")
    repair = plan_repair(findings, wanted, "quilt", part(progress, 0, 0.8))
    keys = []
    for years, lines, folds, gone in zip(
        YOUNGER_YEARS, _LINES_GONE, _FOLDS_GONE, _STRUCTURE_GONE, strict=True
    ):
        progress(0.8, "Smoothing the years away")
        healing, density = np.zeros(site.shape, np.float32), site.density
        if repair:
            strengths = findings.by_kind({"line": lines, "fold": folds, "blemish": lines})
            healing = repair.strength_map(strengths)
            density = repair.smoothed(healing)
        fading = skin.open * (np.float32(0.3) * skin.folds - 1) * np.float32(gone)
        change = times(past_young_mottle(structure(site, density, _KEPT_TEXTURE)), fading)
        form = mix(structure(site, density + change, _KEPT_TEXTURE, _FORM), GREY)
        lift = _as_far_as_seen(skin.trend * np.float32(years * _TREND_GAIN), form)
        change = keeping_tone(change + times(skin.complexion.shadow, lift), skin.whole, site.unit)
        if dulling is not None:
            change += dulling * np.float32(years)
        keys.append(Key(years, change, -healing, healing * _PORES_BACK, healing=healing))
    return Keys(site, keys, repair=repair)


def past_young_mottle(band: Density) -> Density:
    """Return the part of a band of detail that stands out more than young skin's does."""
    contrast = np.abs(mix(band, GREY)) / np.float32(_YOUNG_MOTTLE) + np.float32(1e-6)
    return times(band, 1 - np.tanh(contrast) / contrast)


def _as_far_as_seen(lift: Floats, form: Floats) -> Floats:
    """Lifting the average face's bag where this face has none would leave a pale crescent."""
    room = np.maximum(-np.sign(lift) * form, 0) * np.float32(0.7) + np.float32(_UNSEEN_FORM)
    return room * np.tanh(lift / room)

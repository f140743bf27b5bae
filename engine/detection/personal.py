"""What belongs to the person: kumkum, bridal dots, henna, ink, birthmarks, vitiligo and scars."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import by_label, components, dilate, erode, smoothstep
from engine.detection import planes
from engine.detection.flaws import FlawMap

# Chances.
_SEEN = 0.2  # enough to carry on what is sure elsewhere
_SUSPECT = 0.12, 0.3
_SURE = 0.55
_PLAINER = 3  # a power of the chance, so that 0.82 is only just sure
_USUAL_UNEASE, _UNEASY_SHARE = 0.015, 0.6  # a chance that this share of plain skin stays under
_CREASE = 0.2  # from which it is part of a wrinkle
# In millimetres.
_MARGIN = 0.8
_RIM = 1.5
_OFF_THE_EDGE = 1.5
_WIDEST_HOLE = 3.0  # half of one that the parser may leave in the skin for paint
_SHORTEST_SCAR = 7.0

_LEAST_DARKER, _LEAST_PALER = 0.05, 0.1  # density, from outside its rim to inside
_LARGEST_PATCH = 0.25  # of the skin

_CREASED_QUANTILE = 0.95


@dataclass(frozen=True, eq=False)
class Scar:
    """It stays unless it is clicked."""

    box: Box  # in the analysis image
    shape: Mask  # in the box
    faintness: float = 0.0
    radius: float = 3.0


@dataclass(frozen=True, eq=False)
class Personal:
    untouchable: Mask  # at the analysis scale; only the brush takes it out
    scars: list[Scar]

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Personal":
        return cls(np.zeros(shape, np.bool_), [])

    def cover(self) -> Mask:
        cover = self.untouchable.copy()
        for scar in self.scars:
            cover[scar.box.slices] |= scar.shape
        return cover


def find_personal(flaws: FlawMap, modelled: Mask | None = None) -> Personal:
    """A streak of kumkum is much like a red scar, so both are found first, and then told apart.

    Where the face is `modelled` in streaks and pale patches, a mark must be plain to count.
    """
    painted, scarred = (flaws.chance(plane) for plane in (planes.PERSONAL, planes.SCAR))
    shape = flaws.density.shape[:2]
    if not flaws.skin.any():
        return Personal.none(shape)
    chance = _chance(flaws)
    if modelled is not None:
        chance[modelled[:: planes.STEP, :: planes.STEP]] **= _PLAINER
    # The skin's own edge, with whatever lies beyond it, is much like that of a birthmark.
    whole = erode(dilate(flaws.skin, reach := _WIDEST_HOLE * flaws.mm / planes.STEP), reach)
    sure = (chance > _SURE) & erode(whole, _OFF_THE_EDGE * flaws.mm / planes.STEP)
    if not sure.any():
        return Personal.none(shape)
    pieces, _ = components((chance > _SEEN) & whole)
    is_sure = np.bincount(pieces[sure], minlength=pieces.max() + 1) > 0
    chance = flaws.enlarged(chance * by_label(is_sure, pieces))
    as_scar, creased = map(flaws.enlarged, (scarred - painted, flaws.chance(planes.CREASE)))
    rims = dilate(chance > _SEEN, _MARGIN * flaws.mm)
    labels, boxes = components(_filled(rims, int(whole.sum()) * planes.STEP**2))
    personal = Personal.none(shape)
    for label, tight in enumerate(boxes, 1):
        box = tight.grown(_RIM * flaws.mm) & Box.of(labels)
        at, own = box.slices, labels[box.slices] == label
        core = own & (chance[at] >= chance[at][own].max() / 2)
        step = _step_into(core, flaws.density[at], flaws.mm)
        if step > 0:
            is_mark = step > _LEAST_DARKER and creased[at][core].mean() < _CREASE
        else:  # a highlight dies away, and a wrinkle's lit bank has the wrinkle beside it
            is_mark = (
                -step > _LEAST_PALER and np.quantile(creased[at][own], _CREASED_QUANTILE) < _CREASE
            )
        if not is_mark:
            continue
        if as_scar[at][core].sum() <= 0:
            personal.untouchable[at] |= own
        elif np.hypot(*tight.shape) > (_SHORTEST_SCAR + 2 * _MARGIN) * flaws.mm:
            personal.scars.append(Scar(box, own))
    return personal


def suspicion(flaws: FlawMap) -> Floats:
    """Return, at the analysis scale, from 0 for plain skin to 1 for what may well be personal."""
    chance = cv2.dilate(_chance(flaws), None)
    return flaws.enlarged(smoothstep(chance, *_SUSPECT))


def _chance(flaws: FlawMap) -> Floats:
    """On weathered skin or in hard light the network suspects everything a little, so ask more."""
    chance = np.minimum(flaws.chance(planes.PERSONAL) + flaws.chance(planes.SCAR), 1)
    unease = np.quantile(chance[flaws.skin][::3], _UNEASY_SHARE) / _USUAL_UNEASE
    return chance / (chance + (1 - chance) * np.float32(max(unease, 1) ** 2))


def _step_into(core: Mask, density: Density, mm: float) -> float:
    """Return the largest change of a channel across its rim, which is negative for a pale mark."""
    inner, outer = core & ~erode(core, _RIM * mm), dilate(core, _RIM * mm) & ~core
    if not (inner.any() and outer.any()):
        return 0.0
    step = np.median(density[inner], axis=0) - np.median(density[outer], axis=0)
    return float(np.abs(step).max() * np.sign(step.sum()))


def _filled(rims: Mask, skin_area: int) -> Mask:
    """The network marks only the rim of a wide patch. Add what the rims enclose."""
    pieces, _ = components(~rims)
    areas = np.bincount(pieces.ravel())
    is_open = areas > _LARGEST_PATCH * skin_area
    is_open[np.concatenate([pieces[0], pieces[-1], pieces[:, 0], pieces[:, -1]])] = True
    return rims | ~by_label(is_open, pieces)

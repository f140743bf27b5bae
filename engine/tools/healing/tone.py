"""The tone that skin would have without its marks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Density, Floats, Labels, Mask
from engine.core.raster import GREY, blur, by_label, mix, spread_labels
from engine.core.threads import both
from engine.inpainting.poisson import membrane
from engine.tools.healing.footprint import Footprint

_LINE_WIDTHS = (0.8, 1.0, 1.25)  # to choose from, times the detected sigma
_SPOT_WIDTHS = (0.8, 1.0, 1.25, 1.55, 1.9)
_CELL = 4  # analysis pixels over which a mark's depth is pooled
_INTERCEPT_DOUBT = 1.0  # pixels in a cell that are taken to say it is 0
_HALO_TRUST = 0.35  # once the bells are off
_CORE_TRUST = 0.03  # of that
_BELL_REACH = 3  # sigmas
_LEAST_VARIANCE = np.float32(1e-2)  # of a bell's height in a cell
_LEAST_POWER = 1e-6


def clear_tone(density: Density, footprint: Footprint) -> Density:
    """Stretch the tone across the marks, twice.

    A membrane over wide gaps alone would flatten the lids and whatever else curves under the
    marks. So the first only measures each mark's shading, as a bell across it. With the bells
    taken off, the second can hold on to the skin right up to the cores. Marks first lose the
    density that the network measured, so their bells only take what it missed.
    """
    density = density - footprint.depth
    skirt = np.square(np.square(footprint.into_gap))
    near = 1 - footprint.into_halo
    trust = np.exp(by_label(np.log(footprint.halo_trust), footprint.nearest) * near) * skirt
    trust[footprint.shapeless] = 0
    rough = membrane(density, trust, footprint.area, footprint.skin)

    excess = density - rough
    darkness, rest = mix(excess, GREY), density.copy()
    on_line, bright = (
        by_label(kind, footprint.centres) for kind in (footprint.is_line, footprint.is_bright)
    )

    def fitted(group: Mask, widths: tuple[float, ...], sign: int = 1) -> list[_Bells]:
        centres = footprint.centres * group
        return [_fit_bells(centres, footprint, sign * darkness, widths)] if centres.any() else []

    creases, others = both(
        lambda: fitted(on_line & ~bright, _LINE_WIDTHS),
        lambda: fitted(bright, _LINE_WIDTHS, -1) + fitted(~on_line, _SPOT_WIDTHS),
    )
    for bells in creases + others:
        shading = bells.shading(excess.reshape(-1, 3).take(bells.pixels, axis=0))
        excess.reshape(-1, 3)[bells.pixels] -= shading
        rest.reshape(-1, 3)[bells.pixels] -= shading

    trust = np.exp(np.float32(np.log(_HALO_TRUST)) * near) * np.maximum(skirt, _CORE_TRUST)
    trust[footprint.shapeless] = 0
    return membrane(rest, trust, footprint.area, footprint.skin, guess=rough)


@dataclass(frozen=True, eq=False)
class _Bells:
    shape: tuple[int, ...]
    pixels: NDArray[np.intp]  # flat indices of those near a mark
    height: Floats  # 1 on the mark's centre

    def shading(self, excess: Floats) -> Floats:
        """Return what the bells explain of `excess`, (N, 3), with depths that vary slowly."""
        rows, columns = np.divmod(self.pixels, self.shape[1])
        coarse = -(-self.shape[0] // _CELL), -(-self.shape[1] // _CELL)
        cells = rows // _CELL * coarse[1] + columns // _CELL

        def pooled(values: Floats | None) -> Floats:
            sums = np.bincount(cells, values, coarse[0] * coarse[1])
            return blur(sums.reshape(coarse), 1.0)

        # A regression with an intercept: in a dense fan the first membrane hangs too low.
        count, bell = pooled(None) + _INTERCEPT_DOUBT, pooled(self.height)
        variance = pooled(self.height**2) - bell * bell / count + _LEAST_VARIANCE
        depths = (
            (pooled(channel * self.height) - bell * pooled(channel) / count) / variance
            for channel in excess.T
        )
        return np.column_stack([depth.take(cells) * self.height for depth in depths])


def _fit_bells(
    centres: Labels, footprint: Footprint, darkness: Floats, widths: tuple[float, ...]
) -> _Bells:
    """Give each mark the width that best explains its `darkness`."""
    nearest, distance = spread_labels(centres)
    where: Mask = footprint.area & (nearest > 0)
    pixels = np.flatnonzero(where)
    owner = nearest.take(pixels)
    reach = distance.take(pixels) / footprint.sigma.take(owner)
    near = reach < _BELL_REACH * widths[-1]
    pixels, owner, reach = pixels[near], owner[near], reach[near]
    observed, count = darkness.take(pixels), len(footprint.sigma)

    def explained(width: float) -> Floats:
        bell = np.exp(-0.5 * (reach / width) ** 2)
        power = np.bincount(owner, bell * bell, count)
        return (np.bincount(owner, bell * observed, count) / np.sqrt(power + _LEAST_POWER)).astype(
            "f4"
        )

    best = np.array(widths, np.float32)[np.argmax([explained(w) for w in widths], axis=0)]
    return _Bells(where.shape, pixels, np.exp(-0.5 * (reach / best.take(owner)) ** 2))

"""Control the texture of one pigment (Tsumura et al., section 2)."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from engine.core.arrays import Density, Floats
from engine.core.raster import GREY, WARMTH, mix
from engine.recipe import Pigments
from engine.tools.pigment import _matching
from engine.tools.pigment.pyramid import TAILED, collapse, features_of, layers_of, reductions
from engine.tools.pigment.separation import separate, well_exposed
from engine.tools.pigment.space import AMOUNTS, SIGMAS, Direction, matching_tables

Pigment = Literal["melanin", "haemoglobin"]

_FINE_LAYERS = 2  # up to 4 mm; sheen is broader
_PALEST = 0.6  # of the skin's usual warmth
# A layer's darkness, over its usual spread, from which it is taken for shadow and not pigment.
_SHADOW_SIGMAS = 2.5
_LEAST_SHADOW = (0.05, 0.05, 0.05, 0.06, 0.08)  # density, by layer


@dataclass(frozen=True, eq=False)
class Calibration:
    """What is measured once for a face, and holds for each later frame of it."""

    features: Floats
    shadow_levels: Floats  # by layer
    colour: Floats  # the density that one unit of the pigment adds in this photo
    warmth: float  # the skin's usual density of blue over red


class PigmentTexture:
    """One pigment of an image at 2 px/mm, as pyramid layers that can be pushed either way."""

    def __init__(
        self,
        density: Density,
        weight: Floats,
        pigments: Pigments,
        pigment: Pigment,
        calibration: Calibration | None = None,
        matt: Floats | float = 1.0,
    ) -> None:
        """`matt` is 0 in sheen, which only the fine layers can tell from a lack of pigment."""
        weight = weight * well_exposed(density)
        self._matt = matt
        fine, broad = reductions(weight), reductions(weight * matt)
        weights = fine[:_FINE_LAYERS] + broad[_FINE_LAYERS:]

        def layered(image: Floats) -> list[Floats]:
            return layers_of(image, fine)[:_FINE_LAYERS] + layers_of(image, broad)[_FINE_LAYERS:]

        amount = np.ascontiguousarray(separate(density, pigments)[..., int(pigment != "melanin")])
        self._layers = layered(amount)
        darkness = layered(mix(density, GREY))
        warmth = mix(density, WARMTH)
        vector = np.array(getattr(pigments, pigment), np.float32)
        self.calibration = calibration or _calibrate(
            self._layers, darkness, weights, vector, warmth
        )
        # Sheen hides pigment. To take more from there would turn the highlight blue.
        spare = np.maximum(warmth - np.float32(_PALEST * self.calibration.warmth), 0)
        self._least_change = -spare / np.float32(max(abs(vector[2] - vector[0]), 0.1))
        # Shadow leaks into the pigment maps, as skin is richer in colour there. Where a layer's
        # darkness is more than its pigment explains, the slider holds back.
        self._gains = [
            np.minimum(2 * weight, 1) * _pigment_share(dark - layer * vector.mean() / 2, level)
            for layer, dark, weight, level in zip(
                self._layers, darkness, weights, self.calibration.shadow_levels, strict=False
            )
        ]

    def tables(self, direction: Direction) -> Floats:
        return matching_tables(self.calibration.features, direction)

    def change(self, amount: Floats | float, tables: Floats) -> Floats:
        """Return the pigment to add for a slider's position, or a map of them."""
        if isinstance(amount, np.ndarray):
            amounts = reductions(amount)
        else:
            amounts = [np.broadcast_to(np.float32(amount), layer.shape) for layer in self._layers]
        changes = []
        sigmas = np.exp(self.calibration.features)
        for layer, local, gain, table, sigma in zip(
            self._layers, amounts, self._gains, tables, sigmas, strict=False
        ):
            change = np.empty_like(layer)
            _matching.match_layer(
                layer, local, gain, table * sigma, AMOUNTS[1] - AMOUNTS[0],
                sigma * (SIGMAS[1] - SIGMAS[0]), change,
            )  # fmt: skip
            changes.append(change)
        return collapse(changes)

    def as_density(self, change: Floats, extent: Floats) -> Density:
        """Confine a change to `extent`, without lightening or darkening what it covers."""
        change = np.maximum(change, self._least_change)
        mean = cv2.sumElems(change * extent)[0] / max(cv2.sumElems(extent)[0], 1.0)
        level = (change - np.float32(mean)) * extent
        colour = self.calibration.colour
        spared = level * (1 - self._matt) * colour.mean()  # a highlight keeps its brightness
        return cv2.merge([level * channel - spared for channel in colour])


def _pigment_share(unexplained: Floats, level: float) -> Floats:
    excess = cv2.blur(np.square(unexplained / np.float32(level)), (3, 3))
    return 1 / (1 + excess * excess)


def _calibrate(
    layers: list[Floats],
    darkness: list[Floats],
    weights: list[Floats],
    vector: Floats,
    warmth: Floats,
) -> Calibration:
    spreads = [
        np.median(np.abs(dark[weight > 0.5])) / 0.6745 if (weight > 0.5).any() else 0
        for dark, weight in zip(darkness, weights, strict=False)
    ]
    levels = np.maximum(_SHADOW_SIGMAS * np.array(spreads), _LEAST_SHADOW).astype(np.float32)
    # Part of any pigment map is colour noise, which has no darkness of its own. Taking the full
    # vector off would print that noise into the brightness, so take what goes with it in fact.
    together = power = 1e-9
    for index in TAILED:
        layer, dark = layers[index], darkness[index]
        plain = weights[index] * (np.abs(dark) < levels[index]) * layer / layer.size
        together += float((plain * dark).sum())
        power += float((plain * layer).sum())
    darkening = np.clip(together / power, 0.4 * vector.mean(), vector.mean())
    colour = vector - vector.mean() + darkening
    usual = float((warmth * weights[0]).sum() / max(weights[0].sum(), 1e-6))
    return Calibration(features_of(layers, weights), levels, colour.astype(np.float32), usual)

"""What the evidence network sees in a site's skin: spots, creases, hairs and the person's own."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import enlarge
from engine.core.tiles import run_on_tiles
from engine.detection import planes
from engine.scene.site import Site

MODEL = "evidence"

_CONTEXT = 6.0  # mm
_WIDEST_CREASE = 5.0  # mm
_NOTHING = -12.0  # a logit


@dataclass(frozen=True, eq=False)
class FlawMap:
    """The network's answer, and the analysis image that it was shown."""

    answer: Floats  # (PLANES, H / 2, W / 2); see `planes`
    density: Density  # (H, W, 3)
    skin: Mask  # (H / 2, W / 2)
    mm: float  # analysis pixels in a millimetre

    def chance(self, plane: int) -> Floats:
        """Return a plane of logits as chances, at the network's scale."""
        return 1 / (1 + cv2.exp(-np.maximum(self.answer[plane], np.float32(_NOTHING))))

    def enlarged(self, values: Floats) -> Floats:
        """Return planes of the network's scale at the analysis scale."""
        return enlarge(values, planes.STEP, self.density.shape)

    @cached_property
    def spot_depth(self) -> Density:
        """The density that spots of every kind add, at the analysis scale."""
        return self.enlarged(cv2.merge(list(self.answer[planes.SPOT_DEPTH])))

    @property
    def crease_depth(self) -> Density:
        """The light and shade that creases add, at the analysis scale."""
        grey, side = (
            self.answer[planes.CREASE_DEPTH],
            round(_WIDEST_CREASE * self.mm / planes.STEP) | 1,
        )
        # In a close fan it loses the skin's own tone, and darkens the strips between too.
        floor = cv2.erode(np.maximum(grey, 0), np.ones((side, side), np.uint8))
        grey = grey - cv2.blur(floor, (side, side))
        return self.enlarged(cv2.merge([grey * share for share in planes.SHADE]))


def flaws_of(site: Site) -> FlawMap:
    return site.cache.get("flaws", None, lambda: find_flaws(site.density, site.skin, site.mm))


def find_flaws(density: Density, skin: Mask, mm: float) -> FlawMap:
    """Run the network wherever there is `skin`. `mm` is the pixels in a millimetre."""
    coarse_skin = skin[:: planes.STEP, :: planes.STEP]
    answer = np.zeros((planes.PLANES, *coarse_skin.shape), np.float32)
    answer[planes.CHANCES] = _NOTHING
    given = planes.network_input(density, mm)
    run_on_tiles(
        MODEL,
        given,
        skin,
        answer,
        step=planes.STEP,
        multiple=planes.MULTIPLE,
        context=_CONTEXT * mm,
    )
    return FlawMap(answer, density, coarse_skin, mm)

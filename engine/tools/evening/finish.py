"""What is left between the marks: dense acne, dark marks, pits, bumps and mottle.

A network measures the density that they add. It learned from real skin with its own texture,
so it leaves good skin alone, and brings the rest to the level of the person's best.
"""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import blur, mix, resize, smoothstep, times
from engine.core.tiles import run_on_tiles
from engine.tools.evening import planes

MODEL = "finish"

_CONTEXT = 5.0  # mm
_BLANK = 0.001, 0.005  # of its input's detail; burnt-out skin has none, and so no flaws
_LEAST_BLOOD = 0.04  # density; a ginger freckle is this red
_BLOOD = np.array([0.35, 1, 0.9], np.float32)  # its density
_REDNESS = (-1.94, 3.2, -1.69)  # 1 for that, and about 0 for melanin and for shade


def unevenness(density: Density, skin: Mask, mm: float, freckled: Floats | None = None) -> Density:
    """Return the density that flaws add. `mm` is the pixels in a millimetre.

    Given a map of where someone is `freckled`, brown is no flaw, and at 1 only plain red is.
    """
    zoom, size = min(planes.FINEST / mm, 1), skin.shape[::-1]
    shape = [max(round(side * zoom), 1) for side in skin.shape]
    density, skin, mm = resize(density, shape), resize(skin, shape), mm * zoom
    given = planes.network_input(density, skin, mm, planes.best_roughness(density, skin, mm))
    answer = np.zeros((planes.PLANES, *shape), np.float32)
    run_on_tiles(
        MODEL, given, skin, answer, step=1, multiple=planes.MULTIPLE, context=_CONTEXT * mm
    )
    found = cv2.merge(list(answer[planes.FLAWS]))
    if freckled is not None:
        rest = found - cv2.merge(list(answer[planes.BROWN]))
        blood = np.minimum(mix(found, _REDNESS), mix(rest, _REDNESS))
        red = (blood * smoothstep(blood, _LEAST_BLOOD, 3 * _LEAST_BLOOD))[..., None] * _BLOOD
        found = rest + times(red - rest, resize(freckled, shape))
    found = times(found, smoothstep(blur(np.abs(given[0]), _CONTEXT * mm / 2), *_BLANK))
    return cv2.resize(found, size, interpolation=cv2.INTER_CUBIC) if zoom < 1 else found

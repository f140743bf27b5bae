"""From the light that a raw file recorded to a picture: exposure, white balance and highlights."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.photo.light import TINT, WARMTH
from engine.photo.spaces import PROPHOTO_GAMMA
from engine.photo.vips import to_image, to_samples
from engine.recipe import Crop, Develop

_SHOULDER = 0.5  # the light above which highlights are compressed
_MARGIN_SLACK = 0.01  # versions of LibRaw disagree by a few pixels on a sensor's usable area


@dataclass(frozen=True, eq=False)
class Negative:
    """A demosaiced raw file. How it develops never depends on what the picture shows."""

    light: Pixels  # upright uint16, linear ProPhoto RGB or one grey; the sensor clips at white
    baseline: float  # stops from there to a normal exposure
    checksum: int  # of what the camera stored, so that it outlives a new LibRaw
    origin: tuple[int, int]  # (x, y) of the camera's crop in the upright, uncropped picture
    uncropped: tuple[int, int]  # that picture's width and height
    user_crop: Crop | None = None  # the photographer's, in shares of the picture as it is stored

    def develop(self, settings: Develop) -> Pixels:
        """Return 16-bit ProPhoto RGB."""
        stops = self.baseline + settings.exposure
        balance = settings.warmth * WARMTH + settings.tint * TINT
        gains = 2 ** (stops + (balance if self.light.shape[2] == 3 else np.zeros(3)))
        curves = np.stack([_tone_curve(gain) for gain in gains], axis=-1)
        table = np.rint(curves ** (1 / PROPHOTO_GAMMA) * 65535).astype(np.uint16)
        return to_samples(to_image(self.light).maplut(to_image(table[None])))

    def had_size(self, width: int, height: int) -> bool:
        """Return whether that is its size without the crop, as version 1 sidecars recorded it."""
        return np.allclose((width, height), self.uncropped, rtol=_MARGIN_SLACK)


def _tone_curve(gain: float) -> Floats:
    """Multiply by `gain`, and bend the highlights so that only the sensor's limit turns white."""
    light = np.linspace(0, gain, 65536, dtype=np.float32)
    if gain <= 1:
        return light
    above = np.maximum(light - _SHOULDER, 0) / (1 - _SHOULDER)
    bent = above / (1 + above * (1 - 1 / above[-1]))  # has slope 1 at 0, and ends at 1
    return np.minimum(light, _SHOULDER) + (1 - _SHOULDER) * bent

"""A photo in memory."""

from dataclasses import dataclass

from engine.arrays import Pixels
from engine.photo.colour import SRGB, ColourSpace


@dataclass(frozen=True, eq=False)
class Photo:
    """Upright pixels in their own depth and colour space. Nothing writes to them."""

    pixels: Pixels  # always three channels; a grey photo has three equal ones
    space: ColourSpace = SRGB

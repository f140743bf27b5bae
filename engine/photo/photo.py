"""A photo in memory."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import imagecodecs
import numpy as np

from engine.core.arrays import Pixels
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.metadata import Metadata
from engine.photo.stored import Stored
from engine.recipe import Develop

if TYPE_CHECKING:  # it loads libvips, which arrays in memory have no need of
    from engine.photo.negative import Negative

AS_SHOT = Develop()


@dataclass(frozen=True, eq=False)
class Photo:
    """Upright pixels in their own depth and colour space. Nothing writes to them."""

    pixels: Pixels  # always three channels; a grey photo has three equal ones
    space: ColourSpace = SRGB
    alpha: Pixels | None = None  # (H, W) in the type of `pixels`, which it does not multiply
    grey: bool = False
    metadata: Metadata = field(default_factory=Metadata)
    path: Path | None = None
    format: str | None = None  # of the file: the name of a module in `formats`
    lossless: bool = False  # whether the file was a lossless WebP or JPEG XL
    native: Stored | None = None  # the file's samples, where they are not plain RGB or grey
    notices: tuple[str, ...] = ()  # what the user should know of how it was read
    orientation: int = 1  # the EXIF turn that made the file's picture upright
    negative: "Negative | None" = None  # what a raw photo was developed from
    develop: Develop = AS_SHOT

    @cached_property
    def checksum(self) -> int:
        """Follows the picture alone: not a new rating, nor how a raw file is developed."""
        if self.negative:
            return self.negative.checksum
        return imagecodecs.deflate_crc32(self.pixels.ravel().view(np.uint8))  # type: ignore[arg-type]

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    def developed(self, develop: Develop) -> "Photo":
        """Return a raw photo with other settings, without decoding it again. Others ignore them."""
        if self.negative is None or develop == self.develop:
            return self
        return replace(self, pixels=self.negative.develop(develop), develop=develop)

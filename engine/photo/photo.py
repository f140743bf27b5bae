"""A photo in memory."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.core.arrays import Pixels
from engine.photo.colour import SRGB, ColourSpace
from engine.photo.metadata import Metadata
from engine.photo.stored import Stored


@dataclass(frozen=True, eq=False)
class Photo:
    """Upright pixels in their own depth and colour space. Nothing writes to them."""

    pixels: Pixels  # always three channels; a grey photo has three equal ones
    space: ColourSpace = SRGB
    alpha: Pixels | None = None  # (H, W) in the type of `pixels`, which it does not multiply
    grey: bool = False
    metadata: Metadata = field(default_factory=Metadata)
    path: Path | None = None
    format: str | None = None  # of the file: jpeg, png, tiff, webp, heif, raw or psd
    lossless: bool = False  # whether the file was a lossless WebP
    native: Stored | None = None  # the file's samples, where they are not plain RGB or grey
    notices: tuple[str, ...] = ()  # what the user should know of how it was read

    @cached_property
    def checksum(self) -> int:
        """Follows the picture alone: a new rating or keyword in the file does not change it."""
        return zlib.crc32(np.ascontiguousarray(self.pixels).data)

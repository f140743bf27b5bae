"""A Photoshop file with each step of the retouch as a masked layer above the original."""

from collections.abc import Iterable
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from engine.core.arrays import Pixels
from engine.core.geometry import Box
from engine.core.raster import bounds
from engine.photo.comparison import retouch_mask
from engine.photo.formats.psd_document import (
    MASK,
    TRANSPARENCY,
    PsdLayer,
    planes_of,
    write_document,
)
from engine.photo.samples import at_depth
from engine.photo.stored import Stored


def write_layers(
    file: BinaryIO, original: Stored, steps: Iterable[tuple[str, Stored]], retouched: Stored
) -> None:
    """Write each named step that changes a pixel. With none, `retouched` is the one layer."""
    layers, below = [PsdLayer(b"Original", planes_of(original))], original
    for name, step in steps:
        mask = retouch_mask(below.colour, step.colour)
        if mask.any():  # whole frames would soon pass the format's 2 GB
            layers.append(_masked(name, step, mask, bounds(mask > 0)))
        below = step
    if len(layers) == 1:
        mask = retouch_mask(original.colour, retouched.colour)
        layers.append(_masked("Retouch", retouched, mask, Box.of(mask)))
    write_document(file, retouched, layers)


def _masked(name: str, picture: Stored, mask: Pixels, box: Box) -> PsdLayer:
    dtype = picture.samples.dtype
    planes = planes_of(replace(picture, samples=np.array(picture.samples[box.slices])))
    planes[TRANSPARENCY] = np.broadcast_to(np.array(np.iinfo(dtype).max, dtype), box.shape)
    planes[MASK] = at_depth(np.array(mask[box.slices]), dtype)
    return PsdLayer(name.encode(), planes, picture.alpha is not None, (box.top, box.left))

"""A Photoshop file with the retouch as a masked layer above the original."""

from typing import BinaryIO

import numpy as np

from engine.core.arrays import Pixels
from engine.photo.formats.psd_document import MASK, TRANSPARENCY, Layer, planes_of, write_document
from engine.photo.samples import at_depth
from engine.photo.stored import Stored


def write_layers(file: BinaryIO, original: Stored, retouched: Stored, mask: Pixels) -> None:
    dtype = retouched.samples.dtype
    opaque = np.broadcast_to(np.array(np.iinfo(dtype).max, dtype), mask.shape)
    above = planes_of(retouched) | {TRANSPARENCY: opaque, MASK: at_depth(mask, dtype)}
    layers = [
        Layer(b"Original", planes_of(original)),
        Layer(b"Retouch", above, clipped=original.alpha is not None),
    ]
    write_document(file, retouched, layers)

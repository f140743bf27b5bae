"""What every use of libvips shares."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyvips

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError

# Cached operations would keep whole photos alive, and files open.
pyvips.cache_set_max(0)

_INTERPRETATIONS = {
    (1, 1): "b-w",
    (2, 1): "b-w",
    (3, 1): "srgb",
    (4, 1): "srgb",
    (1, 2): "grey16",
    (2, 2): "grey16",
    (3, 2): "rgb16",
    (4, 2): "rgb16",
}
"""By channels, and bytes for each sample."""


def source_of(path: Path) -> pyvips.Source:
    """Unlike a file name, a source is never searched for options in square brackets."""
    return pyvips.Source.new_from_file(os.fsencode(path))


def to_image(samples: Pixels, interpretation: str | None = None) -> pyvips.Image:
    """Wrap (H, W, C) samples, without a copy where they are contiguous."""
    usual = _INTERPRETATIONS.get((samples.shape[2], samples.itemsize), "multiband")
    image = pyvips.Image.new_from_array(np.ascontiguousarray(samples))
    return image.copy(interpretation=interpretation or usual)


def to_samples(image: pyvips.Image) -> Pixels:
    samples: Pixels = image.numpy()
    return samples.reshape(image.height, image.width, image.bands)


@contextmanager
def vips_errors(cause: str) -> Iterator[None]:
    """Turn a failure of libvips into `cause` and the library's own first words."""
    try:
        yield
    except pyvips.Error as error:
        first = next(iter(error.detail.strip().splitlines()), error.message)
        raise RetouchError(f"{cause} ({first.split(': ', 1)[-1]}).") from error

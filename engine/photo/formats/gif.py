"""Reading the first frame of a GIF, through libvips."""

from pathlib import Path
from typing import BinaryIO

import pyvips

from engine.photo.metadata import Metadata
from engine.photo.metadata.extras import Extra
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step
from engine.photo.vips import source_of, to_samples, vips_errors


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    with vips_errors(DAMAGED):
        image = pyvips.Image.gifload_source(source_of(path), fail_on="truncated")
        check_size(image.width, image.height)
        step = thumbnail_step(image.width, image.height, size)
        samples = to_samples(image.subsample(step, step))
    extras = frozenset([Extra.MORE_PICTURES] if image.get_n_pages() > 1 else [])
    return Stored(samples, "rgb", metadata=Metadata(extras=extras))


def read_metadata(file: BinaryIO) -> Metadata:
    return Metadata()

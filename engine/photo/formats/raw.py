"""Camera raw files, developed by LibRaw."""

import io
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import rawpy
from threadpoolctl import threadpool_limits

from engine.core.errors import RetouchError
from engine.photo.icc import profile_of
from engine.photo.metadata import Metadata
from engine.photo.metadata.directories import EXIF_DIRECTORY, GPS_DIRECTORY, read_directory
from engine.photo.metadata.exif import PREFIX, Exif
from engine.photo.metadata.tiff_tags import metadata_in
from engine.photo.spaces import PROPHOTO
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step

_CLIPPED_SHARE = 0.001  # LibRaw's 1% burns out the highlights of a face on a dark ground
_SEARCHED = 2**20  # bytes at the start of a file that may hold its camera data


def is_raw(path: Path) -> bool:
    try:
        with path.open("rb") as file, rawpy.imread(file):
            return True
    except rawpy.LibRawError:
        return False


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    """Develop to upright 16-bit ProPhoto RGB, with the camera's white balance."""
    try:
        with rawpy.RawPy() as raw:
            raw.open_buffer(file)
            check_size(raw.sizes.raw_width, raw.sizes.raw_height)
            # LibRaw's threads race on X-Trans sensors, and each opening would give another photo.
            with threadpool_limits(1, "openmp") if _is_x_trans(raw) else nullcontext():
                samples = raw.postprocess(
                    use_camera_wb=True,
                    output_color=rawpy.ColorSpace.ProPhoto,
                    gamma=(1.8, 0),
                    output_bps=16,
                    auto_bright_thr=_CLIPPED_SHARE,
                    half_size=size is not None,
                )
    except rawpy.LibRawFileUnsupportedError as error:
        raise RetouchError(f"{DAMAGED}, or from a camera that LibRaw does not know.") from error
    except rawpy.LibRawError as error:
        raise RetouchError(f"{DAMAGED}.") from error
    step = thumbnail_step(samples.shape[1], samples.shape[0], size)
    samples = samples[::step, ::step]
    if samples.shape[2] == 1:  # a monochrome sensor
        return Stored(samples, "grey", profile_of(PROPHOTO, "grey"), read_metadata(file))
    return Stored(samples, "rgb", profile_of(PROPHOTO, "rgb"), read_metadata(file))


def _is_x_trans(raw: rawpy.RawPy) -> bool:
    try:
        return raw.raw_pattern is not None and len(raw.raw_pattern) == 6
    except NotImplementedError:  # a pattern that rawpy cannot describe, and so not that one
        return False


def read_metadata(file: BinaryIO) -> Metadata:
    metadata = metadata_in(read_directory(file))
    if metadata.exif and (metadata.exif.root.children or metadata.exif.date):
        return metadata
    file.seek(0)
    head = file.read(_SEARCHED)
    # Fujifilm and others keep it in an embedded JPEG.
    exif = _canon_boxes(head) or Exif.parse(head.partition(PREFIX)[2])
    return replace(metadata, exif=exif or metadata.exif)


def _canon_boxes(head: bytes) -> Exif | None:
    """CR3 has each directory as a TIFF structure in a box of its own."""
    root, details, position = (
        read_directory(io.BytesIO(head.partition(box)[2])) for box in (b"CMT1", b"CMT2", b"CMT4")
    )
    for tag, child in ((EXIF_DIRECTORY, details), (GPS_DIRECTORY, position)):
        if root and child and child.entries and child.order == root.order:
            root.children[tag] = child
    return Exif.within(root)

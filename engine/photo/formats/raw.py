"""Camera raw files, demosaiced by LibRaw."""

import io
import math
import re
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import rawpy
from msgspec.structs import astuple
from threadpoolctl import threadpool_limits

from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.photo.formats.dng import decodable
from engine.photo.formats.opcodes import Mosaic, apply_opcodes
from engine.photo.formats.sensor_data import main_image, sensor_checksum, user_crop
from engine.photo.formats.white_point import balance_of, states_white_as_xy, without_white
from engine.photo.icc import profile_of
from engine.photo.metadata import Metadata
from engine.photo.metadata.directories import (
    EXIF_DIRECTORY,
    GPS_DIRECTORY,
    RATIONAL,
    SHORT,
    Directory,
    read_directory,
)
from engine.photo.metadata.exif import ISO, PREFIX, Exif
from engine.photo.metadata.tiff_tags import metadata_in
from engine.photo.spaces import PROPHOTO
from engine.photo.stored import DAMAGED, Sensor, Stored, check_size, thumbnail_step
from engine.recipe import Crop

_HEADROOM = 0.7  # stops by which cameras underexpose, to spare the highlights
_BASELINE_EXPOSURES, _COLORIMETRIC_REFERENCE = (50730, 51109), 50879  # the camera's, the profile's
_GAIN_TABLES = {52525, 52544}
_CROP_ORIGIN, _CROP_SIZE, _ACTIVE_AREA = 50719, 50720, 50829
_EXPOSURE_TIME, _F_NUMBER, _FOCAL_LENGTH = 33434, 33437, 37386
_PANASONIC, _PANASONIC_ISOS = b"IIU\0", (55, 23)
_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # by LibRaw's `flip`
_XMP_PACKET = re.compile(rb"<x:xmpmeta .*?</x:xmpmeta>", re.DOTALL)
_SEARCHED = 2**20  # bytes at the start of a file that may hold its camera data

_ASPECT_TOLERANCE = 0.02


def is_raw(path: Path) -> bool:
    try:
        with path.open("rb") as file, rawpy.imread(file):
            return True
    except rawpy.LibRawError:
        return False


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    """Return linear 16-bit ProPhoto RGB, with the camera's white balance."""
    first = read_directory(file) or Directory("<")
    image = main_image(file) or first
    source, balance = decodable(file), None
    if states_white_as_xy(first):
        source, balance = without_white(source, first), balance_of(first)
    try:
        with rawpy.RawPy() as raw:
            raw.open_buffer(source)
            sizes = raw.sizes
            check_size(sizes.raw_width, sizes.raw_height)
            undone = apply_opcodes(image, lambda: _mosaic(raw, image))
            settings = _settings(raw)
            # LibRaw's threads race on X-Trans sensors, and each opening would give another photo.
            with threadpool_limits(1, "openmp") if _is_x_trans(raw) else nullcontext():
                samples = raw.postprocess(
                    # Where the camera states none, LibRaw would guess one from the scene.
                    use_camera_wb=not balance and min(raw.camera_whitebalance[:3]) > 0,
                    user_wb=balance,
                    output_color=rawpy.ColorSpace.ProPhoto,
                    gamma=(1, 1),
                    output_bps=16,
                    no_auto_bright=True,
                    adjust_maximum_thr=0,  # or the brightest pixel would set the white level
                    user_flip=0,
                    half_size=size is not None,
                )
    except rawpy.LibRawFileUnsupportedError as error:
        raise RetouchError(f"{DAMAGED}, or from a camera that LibRaw does not know.") from error
    except rawpy.LibRawError as error:
        raise RetouchError(f"{DAMAGED}.") from error
    step = thumbnail_step(samples.shape[1], samples.shape[0], size)
    samples = samples[::step, ::step]
    orientation = _ORIENTATIONS[sizes.flip & 7]
    checksum = 0 if size else sensor_checksum(file, orientation)
    model: Literal["grey", "rgb"] = "grey" if samples.shape[2] == 1 else "rgb"
    if states_white_as_xy(first) and not balance:
        undone.append("a white balance that makes no sense")
    try:
        later_crop = _later_crop(Directory(first.order, first.entries | image.entries), sizes)
    except ValueError:
        later_crop = None
        undone.append("a crop that makes no sense")
    if _GAIN_TABLES & (first.listed | image.listed):
        undone.append("the local brightening (shading) of its gain table map")
    metadata = read_metadata(file)
    if settings.entries:
        exif = metadata.exif or Exif(Directory("<"))
        metadata = replace(metadata, exif=exif.with_details(settings))
    return Stored(
        samples,
        model,
        profile_of(PROPHOTO, model),
        metadata,
        orientation,
        sensor=Sensor(_baseline(first), checksum, _crop(sizes, Box.of(samples)), later_crop),
        notices=tuple(f"The raw file asks for {each}, which is not applied." for each in undone),
    )


def _settings(raw: rawpy.RawPy) -> Directory:
    """Return what LibRaw knows of the exposure. Some makers keep it only in notes of their own."""
    details, shot = Directory("<"), raw.other
    if 0 < shot.iso_speed < 65536:
        details.set(ISO, SHORT, round(shot.iso_speed))
    for tag, value in (
        (_EXPOSURE_TIME, shot.shutter_speed),
        (_F_NUMBER, shot.aperture),
        (_FOCAL_LENGTH, shot.focal_length),
    ):
        if 0 < value < 65536:
            details.set(tag, RATIONAL, *Fraction(value).limit_denominator(64000).as_integer_ratio())
    return details


def _mosaic(raw: rawpy.RawPy, image: Directory) -> Mosaic:
    """Opcodes count from the active area, whose corner LibRaw moves on to an even pixel."""
    top, left, bottom, right = image.numbers(_ACTIVE_AREA) or (0, 0, *raw.raw_image.shape[:2])
    values = raw.raw_image[top:bottom, left:right]
    colours = raw.raw_colors[top:bottom, left:right] if values.ndim == 2 else None
    black = np.array(raw.black_level_per_channel, np.float32)
    return Mosaic(np.atleast_3d(values), colours, black, raw.white_level)


def _baseline(first: Directory) -> float:
    stated = min(max(sum(sum(first.fractions(tag)[:1]) for tag in _BASELINE_EXPOSURES), -4), 6)
    is_finished_picture = first.number(_COLORIMETRIC_REFERENCE) != 0
    return stated if is_finished_picture else stated + _HEADROOM


def _crop(sizes: rawpy.ImageSizes, whole: Box) -> Box:
    """Return the camera's crop, which LibRaw only reports, from the sensor's corner."""
    left, top = sizes.crop_left_margin - sizes.left_margin, sizes.crop_top_margin - sizes.top_margin
    crop = Box(left, top, left + sizes.crop_width, top + sizes.crop_height)
    crop &= Box(0, 0, sizes.width, sizes.height)
    across, down = whole.width / sizes.width, whole.height / sizes.height
    edges = crop.left * across, crop.top * down, crop.right * across, crop.bottom * down
    scaled = Box(*map(round, edges))
    # Fujifilm's diagonal sensors come out turned by 45°, in another shape.
    same_shape = math.isclose(across / down, sizes.pixel_aspect, rel_tol=_ASPECT_TOLERANCE)
    return scaled if scaled.area and same_shape else whole


def _later_crop(tags: Directory, sizes: rawpy.ImageSizes) -> Crop | None:
    """Return the rest of a DNG's crop. LibRaw drops a camera's crop that touches an edge."""
    corners = np.array(astuple(user_crop(tags)), np.float64).reshape(2, 2)
    if not sizes.crop_width and (size := tags.fractions(_CROP_SIZE)):
        corners = corners * size + (tags.fractions(_CROP_ORIGIN) or 0)
        corners /= sizes.width, sizes.height
    crop = Crop(*corners.clip(0, 1).ravel().tolist())
    return None if crop == Crop() else crop


def _is_x_trans(raw: rawpy.RawPy) -> bool:
    try:
        return raw.raw_pattern is not None and len(raw.raw_pattern) == 6
    except NotImplementedError:  # a pattern that rawpy cannot describe, and so not that one
        return False


def read_metadata(file: BinaryIO) -> Metadata:
    first = read_directory(file)
    metadata = metadata_in(first)
    file.seek(0)
    head = file.read(_SEARCHED)
    # Fujifilm and others keep all of it in an embedded JPEG, and Panasonic much of it.
    embedded = _canon_boxes(head) or Exif.parse(head.partition(PREFIX)[2])
    exif = metadata.exif
    if not (exif and (exif.root.children or exif.date)):
        packet = _XMP_PACKET.search(head)  # with the rating given in the camera
        metadata = replace(metadata, xmp=metadata.xmp or (packet[0] if packet else b""))
        exif = embedded or exif
    elif embedded and (details := embedded.root.children.get(EXIF_DIRECTORY)):
        exif = exif.with_details(details)
    if exif and first and head.startswith(_PANASONIC):
        exif = exif.with_details(_panasonic_details(first))
    return replace(metadata, exif=exif)


def _panasonic_details(first: Directory) -> Directory:
    details = Directory(first.order)
    if iso := next(filter(None, map(first.number, _PANASONIC_ISOS)), None):
        details.set(ISO, SHORT, min(iso, 65535))
    return details


def _canon_boxes(head: bytes) -> Exif | None:
    """CR3 has each directory as a TIFF structure in a box of its own."""
    root, details, position = (
        read_directory(io.BytesIO(head.partition(box)[2])) for box in (b"CMT1", b"CMT2", b"CMT4")
    )
    for tag, child in ((EXIF_DIRECTORY, details), (GPS_DIRECTORY, position)):
        if root and child and child.entries and child.order == root.order:
            root.children[tag] = child
    return Exif.within(root)

"""TIFF. tifffile reads it; we write it, since neither it nor libvips can write EXIF."""

import io
import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np
import pyvips
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.threads import usable_cores
from engine.photo.metadata import Metadata
from engine.photo.metadata.directories import (
    LONG,
    SHORT,
    UNDEFINED,
    Directory,
    TagEntry,
    read_directories,
    read_directory,
    serialise,
)
from engine.photo.metadata.extras import Extra
from engine.photo.metadata.tiff_tags import directory_of, metadata_in
from engine.photo.samples import at_depth, by_bands, rounded, white
from engine.photo.stored import CHANNELS, DAMAGED, Model, Stored, check_size, thumbnail_step
from engine.photo.vips import source_of, to_samples, vips_errors

# It logs what we report ourselves.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

_MODELS: dict[int, Model] = {
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
    PHOTOMETRIC.CIELAB: "lab",
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.PALETTE: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.ICCLAB: "lab",
}
"""The first entry of each model is the one that we write."""
_ICC = 34675
_EXTRAS = {PHOTOMETRIC.MASK: Extra.CHANNELS, 51177: Extra.DEPTH_MAP, 52553: Extra.GAIN_MAP}
_BT_601 = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]])
_STRIP_BYTES = 2**19
_LARGEST_FILE = 2**32 - 1


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    first = read_directory(file)
    length = file.seek(0, io.SEEK_END)
    file.seek(0)
    try:
        with tifffile.TiffFile(file) as tiff:
            page = tiff.pages.first
            check_size(page.imagewidth, page.imagelength)
            _check_readable(page, length)
            samples = _decode(page, path, thumbnail_step(page.imagewidth, page.imagelength, size))
    except (RetouchError, OSError, MemoryError):
        raise
    except Exception as error:  # each codec has errors of its own
        raise RetouchError(f"{DAMAGED} ({error}).") from error
    metadata = read_metadata(file)
    model = _MODELS[page.photometric]
    # Photoshop marks its saved selections so. Other programs mean alpha by it.
    unspecified = EXTRASAMPLE.UNSPECIFIED in page.extrasamples[:1]
    selections = unspecified and page.software.startswith("Adobe")
    if samples.shape[2] > CHANNELS[model] + 1 and not selections:
        metadata = replace(metadata, extras=metadata.extras | {Extra.CHANNELS})
        samples = samples[..., : CHANNELS[model] + 1]
    return Stored(
        samples,
        model,
        (first and first.data(_ICC)) or None,
        metadata,
        metadata.orientation,
        premultiplied=EXTRASAMPLE.ASSOCALPHA in page.extrasamples[:1]
        and samples.shape[2] > CHANNELS[model],
        selections=selections,
    )


def read_metadata(file: BinaryIO) -> Metadata:
    first, *others = [*read_directories(file)] or [Directory("<")]
    metadata = metadata_in(first)
    extras = {
        _EXTRAS.get(other.number(_tag("PhotometricInterpretation")), Extra.MORE_PICTURES)
        for other in others
        if _tag("ImageWidth") in other.entries and not other.number(_tag("NewSubfileType")) & 1
    }
    return replace(metadata, extras=metadata.extras | extras)


def _check_readable(page: tifffile.TiffPage, length: int) -> None:
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    # tifffile would fill a missing strip with black.
    if len(pieces) < np.prod(page.chunked) or not all(0 < n <= length - at for at, n in pieces):
        raise RetouchError(f"{DAMAGED}.")
    model = _MODELS.get(page.photometric)
    channels = 1 if model is None or page.photometric == PHOTOMETRIC.PALETTE else CHANNELS[model]
    if model is None or page.imagedepth > 1 or not channels <= page.samplesperpixel <= channels + 8:
        raise RetouchError("the TIFF is not a grey, RGB, CMYK or Lab picture.")
    if page.dtype is None or page.dtype.kind not in {"cmyk": "ui", "lab": "uif"}.get(model, "buif"):
        raise RetouchError("the TIFF's samples are of a type that photos do not use.")


def _decode(page: tifffile.TiffPage, path: Path, step: int) -> Pixels:
    """Return (H, W, C) samples of 8 bits, 16 bits or float, as `Stored` has them."""
    luma_and_chroma = page.photometric == PHOTOMETRIC.YCBCR and page.compression != COMPRESSION.JPEG
    if luma_and_chroma and (page.subsampling != (1, 1) or page.compression == COMPRESSION.OJPEG):
        with vips_errors(DAMAGED):  # tifffile cannot read these
            image = pyvips.Image.tiffload_source(source_of(path), fail_on="error")
            return to_samples(image.subsample(step, step))
    planes = page.asarray(squeeze=False, maxworkers=usable_cores(), buffersize=2**24)[:, 0]
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    samples = samples[::step, ::step]
    if page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
        palette = (page.colormap.T >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8)
        return np.dstack(
            [palette[samples[..., 0].astype(np.uint16)], samples[..., 1:].astype(np.uint8)]
        )
    if _MODELS[page.photometric] == "lab":
        return _lab(samples, page)
    samples = _standard_depth(samples, page.bitspersample)
    if luma_and_chroma:
        samples[..., :3] = by_bands(_ycbcr_to_rgb, samples[..., :3])
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples[..., 0] = white(samples.dtype) - samples[..., 0]
    return samples


def _lab(samples: Pixels, page: tifffile.TiffPage) -> Pixels:
    """L is unsigned and CIELAB's a and b are signed, whichever of the two the file calls them."""
    if samples.dtype.kind == "f":  # in CIELAB's own units
        coded = np.nan_to_num(samples)
        coded[..., :3] = (coded[..., :3] + [0, 128, 128]) / [100, 65535 / 256, 65535 / 256]
        return at_depth(coded, np.uint16)
    samples = samples.view(f"u{samples.itemsize}")
    if page.photometric == PHOTOMETRIC.CIELAB:
        samples[..., 1:3] ^= 1 << (page.bitspersample - 1)
    samples = _standard_depth(samples, page.bitspersample)
    return at_depth(samples, np.uint16) if samples.dtype.kind == "f" else samples


def _standard_depth(samples: Pixels, bits: int) -> Pixels:
    if samples.dtype.kind == "f" or bits > 16:
        return at_depth(samples, np.float32)
    if samples.dtype.kind == "u" and bits in (8, 16):
        return samples
    dtype = np.uint8 if bits <= 8 else np.uint16
    scale = np.float32(white(dtype) / (2 ** (bits - (samples.dtype.kind == "i")) - 1))
    return by_bands(lambda band: rounded(band * scale, dtype), samples)


def _ycbcr_to_rgb(samples: Pixels) -> Pixels:
    centred = samples - np.array([0, 0.5, 0.5]) * (white(samples.dtype) + 1)
    return rounded(centred @ _BT_601, samples.dtype)


def _flip_chroma_sign(lab: Pixels) -> None:
    """Turn signed a and b into offset ones, or back, in place."""
    lab[..., 1:3] ^= 1 << (8 * lab.itemsize - 1)


def write(file: BinaryIO, stored: Stored, quality: int) -> None:
    """Write strips with ZIP compression, in the byte order of the EXIF data."""
    samples = stored.samples
    height, width, channels = samples.shape
    whole_numbers = samples.dtype.kind == "u"
    rows = max(_STRIP_BYTES // samples[0].nbytes, 1)
    tops = range(0, height, rows)

    first = directory_of(stored.metadata)
    photometric = next(code for code, model in _MODELS.items() if model == stored.model)
    for name, kind, values in (
        ("ImageWidth", LONG, [width]),
        ("ImageLength", LONG, [height]),
        ("BitsPerSample", SHORT, [8 * samples.itemsize] * channels),
        ("Compression", SHORT, [COMPRESSION.ADOBE_DEFLATE]),
        ("PhotometricInterpretation", SHORT, [photometric]),
        ("SamplesPerPixel", SHORT, [channels]),
        ("RowsPerStrip", LONG, [rows]),
        ("PlanarConfiguration", SHORT, [1]),
        ("Predictor", SHORT, [2 if whole_numbers else 1]),
        ("SampleFormat", SHORT, [1 if whole_numbers else 3] * channels),
        ("StripOffsets", LONG, [0] * len(tops)),
        ("StripByteCounts", LONG, [0] * len(tops)),
    ):
        first.set(_tag(name), kind, *values)
    if stored.alpha is not None:
        alpha = EXTRASAMPLE.ASSOCALPHA if stored.premultiplied else EXTRASAMPLE.UNASSALPHA
        first.set(_tag("ExtraSamples"), SHORT, alpha)
    if stored.selections:
        spare = channels - CHANNELS[stored.model]
        first.set(_tag("ExtraSamples"), SHORT, *[EXTRASAMPLE.UNSPECIFIED] * spare)
    if stored.icc:
        first.entries[_ICC] = TagEntry(UNDEFINED, stored.icc)

    def coded_strip(top: int) -> bytes:
        strip = samples[top : top + rows].copy()
        if stored.model == "lab":
            _flip_chroma_sign(strip)
        if whole_numbers:
            strip[:, 1:] -= strip[:, :-1].copy()
        ordered = strip.astype(strip.dtype.newbyteorder(first.order), copy=False)
        return bytes(imagecodecs.deflate_encode(ordered.tobytes(), level=1))

    start = file.write(serialise(first))
    sizes: list[int] = []
    with ThreadPoolExecutor(usable_cores()) as pool:
        for at in range(0, len(tops), 32):  # so that a slow disk does not pile them up in memory
            sizes += map(file.write, pool.map(coded_strip, tops[at : at + 32]))
    if start + sum(sizes) > _LARGEST_FILE:
        raise RetouchError("a TIFF holds at most 4 GB. Choose a lower depth or a smaller size.")
    first.set(_tag("StripOffsets"), LONG, *accumulate(sizes[:-1], initial=start))
    first.set(_tag("StripByteCounts"), LONG, *sizes)
    file.seek(0)
    file.write(serialise(first))


def _tag(name: str) -> int:
    return int(tifffile.TIFF.TAGS[name])

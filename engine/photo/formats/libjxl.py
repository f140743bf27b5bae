"""The libjxl inside imagecodecs, called directly: imagecodecs passes no colour profile.

The names and numbers are those of libjxl's decode.h and encode.h, from version 0.9 on.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_float, c_int64, c_size_t, c_uint32, c_void_p
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.threads import usable_cores
from engine.photo.colour import CURVE_KNOTS
from engine.photo.conversion import convert
from engine.photo.icc import read_profile
from engine.photo.samples import at_depth
from engine.photo.spaces import SRGB_TO_XYZ, make_space
from engine.photo.stored import DAMAGED, check_size

_NEEDS_OUTPUT, _NEEDS_BUFFER = 2, 5
_BASIC_INFO, _COLOUR, _FULL_IMAGE = 0x40, 0x100, 0x1000
_ORIGINAL, _OF_THE_PIXELS = 0, 1
_SAMPLE_TYPES = {"float32": 0, "uint8": 2, "uint16": 3}
_EFFORT_OPTION, _EFFORT = 0, 4  # of 9; the usual 7 takes five times as long
_LINEAR_SRGB = make_space("Linear sRGB", CURVE_KNOTS, SRGB_TO_XYZ)
_CHUNK = 2**20


class BasicInfo(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("container", "width", "height", "bits", "exponent_bits")),
        ("tone_mapping", c_uint32 * 4),
        *((name, c_uint32) for name in ("original_profile", "preview", "animated", "orientation")),
        *((name, c_uint32) for name in ("colour_channels", "extra_channels", "alpha_bits")),
        ("unused", c_uint32 * 35),
    )


class _PixelFormat(ctypes.Structure):
    _fields_ = (
        ("channels", c_uint32),
        ("type", c_uint32),
        ("order", c_uint32),
        ("align", c_size_t),
    )


class _Handle(c_void_p):
    """ctypes would turn a plain pointer into a number, and cut that to 32 bits."""


@cache
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)


def is_reachable() -> bool:
    """It is not where imagecodecs was linked to it statically."""
    return hasattr(_library(), "JxlEncoderDistanceFromQuality")


def _call(name: str, *arguments: object, returns: type | None = ctypes.c_int) -> Any:  # noqa: ANN401
    function = _library()[f"Jxl{name}"]
    function.restype = returns
    return function(*arguments)


@contextmanager
def _coder(kind: str) -> Iterator[object]:
    threads = _call("ThreadParallelRunnerCreate", None, c_size_t(usable_cores()), returns=_Handle)
    coder = _call(f"{kind}Create", None, returns=_Handle)
    try:
        _call(f"{kind}SetParallelRunner", coder, _library().JxlThreadParallelRunner, threads)
        yield coder
    finally:
        _call(f"{kind}Destroy", coder, returns=None)
        _call("ThreadParallelRunnerDestroy", threads, returns=None)


def _buffer(samples: Pixels) -> tuple[object, ...]:
    layout = _PixelFormat(samples.shape[2], _SAMPLE_TYPES[samples.dtype.name])
    return byref(layout), c_void_p(samples.ctypes.data), c_size_t(samples.nbytes)


def decode(data: bytes) -> tuple[Pixels, bytes, BasicInfo]:
    """Return the first frame as it is stored, with straight alpha, and its ICC profile."""
    info = BasicInfo()
    with _coder("Decoder") as decoder:

        def expect(event: int) -> None:
            if _call("DecoderProcessInput", decoder) != event:
                raise RetouchError(f"{DAMAGED}.")

        _call("DecoderSubscribeEvents", decoder, _BASIC_INFO | _COLOUR | _FULL_IMAGE)
        _call("DecoderSetKeepOrientation", decoder, True)
        _call("DecoderSetUnpremultiplyAlpha", decoder, True)
        _call("DecoderSetInput", decoder, data, c_size_t(len(data)))
        _call("DecoderCloseInput", decoder, returns=None)
        expect(_BASIC_INFO)
        _call("DecoderGetBasicInfo", decoder, byref(info))
        check_size(info.width, info.height)
        expect(_COLOUR)
        icc = _profile(decoder, _ORIGINAL)
        # A lossy picture whose profile is of no standard kind comes in linear sRGB. Floats
        # keep the colours that lie outside that.
        is_linear = icc != _profile(decoder, _OF_THE_PIXELS)
        expect(_NEEDS_BUFFER)
        dtype = np.float32 if info.exponent_bits else np.uint8 if info.bits <= 8 else np.uint16
        channels = info.colour_channels + bool(info.alpha_bits)
        samples = np.empty((info.height, info.width, channels), np.float32 if is_linear else dtype)
        _call("DecoderSetImageOutBuffer", decoder, *_buffer(samples))
        expect(_FULL_IMAGE)
    return _in_profile(samples, icc, dtype) if is_linear else samples, icc, info


def _in_profile(light: Pixels, icc: bytes, dtype: DTypeLike) -> Pixels:
    colours = 1 if light.shape[2] < 3 else 3
    space = read_profile(icc, "grey" if colours == 1 else "rgb")
    rgb = np.broadcast_to(light[..., :colours], (*light.shape[:2], 3))
    samples = at_depth(light, dtype)
    samples[..., :colours] = convert(rgb, _LINEAR_SRGB, space, dtype)[..., :colours]
    return samples


def _profile(decoder: object, target: int) -> bytes:
    size = c_size_t()
    _call("DecoderGetICCProfileSize", decoder, target, byref(size))
    icc = ctypes.create_string_buffer(size.value)
    return b"" if _call("DecoderGetColorAsICCProfile", decoder, target, icc, size) else icc.raw


def encode(samples: Pixels, icc: bytes | None, quality: int) -> bytes:
    """Return a file of grey or RGB samples, with or without alpha. Quality 100 is lossless."""
    samples = np.ascontiguousarray(samples)
    info, lossless = BasicInfo(), quality == 100
    _call("EncoderInitBasicInfo", byref(info), returns=None)
    info.height, info.width, channels = samples.shape
    info.bits, info.original_profile = 8 * samples.itemsize, lossless
    info.colour_channels = 1 if channels < 3 else 3
    info.extra_channels = channels - info.colour_channels
    info.alpha_bits = info.bits * info.extra_channels
    with _coder("Encoder") as encoder:

        def do(name: str, *arguments: object) -> None:
            if _call(f"Encoder{name}", *arguments):
                raise RetouchError(f"the JPEG XL encoder failed at {name}.")

        do("UseContainer", encoder, True)
        do("SetBasicInfo", encoder, byref(info))
        if icc:
            do("SetICCProfile", encoder, icc, c_size_t(len(icc)))
        else:
            srgb = (ctypes.c_double * 16)()  # room for a JxlColorEncoding
            _call("ColorEncodingSetToSRGB", srgb, channels < 3, returns=None)
            do("SetColorEncoding", encoder, srgb)
        frame = _call("EncoderFrameSettingsCreate", encoder, None, returns=_Handle)
        distance = _call("EncoderDistanceFromQuality", c_float(quality), returns=c_float)
        do("SetFrameDistance", frame, c_float(distance))
        do("SetFrameLossless", frame, lossless)
        do("FrameSettingsSetOption", frame, _EFFORT_OPTION, c_int64(_EFFORT))
        do("AddImageFrame", frame, *_buffer(samples))
        _call("EncoderCloseInput", encoder, returns=None)
        return b"".join(_output(encoder))


def _output(encoder: object) -> Iterator[bytes]:
    chunk = ctypes.create_string_buffer(_CHUNK)
    status = _NEEDS_OUTPUT
    while status == _NEEDS_OUTPUT:
        at, room = c_void_p(ctypes.addressof(chunk)), c_size_t(_CHUNK)
        status = _call("EncoderProcessOutput", encoder, byref(at), byref(room))
        yield chunk.raw[: _CHUNK - room.value]
    if status:
        raise RetouchError("the JPEG XL encoder failed.")

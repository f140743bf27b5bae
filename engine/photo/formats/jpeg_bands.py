"""Encoding a JPEG on all cores.

A restart marker resets the coder (ITU-T T.81, E.1.4). So bands that were coded by themselves,
with the same tables, can be joined by such markers, and decode to the pixels of a single pass.
"""

import struct
from concurrent.futures import ThreadPoolExecutor

import imagecodecs
import numpy as np

from engine.core.arrays import Pixels
from engine.core.threads import usable_cores

_BLOCKS_IN_A_BAND = 2**14  # a restart interval holds at most 65,535
_FRAME, _FIRST_RESTART, _START_OF_SCAN, _RESTART_INTERVAL = 0xC0, 0xD0, 0xDA, 0xDD


def encode_in_bands(samples: Pixels, quality: int, full_chroma: bool) -> bytes:
    """Return a baseline JPEG of 8-bit grey or RGB samples. It does not depend on the cores."""
    height, width, channels = samples.shape
    block = 8 if full_chroma or channels == 1 else 16
    across = -(-width // block)
    down = max(_BLOCKS_IN_A_BAND // across, 1)

    def encode(top: int) -> bytes:
        band = np.ascontiguousarray(samples[top : top + down * block])
        sampling = "444" if block == 8 else "420"
        return bytes(imagecodecs.jpeg8_encode(band, quality, subsampling=sampling, optimize=False))

    with ThreadPoolExecutor(usable_cores()) as pool:
        bands = list(pool.map(encode, range(0, height, down * block)))

    at, starts = 2, {}
    while _START_OF_SCAN not in starts:
        starts[bands[0][at + 1]] = at
        at += 2 + int.from_bytes(bands[0][at + 2 : at + 4])
    coded = bytearray(bands[0][:at])  # the bands' headers differ only in the height
    struct.pack_into(">H", coded, starts[_FRAME] + 5, height)
    scan = starts[_START_OF_SCAN]
    coded[scan:scan] = struct.pack(">BBHH", 0xFF, _RESTART_INTERVAL, 4, across * down)
    for number, band in enumerate(bands[:-1]):
        coded += band[at:-2] + bytes([0xFF, _FIRST_RESTART + number % 8])
    return bytes(coded + bands[-1][at:])

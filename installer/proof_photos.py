"""One portrait as a JPEG, a HEIC and a raw file, so that there is a face in each."""

from pathlib import Path

import numpy as np
import pillow_heif
import tifffile
from numpy.typing import ArrayLike
from PIL import Image

from engine.core.arrays import Pixels
from engine.photo.colour import SRGB
from engine.photo.display import Display
from engine.photo.reading import read_thumbnail

_BAYER = ((0, 1), (1, 2))
_XYZ_TO_SRGB = (32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)  # ten-thousandths


def make_photos(portrait: Path, folder: Path) -> list[Path]:
    folder.mkdir()
    jpeg, heic, raw = paths = [folder / name for name in ("a.jpg", "b.heic", "c.dng")]
    pixels = read_thumbnail(portrait, 2000, Display())
    Image.fromarray(pixels).save(jpeg, quality=95)
    pillow_heif.from_pillow(Image.fromarray(pixels)).save(heic, enc_params={"preset": "ultrafast"})
    write_dng(raw, pixels)
    return paths


def write_dng(path: Path, pixels: Pixels, pattern: ArrayLike = _BAYER) -> None:
    """Write what a sensor with this pattern of filters, and the primaries of sRGB, would record."""
    light, filters = SRGB.light(pixels), np.array(pattern)
    rows, columns = np.indices(light.shape[:2])
    mosaic = light[rows, columns, filters[rows % len(filters), columns % len(filters)]]
    tags = [
        ("Make", "s", 0, "Retouch"),
        ("Model", "s", 0, "Proof"),
        ("CFARepeatPatternDim", "H", 2, filters.shape),
        ("CFAPattern", "B", filters.size, filters.ravel().tolist()),
        ("DNGVersion", "B", 4, (1, 4, 0, 0)),
        ("ColorMatrix1", "2i", 9, [part for value in _XYZ_TO_SRGB for part in (value, 10000)]),
        ("AsShotNeutral", "2I", 3, (1, 1) * 3),
        ("ColorimetricReference", "H", 1, 1),  # a finished picture, which needs no brightening
    ]
    tifffile.imwrite(
        path,
        np.rint(mosaic * 65535).astype(np.uint16),
        photometric="cfa",
        metadata=None,
        extratags=[(*tag, False) for tag in tags],
    )

"""One portrait as a JPEG, a HEIC and a raw file, so that there is a face in each."""

from pathlib import Path

import numpy as np
import pillow_heif
import tifffile
from PIL import Image

from engine.arrays import Pixels
from engine.photo.colour import SRGB
from engine.photo.display import Display
from engine.photo.reading import read_thumbnail

_XYZ_TO_SRGB = (32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)  # ten-thousandths


def make_photos(portrait: Path, folder: Path) -> list[Path]:
    folder.mkdir()
    jpeg, heic, raw = paths = [folder / name for name in ("a.jpg", "b.heic", "c.dng")]
    pixels = read_thumbnail(portrait, 2000, Display())
    Image.fromarray(pixels).save(jpeg, quality=95)
    pillow_heif.from_pillow(Image.fromarray(pixels)).save(heic, enc_params={"preset": "ultrafast"})
    _write_dng(raw, pixels)
    return paths


def _write_dng(path: Path, pixels: Pixels) -> None:
    """Write what a Bayer sensor with the primaries of sRGB would record."""
    light = SRGB.light(pixels)
    rows, columns = np.indices(light.shape[:2])
    mosaic = light[rows, columns, rows % 2 + columns % 2]
    tags = [
        ("Make", "s", 0, "Retouch"),
        ("Model", "s", 0, "Proof"),
        ("CFARepeatPatternDim", "H", 2, (2, 2)),
        ("CFAPattern", "B", 4, (0, 1, 1, 2)),
        ("DNGVersion", "B", 4, (1, 4, 0, 0)),
        ("ColorMatrix1", "2i", 9, [part for value in _XYZ_TO_SRGB for part in (value, 10000)]),
        ("AsShotNeutral", "2I", 3, (1, 1) * 3),
    ]
    tifffile.imwrite(
        path,
        np.rint(mosaic * 65535).astype(np.uint16),
        photometric="cfa",
        metadata=None,
        extratags=[(*tag, False) for tag in tags],
    )

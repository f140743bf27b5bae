"""Small shoots of pictures that can be told apart, and the command line to deliver them."""

import random
from pathlib import Path

import numpy as np
from PIL import Image

from engine.cli import main
from engine.core.progress import silent

FIXTURES = Path(__file__).parent / "fixtures"


def picture(seed):
    coarse = np.random.default_rng(seed).integers(0, 256, (6, 8, 3), np.uint8)
    return np.kron(coarse, np.ones((8, 8, 1), np.uint8))


def shoot(path, seed, *, dated=True, pixels=None, caption=None):
    """Write photo number `seed` as a camera would."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    exif = Image.Exif()
    if dated:
        exif[272] = "Camera"
        exif.get_ifd(0x8769)[36867] = f"2025:06:01 12:{seed // 60 % 60:02}:{seed % 60:02}"
    if caption:
        exif[270] = caption
    image = Image.fromarray(picture(seed) if pixels is None else pixels)
    image.save(path, exif=exif, quality=98, subsampling=0, compress_level=0)
    return path


def seed_of(path, among=range(40)):
    """Return the number of the photo that a file shows."""
    with Image.open(path) as image:
        pixels = np.asarray(image.convert("RGB").resize((64, 48)), float)
    return next((seed for seed in among if np.abs(pixels - picture(seed)).mean() < 20), None)


def delivered(folder):
    files = (path for path in sorted(Path(folder).rglob("*.*")) if path.suffix != ".json")
    return {path.relative_to(folder).as_posix(): seed_of(path) for path in files}


def apply(*arguments):
    return main(["apply", *map(str, arguments)])


def convert(*arguments):
    return apply(*arguments, "--heal", 0)


def in_this_process(function, tasks, *, workers, on_result, on_tick):
    """Stands in for the workers, which take a second each to start. Theirs is any order too."""
    for index, task in random.Random(0).sample(list(enumerate(tasks)), len(tasks)):
        on_result(index, function(task, silent))

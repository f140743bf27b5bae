"""A small shoot of two synthetic people, Ann and Bea."""

from functools import cache

import cv2
import numpy as np
from PIL import Image

from engine.core.resources import resource_path
from tests.synthetic import sample

WIDTH, HEIGHT = 384, 472


@cache
def _faces():
    other = np.asarray(Image.open(resource_path("samples", "sample.jpg")))
    return [
        cv2.resize(p, (WIDTH, HEIGHT), None, 0, 0, cv2.INTER_AREA) for p in (sample().pixels, other)
    ]


def ann(light=1.0):
    return (_faces()[0] * light).astype(np.uint8)


def bea(light=1.0):
    return (_faces()[1] * light).astype(np.uint8)


def write(path, *faces):
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.hstack(faces)).save(path, compress_level=1)
    return path


def write_shoot(folder):
    """Ann is in all three photos, and Bea on the left of the second."""
    return [
        write(folder / "1.png", ann()),
        write(folder / "2.png", bea(), ann(0.9)),
        write(folder / "3.png", ann()[:, ::-1]),
    ]


def read(path):
    return np.asarray(Image.open(path))

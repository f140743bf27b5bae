"""Synthetic skin whose flaws are in known places."""

from functools import cache

import cv2
import numpy as np

from engine.core.geometry import Box

FRAME = Box(0, 0, 640, 480)
LINED = [(120, 100), (520, 100), (520, 300), (120, 300)]
"""A region round the lines and the pimple."""
LINES_AT = (160, 230)
ON_A_LINE = (320, 160)
LINE_BOX = Box(220, 150, 420, 170)
PIMPLE = (200, 270)
SCRATCH = (320, 400)
"""A dark spot outside that region."""


@cache
def lined_skin(seed=0):
    flaws = np.zeros(FRAME.shape, np.float32)
    for y in LINES_AT:
        cv2.line(flaws, (170, y), (470, y), 0.3, 3)
    for spot in (PIMPLE, SCRATCH):
        cv2.circle(flaws, spot, 5, 0.3, -1)
    noise = np.random.default_rng(seed).normal(0, 1, (3, *FRAME.shape)).astype(np.float32)
    pores, melanin, blood = 0.05 * noise[0], *(cv2.GaussianBlur(n, (0, 0), 6) for n in noise[1:])
    density = cv2.GaussianBlur(flaws, (0, 0), 1.2) + cv2.GaussianBlur(pores, (0, 0), 0.9)
    pigment = melanin[..., None] * [0.15, 0.3, 0.55] + blood[..., None] * [0.05, 0.4, 0.25]
    pixels = np.array([214, 160, 135]) * np.exp(-density[..., None] * [0.7, 1, 1] - pigment)
    return pixels.clip(0, 255).round().astype(np.uint8)


def line_depth(pixels):
    """Return by how many levels the first line is darker than the skin beside it."""
    green, y = pixels[:, 220:420, 1].astype(float), LINES_AT[0]
    return np.median(green[y + 15 : y + 25].mean(0) - green[y])


def write(path, pixels):
    unpacked = [cv2.IMWRITE_PNG_COMPRESSION, 0, cv2.IMWRITE_PNG_FILTER, cv2.IMWRITE_PNG_FILTER_NONE]
    path.write_bytes(cv2.imencode(".png", pixels[..., ::-1], unpacked)[1].tobytes())
    return path


def read(path):
    return cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)[..., 2::-1]

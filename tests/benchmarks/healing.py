"""The heal brush beside PyPatchMatch, on gaps cut from backdrop, cloth and hair.

None of these photos had a part in choosing the fill's constants. PyPatchMatch is no dependency:
install it to compare.
"""

import importlib.util
import time
from itertools import product

import cv2
import numpy as np
from msgspec.structs import replace

from engine.core.geometry import Box, Grid
from engine.core.raster import blur, erode
from engine.handwork.cover import cover_of
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Stroke
from engine.render import Renderer

# Left, top, right and bottom, as shares of the photo.
PLACES = {
    "backdrop": {
        "portraits/14mp-man.jpg": (0.72, 0.1, 0.9, 0.45),
        "portraits/14mp-woman-b.jpg": (0.78, 0.1, 0.92, 0.45),
        "shoot/creased-shirt-studio.jpg": (0.12, 0.15, 0.28, 0.9),
        "shoot/full-length-couple.jpg": (0.8, 0.1, 0.9, 0.9),
    },
    "cloth": {
        "portraits/14mp-man.jpg": (0.15, 0.62, 0.85, 0.92),
        "portraits/14mp-woman-b.jpg": (0.6, 0.66, 0.88, 0.92),
        "shoot/full-length-couple.jpg": (0.54, 0.35, 0.68, 0.7),
        "shoot/high-iso-seated.jpg": (0.68, 0.44, 0.85, 0.76),
    },
    "hair": {
        "portraits/14mp-woman-b.jpg": (0.28, 0.35, 0.35, 0.58),
        "shoot/high-iso-seated.jpg": (0.59, 0.2, 0.62, 0.33),
        "jobs/flyaways-2.jpg": (0.25, 0.1, 0.7, 0.17),
        "wild/stray-hairs.jpg": (0.17, 0.25, 0.3, 0.65),
    },
}
GAPS = (5, 80), (10, 0), (12, 60), (20, 0), (35, 0)  # radius and length, in pixels
REPEATS = 3
LEAST_GRAIN = 0.02  # L*; a JPEG's backdrop may have none
CROP = 150  # pixels round a gap's middle, which both are given


def _cases(data, places, chance):
    for name, (left, top, right, bottom) in places.items():
        pixels = read_photo(data / name).pixels
        for (radius, length), _ in product(GAPS, range(REPEATS)):
            x, y = np.int32(chance.uniform((left, top), (right, bottom)) * pixels.shape[1::-1])
            true = np.ascontiguousarray(pixels[y - CROP : y + CROP, x - CROP : x + CROP])
            half = length / 2 * np.exp(2j * np.pi * chance.random())
            ends = tuple((CROP + end.real, CROP + end.imag) for end in (half, -half))
            stroke = Stroke("heal", ends, radius, softness=0)
            yield true, stroke, cover_of(stroke, Grid(Box.of(true)))


def _brush(pixels, stroke, gap):
    return Renderer(Photo(pixels)).pixels(replace(UNTOUCHED, strokes=(stroke,)))


def _patchmatch(pixels, stroke, gap):
    inpaint = importlib.import_module("patchmatch").inpaint
    return inpaint(pixels, gap.astype(np.uint8), patch_size=3)


def _score(fill, true, stroke, cover):
    gap = cover == 1  # the brush's smoothed edge is a pixel wider, and both fill that too
    began = time.process_time()
    made = fill(true * ~gap[..., None], stroke, cover > 0)
    took = time.process_time() - began
    made, true = (cv2.cvtColor(np.float32(each) / 255, cv2.COLOR_RGB2Lab) for each in (made, true))
    errors = (
        np.sqrt(np.square(each[gap]).sum(1).mean())
        for each in (blur(made - true, 2.4), made - true)
    )
    grains = ((lab[..., 0] - blur(lab[..., 0], 1.2))[erode(gap, 2)].std() for lab in (made, true))
    grain = np.log(np.divide(*(each + LEAST_GRAIN for each in grains)))
    return *errors, grain, abs(grain), took


def healing(data):
    fills = {"heal brush": _brush}
    if importlib.util.find_spec("patchmatch"):
        fills["PyPatchMatch"] = _patchmatch
    else:
        print("install PyPatchMatch to compare with it")
    print(f"{'':24}tone error  pixel error  grain  its error  seconds")
    for material, places in PLACES.items():
        cases = list(_cases(data, places, np.random.default_rng(0)))
        for name, fill in fills.items():
            tone, pixel, grain, miss, took = np.mean(
                [_score(fill, *case) for case in cases], axis=0
            )
            figures = tone, pixel, np.exp(grain), miss, took
            print(f"{f'{material}, {name}':24}", *(f"{each:10.2f}" for each in figures))

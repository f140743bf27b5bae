"""A quick look at a raw photo with another exposure or white balance."""

from dataclasses import replace

import cv2

from engine.core.cache import StageCache
from engine.core.geometry import MAX_STEP, Box, Grid
from engine.core.raster import shrink
from engine.photo.display import Display
from engine.photo.photo import Photo
from engine.preview.pyramid import Pyramid, screen_pyramid
from engine.recipe import Develop

_SAMPLES = 300_000


def develop_corrections(
    photo: Photo, develop: Develop, view: Box, display: Display, kept: StageCache
) -> list[Pyramid]:
    """Return what turns the picture in `view` into one developed so, as `draft_corrections` do."""
    box, step = view.aligned() & Box.of(photo.pixels), 2
    if not (box.area and (whole := photo.negative)):
        return []
    while step < MAX_STEP and box.area > _SAMPLES * step**2:
        step *= 2
    grid = Grid(box, step)
    small = kept.get(
        "small", grid, lambda: replace(whole, light=shrink(whole.light[box.slices], step))
    )

    def on_screen(settings: Develop) -> Pyramid:
        return screen_pyramid(photo, small.develop(settings), grid, display)

    old = kept.get("developed", grid, lambda: on_screen(photo.develop))
    # A correction holds only half the range of a pixel, so half the change is added twice.
    half = cv2.addWeighted(on_screen(develop).on(grid), 0.5, old.on(grid), -0.5, 128)
    return [Pyramid(grid, {step: half})] * 2

"""Edited areas of a photo."""

from collections.abc import Iterable
from dataclasses import dataclass

from engine.core.arrays import Pixels
from engine.core.geometry import Box, Grid


@dataclass(frozen=True, eq=False)
class Patch:
    """Edited pixels to lay over the photo, in its depth and colour space."""

    grid: Grid
    pixels: Pixels


def lay(patches: Iterable[Patch], pixels: Pixels, box: Box) -> None:
    """Copy full-size patches, in order, into the `pixels` of a box."""
    for patch in patches:
        if patch.grid.box.overlaps(box):
            shared = patch.grid.box & box
            pixels[shared.within(box).slices] = patch.pixels[shared.within(patch.grid.box).slices]

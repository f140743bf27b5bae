"""A small picture of everybody's parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from engine.photo.photo import Photo
from engine.scene.parser import Glance, Parsing
from engine.scene.parts import PARTS
from engine.scene.site import Canvas

_SIDE = 640  # pixels


@dataclass(frozen=True, eq=False)
class Sketch:
    canvas: Canvas
    parts: Parsing

    @classmethod
    def of(cls, photo: Photo, glances: Sequence[Glance]) -> "Sketch":
        box = reduce(or_, (glance.box for glance in glances))
        return cls(Canvas(photo, box, box.area**0.5, most_unit=_SIDE), Parsing(glances))

    @cached_property
    def labels(self) -> NDArray[np.uint8]:
        """Each pixel's index in `PARTS`."""
        labels = np.zeros(self.canvas.shape, np.uint8)
        for index, part in enumerate(PARTS[1:], 1):
            labels[self.parts.rough(self.canvas, part) > 0.5] = index
        return labels

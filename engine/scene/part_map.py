"""A small picture of everybody's parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from engine.photo.photo import Photo
from engine.scene.parser import Parsing, Segmentation
from engine.scene.parts import PARTS
from engine.scene.site import Roi

_SIDE = 640  # pixels


@dataclass(frozen=True, eq=False)
class PartMap:
    roi: Roi
    parts: Parsing

    @classmethod
    def of(cls, photo: Photo, segmentations: Sequence[Segmentation]) -> "PartMap":
        box = reduce(or_, (segmentation.box for segmentation in segmentations))
        return cls(Roi(photo, box, box.area**0.5, most_unit=_SIDE), Parsing(segmentations))

    @cached_property
    def labels(self) -> NDArray[np.uint8]:
        """Each pixel's index in `PARTS`."""
        labels = np.zeros(self.roi.shape, np.uint8)
        for index, part in enumerate(PARTS[1:], 1):
            labels[self.parts.rough(self.roi, part) > 0.5] = index
        return labels

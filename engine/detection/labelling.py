"""Numbering marks, and drawing them into maps of labels."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Labels, Mask
from engine.core.geometry import Box
from engine.core.raster import dilate
from engine.detection.hairs import StrayHair
from engine.detection.line_kinds import is_highlight
from engine.detection.lines import Crease
from engine.detection.marks import Mark
from engine.detection.personal import Scar
from engine.detection.spots import Spot
from engine.recipe import USUAL_SENSITIVITY, MarkKind, Point
from engine.scene.site import Site

# Steps in analysis pixels from a bright ridge to where its crease may be.
_BESIDE = np.mgrid[-7:8:2, -7:8:2].reshape(2, -1)
_LONE_RIDGE_PENALTY = 0.04  # faintness

_CORE = 0.6  # of a crease's radius, which gets its label
_ALONGSIDE = 0.4  # of a ridge, which must have a crease beside it


class MarkLabeller:
    """A later mark paints over an earlier one."""

    def __init__(self, site: Site, regions: Labels) -> None:
        self._site, self._regions = site, regions
        self._frame = Box.of(regions)
        self.marks: list[Mark] = []
        self._last_crease = 0
        self.labels = np.zeros(site.shape, np.int32)
        self.centres = np.zeros(site.shape, np.int32)
        self._faintness = np.full(site.shape, np.inf, np.float32)

    def pixel(self, x: float, y: float) -> tuple[int, int]:
        height, width = self._site.shape
        return min(max(round(y), 0), height - 1), min(max(round(x), 0), width - 1)

    def add_crease(self, crease: Crease, kind: MarkKind, part_of: int = 0) -> None:
        rows, columns = crease.rows, crease.columns
        box = crease.box.grown(crease.radius) & self._frame
        centre_line = np.zeros(box.shape, np.bool_)
        centre_line[rows - box.top, columns - box.left] = True
        x, y = crease.middle
        middle = np.hypot(rows - y, columns - x).argmin()
        shape = dilate(centre_line, _CORE * crease.radius)
        if crease.is_bright:
            shape &= centre_line | (self.centres[box.slices] == 0)
        self._add(kind, box, shape, (columns[middle], rows[middle]), crease, part_of)
        self.centres[rows, columns] = len(self.marks)
        if not crease.is_bright:
            self._last_crease = len(self.marks)

    def add_ridge(self, ridge: Crease) -> None:
        """A bright line shares the fate of the crease beside it. On a forehead it may be alone."""
        rows, columns = ridge.rows[::3, None] + _BESIDE[0], ridge.columns[::3, None] + _BESIDE[1]
        near = self.centres.take(np.ravel_multi_index((rows, columns), self._site.shape, "clip"))
        near *= near <= self._last_crease
        alone = np.inf if is_highlight(ridge, self._site) else ridge.faintness + _LONE_RIDGE_PENALTY
        if np.count_nonzero(near.any(1)) > _ALONGSIDE * len(near):
            crease = self.marks[np.bincount(near[near > 0]).argmax() - 1]
            if crease.faintness <= alone:
                self.add_crease(
                    replace(ridge, faintness=crease.faintness), crease.kind, crease.label
                )
                return
        if alone <= 1:
            self.add_crease(replace(ridge, faintness=alone), "line")

    def add_shape(self, found: StrayHair | Scar, kind: MarkKind) -> None:
        box = found.box
        shape = self._free_for(found.faintness, box, found.shape & (self._regions[box.slices] >= 0))
        rows, columns = np.nonzero(shape)
        if rows.size:
            place = box.left + columns[rows.size // 2], box.top + rows[rows.size // 2]
            self._add(kind, box, shape, place, found)

    def add_spot(self, spot: Spot) -> None:
        centre = self.pixel(spot.x, spot.y)
        if self._regions[centre] < 0:
            return
        row, column = centre
        box = Box(column, row, column + 1, row + 1).grown(spot.radius) & self._frame
        down, across = (
            np.arange(box.top, box.bottom) - spot.y,
            np.arange(box.left, box.right) - spot.x,
        )
        shape = self._free_for(spot.faintness, box, np.hypot(down[:, None], across) <= spot.radius)
        if shape.any():
            self._add(spot.kind, box, shape, (spot.x, spot.y), spot)
            self.centres[centre] = len(self.marks)

    def _free_for(self, faintness: float, box: Box, shape: Mask) -> Mask:
        """A mark that is unseen by default would leave a hole in a clearer one."""
        if faintness <= USUAL_SENSITIVITY:
            return shape
        return shape & (self._faintness[box.slices] > faintness)

    def _add(
        self,
        kind: MarkKind,
        box: Box,
        shape: Mask,
        place: Point,
        found: Crease | Spot | StrayHair | Scar,
        part_of: int = 0,
    ) -> None:
        label, region = len(self.marks) + 1, int(self._regions[self.pixel(*place)])
        x, y = self._site.to_photo(place).tolist()
        self.marks.append(
            Mark(
                label,
                kind,
                (x, y),
                box,
                found.radius,
                found.faintness,
                region,
                part_of or label,
                isinstance(found, Crease) and found.is_bright,
            )
        )
        self.labels[box.slices][shape] = label
        self._faintness[box.slices][shape] = found.faintness

"""The areas of a photo that are worked on: one for each face, and others for skin elsewhere."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, TypeVar

import cv2
import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Density, Floats, Labels, Mask, Pixels, Points
from engine.core.cache import Same, StageCache
from engine.core.geometry import Box, Grid
from engine.core.raster import polygon_mask, resize, shrink, stroke_mask
from engine.core.resampling import Placement, interpolated
from engine.photo.photo import Photo
from engine.recipe import Look, Point, Recipe, Region, RegionMode, Stroke
from engine.scene.heads import Head
from engine.scene.mesh import Face
from engine.scene.parts import Part

T = TypeVar("T")

ANALYSIS_EYE_DISTANCE = 250
"""Pixels, at most. A smaller face is analysed as it is: enlarging it would show nothing more."""

EYE_DISTANCE_MM = 63

_EVEN_SIDES = 16  # an image whose sides are multiples of it shrinks without being padded
_MOST_ANALYSIS_PIXELS = 6e6


@dataclass(frozen=True, eq=False)
class Roi:
    """A box of the photo, and its copy at the analysis scale."""

    photo: Photo
    box: Box
    eye_distance: float  # photo pixels in 63 mm
    most_unit: float = field(default=ANALYSIS_EYE_DISTANCE, kw_only=True)

    @cached_property
    def zoom(self) -> float:
        """Analysis pixels for each pixel of the photo."""
        affordable = (_MOST_ANALYSIS_PIXELS / self.box.area) ** 0.5
        return min(self.most_unit / self.eye_distance, 1.0, affordable)

    @property
    def unit(self) -> float:
        """The eye distance in analysis pixels."""
        return self.eye_distance * self.zoom

    @property
    def mm(self) -> float:
        """Analysis pixels in a millimetre."""
        return self.unit / EYE_DISTANCE_MM

    @cached_property
    def shape(self) -> tuple[int, int]:
        height, width = (max(round(side * self.zoom), 1) for side in self.box.shape)
        if self.zoom == 1 or min(height, width) < 16 * _EVEN_SIDES:
            return height, width
        return round(height / _EVEN_SIDES) * _EVEN_SIDES, round(width / _EVEN_SIDES) * _EVEN_SIDES

    @cached_property
    def density(self) -> Density:
        """The analysis image."""
        return self.photo.space.density(resize(self.photo.pixels[self.box.slices], self.shape))

    @cached_property
    def _stretch(self) -> Floats:
        return np.divide(self.shape, self.box.shape, dtype=np.float32)[::-1]

    @cached_property
    def _corner(self) -> Points:
        return np.array([self.box.left, self.box.top], np.float32) - 0.5

    def to_analysis(self, in_photo: ArrayLike) -> Points:
        return (np.asarray(in_photo, np.float32) - self._corner) * self._stretch - np.float32(0.5)

    def to_photo(self, in_analysis: ArrayLike) -> Points:
        return (np.asarray(in_analysis, np.float32) + 0.5) / self._stretch + self._corner

    def face_frame(self, face: Face, step: int = 1) -> tuple[Floats, Floats]:
        """Return x and y in the face's frame for every `step`-th analysis pixel."""
        corner, right, below = face.to_frame(self.to_photo([[0, 0], [step, 0], [0, step]]))
        rows, columns = (np.arange(-(-side // step), dtype=np.float32) for side in self.shape)
        x, y = (
            np.add.outer(
                rows * (below[axis] - corner[axis]), columns * (right[axis] - corner[axis])
            )
            + corner[axis]
            for axis in (0, 1)
        )
        return x, y

    def placement(self, grid: Grid, step: int = 1) -> Placement:
        """Return where a grid's samples lie in the analysis image, shrunk by `step`."""
        across, down = (self._stretch / step).tolist()
        left = (grid.box.left - self.box.left + grid.step / 2) * across - 0.5
        top = (grid.box.top - self.box.top + grid.step / 2) * down - 0.5
        return Placement(left, top, across * grid.step, down * grid.step)

    def sample(self, values: Floats, grid: Grid, *, step: int = 1) -> Floats:
        """Resample the analysis image's `values`, shrunk by `step`, onto a grid of the photo."""
        return interpolated(values, grid.shape, self.placement(grid, step))

    def sample_labels(self, labels: Labels, grid: Grid) -> Labels:
        """Return the label nearest to each sample of a grid."""
        at, (height, width) = self.placement(grid), grid.shape
        rows = np.rint(at.top + at.down * np.arange(height)).astype(np.intp)
        columns = np.rint(at.left + at.across * np.arange(width)).astype(np.intp)
        return labels.take(rows, 0, mode="clip").take(columns, 1, mode="clip")

    def places(self, shape: tuple[int, ...]) -> Points:
        """Return (rows, columns, 2): where the pixels of a picture of the box lie in the photo."""
        rows, columns = (
            (np.arange(count, dtype=np.float32) + 0.5) * (length / count)
            for count, length in zip(shape, self.box.shape, strict=True)
        )
        return cv2.merge(np.meshgrid(columns + self._corner[0], rows + self._corner[1]))

    def taken_from(self, other: "Roi", mask: Mask) -> Mask:
        """Return another ROI's mask on this one; False where that does not reach."""
        corners = np.array([[0, 0], [64, 0], [0, 64]], np.float32)
        matrix = cv2.getAffineTransform(corners, self.to_analysis(other.to_photo(corners)))
        moved = cv2.warpAffine(
            mask.view(np.uint8), matrix, self.shape[::-1], None, cv2.INTER_NEAREST
        )
        return moved.view(np.bool_)

    def mask_of(self, in_photo: Mask) -> Mask:
        """Return a mask of the whole photo at the analysis scale."""
        return resize(np.ascontiguousarray(in_photo[self.box.slices]), self.shape)

    def brushed(self, points: ArrayLike, radius: float) -> Mask:
        """Return the analysis pixels under a brush stroke that is given in the photo."""
        return stroke_mask(self.shape, self.to_analysis(points), radius * self.zoom)

    def inside(self, *polygons: ArrayLike) -> Mask:
        """Return the analysis pixels inside polygons that are given in the photo."""
        return polygon_mask(self.shape, *(self.to_analysis(points) for points in polygons))


class Parts(Protocol):
    """The parts of the people in a photo."""

    def share(self, roi: Roi, *parts: Part) -> Floats:
        """Return how much of each of an ROI's pixels is one of these parts, from 0 to 1."""

    def rough(self, roi: Roi, *parts: Part, step: int = 1) -> Floats:
        """Return the same for blocks of `step` pixels, without a look at the photo's edges."""


@dataclass(frozen=True, eq=False)
class Site(Roi):
    """An ROI whose skin is known. Masks are at the analysis scale."""

    territory: Mask  # what no other site works on
    skin: Mask  # of the territory; without eyes, lips, hair, glasses and the like
    parts: Parts
    head: Head | None = None  # whose skin it is
    face_index: int | None = None  # that head's, from the left
    outlines: frozenset[tuple[Point, ...]] | None = None  # off a face, the polygons it is for
    face_site: "Site | None" = None  # off a face, that of the same person
    cache: StageCache = field(default_factory=StageCache)  # lives and dies with the site

    @classmethod
    def on(
        cls,
        roi: Roi,
        territory: Mask,
        skin: Mask,
        parts: Parts,
        head: Head | None = None,
        face_index: int | None = None,
        *,
        outlines: frozenset[tuple[Point, ...]] | None = None,
        face_site: "Site | None" = None,
    ) -> "Site":
        site = cls(
            roi.photo, roi.box, roi.eye_distance, territory, skin & territory, parts,
            head, face_index, outlines, face_site, most_unit=roi.most_unit,
        )  # fmt: skip
        vars(site)["density"] = roi.density  # already made, to find the skin
        return site

    @property
    def is_face(self) -> bool:
        """Else it is body skin, or skin with no face in view."""
        return self.outlines is None

    @property
    def is_whole(self) -> bool:
        """Whether it stands for the whole photo, and for nobody's skin."""
        return self.outlines == frozenset()

    @property
    def face(self) -> Face | None:
        """The mesh, on a face's own site where it fits."""
        return self.head.mesh if self.head and self.is_face else None

    def look(self, recipe: Recipe) -> Look:
        return recipe.look_of(self.head.place if self.head else None)

    def share(self, *parts: Part) -> Floats:
        """Return how much of each analysis pixel is one of these parts, from 0 to 1."""
        return self.cache.get(("share", parts), None, lambda: self.parts.share(self, *parts))

    def pixels(self, step: int) -> Pixels:
        """Return the photo's pixels in the box, averaged over blocks of `step`."""
        pixels = self.photo.pixels[self.box.slices]
        return self.cache.get(("pixels", step), None, lambda: shrink(pixels, step))

    def for_grid(self, slot: Hashable, grid: Grid, inputs: Hashable, compute: Callable[[], T]) -> T:
        """Keep what a draft's next frame will need again. At full size it would fill the memory."""
        if not grid.is_draft:
            return compute()
        return self.cache.get(("draft", slot), (grid, inputs), compute)

    def regions(self, recipe: Recipe, mode: RegionMode) -> list[Region]:
        """Return the enabled regions that reach into the box."""
        return self.cache.get(
            ("regions", mode),
            Same(recipe.regions),
            lambda: list(filter(self._has, recipe.active_regions(mode))),
        )

    def _has(self, region: Region) -> bool:
        """A cheek's region does not count on the hand before it, nor the hand's on the cheek."""
        if region.mode == "protect":
            return region.box.overlaps(self.box)
        if self.outlines is None:
            return region.lines and region.box.overlaps(self.box)
        return region.points in self.outlines

    def strokes(self, recipe: Recipe) -> tuple[Stroke, ...]:
        return self.cache.get(
            "strokes",
            Same(recipe.strokes),
            lambda: tuple(stroke for stroke in recipe.strokes if stroke.box.overlaps(self.box)),
        )

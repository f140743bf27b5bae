"""The learned parser: what each pixel of a person is.

It segments a few crops of a photo, a wide one and a close one of each head. DINOv2 describes
their patches, and our own network turns that into each pixel's share of each part.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from weakref import WeakKeyDictionary

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core import network
from engine.core.arrays import Floats, Pixels, Points
from engine.core.geometry import Box
from engine.core.memo import Arrays, remembered
from engine.core.raster import shrink
from engine.scene.crops import Cropper, as_input
from engine.scene.humanness import animal_patches
from engine.scene.parts import PARTS, Part
from engine.scene.site import Roi
from engine.scene.snapping import STEP, Edges

MODELS = "dinov2", "parser"
PATCH = 14

_MOST_PATCHES_ALONG = 48
_BORDER = 0.06  # of its side, over which a closer segmentation takes over from a wider one
_FACE_REACH = 2.0  # eye distances
_NOT_FACE = 0.01  # the weight of other patches, beside one of face skin


@dataclass(frozen=True, eq=False)
class Segmentation:
    box: Box
    shares: NDArray[np.uint8]  # (parts, H, W), summing to 255
    features: Floats  # (rows, columns, 384) DINOv2's, at half precision
    frame: Box

    @property
    def pixel(self) -> float:
        """The side of one of its pixels, in the photo's."""
        return float(np.sqrt(self.box.area / self.shares[0].size))

    def share(self, *parts: Part) -> Floats:
        total = reduce(cv2.add, (self.shares[PARTS.index(part)] for part in parts))
        return total / np.float32(255)

    def face_features(self, centre: Points, eye_distance: float) -> Floats:
        """Return the mean over the skin of the face at `centre`, or over what is there instead."""
        rows, columns = np.indices(self.features.shape[:2]) * PATCH + (PATCH - 1) / 2
        x, y = self.from_photo(centre)
        away = np.hypot(columns - x, rows - y) * self.pixel / eye_distance
        weights = self._face_shares * (away < _FACE_REACH) + _NOT_FACE * (away < away.min() + 1)
        own = weights > 0
        return np.average(self.features[own].astype(np.float32), 0, weights[own]).astype("f4")

    @cached_property
    def _face_shares(self) -> Floats:
        return shrink(self.share("face"), PATCH)

    def to_photo(self, points: Points) -> Points:
        stretch = np.divide(self.box.shape, self.shares.shape[1:])[::-1]
        return ((points + 0.5) * stretch + (self.box.left, self.box.top) - 0.5).astype(np.float32)

    def from_photo(self, points: Points) -> Points:
        stretch = np.divide(self.shares.shape[1:], self.box.shape)[::-1]
        return ((points + 0.5 - (self.box.left, self.box.top)) * stretch - 0.5).astype(np.float32)

    @cached_property
    def trust(self) -> Floats:
        """1 inside, and 0 at each border that the photo goes on beyond."""

        def ramp(length: int, open_before: bool, open_after: bool) -> Floats:
            rising = np.minimum(np.arange(length, dtype=np.float32) / (_BORDER * length), 1)
            return rising**open_before * rising[::-1] ** open_after

        (height, width), box, frame = self.shares.shape[1:], self.box, self.frame
        rows = ramp(height, box.top > frame.top, box.bottom < frame.bottom)
        return np.outer(rows, ramp(width, box.left > frame.left, box.right < frame.right))


def segment(cropper: Cropper, box: Box, patches: float, roll: float = 0.0) -> Segmentation:
    """Parse a box as about so many patches. `roll` says which way is up for the person in it."""
    zoom, turns = np.sqrt(patches / box.area), round(roll / (np.pi / 2))
    rows, columns = (int(np.clip(round(side * zoom), 3, _MOST_PATCHES_ALONG)) for side in box.shape)
    pixels = np.rot90(cropper.box(box, (rows * PATCH, columns * PATCH)), turns)
    method = f"shares and features, {network.version_of(*MODELS)}"
    shares, features = remembered(method, [pixels], lambda: parsed(pixels))
    shares = _without_animals(shares, features)
    shares = np.ascontiguousarray(np.rot90(shares, -turns, axes=(1, 2)))
    return Segmentation(box, shares, np.rot90(features, -turns), cropper.frame)


def patch_features(pixels: Pixels) -> Floats:
    """Return DINOv2's (rows, columns, 384) for 8-bit pixels whose sides are whole patches."""
    (tokens,) = network.run("dinov2", as_input(pixels))
    return tokens[0, 1:].reshape(len(pixels) // PATCH, -1, tokens.shape[2])


def parsed(pixels: Pixels) -> Arrays:
    """Return the shares of the parts, and the features that they were told by."""
    features = patch_features(pixels)
    channels_first = np.ascontiguousarray(features.transpose(2, 0, 1)[None])
    (shares,) = network.run("parser", as_input(pixels), channels_first)
    return [shares, features.astype(np.float16)]


def _without_animals(shares: NDArray[np.uint8], features: Floats) -> NDArray[np.uint8]:
    skin = (shrink(shares[PARTS.index(part)], PATCH) / np.float32(255) for part in ("face", "body"))
    animal = animal_patches(features, *skin)
    if not animal.any():
        return shares
    other = np.array([255 * (part == "other") for part in PARTS], np.uint8)[:, None, None]
    return np.where(animal.repeat(PATCH, 0).repeat(PATCH, 1), other, shares)


class Parsing:
    """Segmentations put together. Where they overlap, the closest counts."""

    def __init__(self, segmentations: Iterable[Segmentation]) -> None:
        self.segmentations = sorted(
            dict.fromkeys(segmentations), key=lambda segmentation: -segmentation.pixel
        )
        self._edges: WeakKeyDictionary[Roi, Edges] = WeakKeyDictionary()

    def share(self, roi: Roi, *parts: Part) -> Floats:
        """Return how much of each of an ROI's pixels is one of these parts, from 0 to 1."""
        if roi not in self._edges:
            holding = [each for each in self.segmentations if each.box.holds(roi.box)]
            doubt = (holding or self.segmentations)[-1].pixel * roi.zoom
            self._edges[roi] = Edges(roi.density, doubt)
        return self._edges[roi].snapped(self.rough(roi, *parts, step=STEP))

    def rough(self, roi: Roi, *parts: Part, step: int = 1) -> Floats:
        """Return the same for blocks of `step` pixels, without a look at the photo's edges."""
        shape = tuple(-(-side // step) for side in roi.shape)
        corners = np.array([[0, 0], [64, 0], [0, 64]], np.float32)
        in_photo = roi.to_photo((corners + 0.5) * step - 0.5)
        total = np.full(shape, "other" in parts, np.float32)
        for segmentation in self.segmentations:
            if segmentation.box.overlaps(roi.box):
                matrix = cv2.getAffineTransform(corners, segmentation.from_photo(in_photo))
                flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
                share, trust = (
                    cv2.warpAffine(plane, matrix, shape[::-1], None, flags, cv2.BORDER_REPLICATE)
                    for plane in (segmentation.share(*parts), segmentation.trust)
                )
                total += trust * (share - total)
        return total

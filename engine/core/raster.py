"""Small image operations that every stage needs."""

import math
from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core import _labels, _pixelwise
from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box
from engine.core.resampling import Placement, averaged, interpolated

_SUBPIXEL_BITS = 4
_FAR = 2**24  # OpenCV draws in 32-bit fixed point
_UNREACHED = np.float32(2**30)  # the distance to an empty mask

# Weights for `mix`, of a density.
GREY = (1 / 3, 1 / 3, 1 / 3)
WARMTH = (-1, 0, 1)


def mix(image: Floats, weights: ArrayLike) -> Floats:
    """Return one plane: the weighted sum of an image's channels."""
    return cv2.transform(image, np.array([weights], np.float32)).reshape(image.shape[:2])


def times(values: Floats, weight: Mask | Floats) -> Floats:
    """Multiply each channel by one plane. NumPy broadcasts slowly over a short last axis."""
    plane = weight.astype(np.float32, copy=False)
    if values.shape != (*plane.shape, 3) or not values.size:
        return values * (plane if values.ndim == 2 else plane[..., None])
    result = np.empty(values.shape, np.float32)
    _pixelwise.times(values.astype(np.float32, copy=False).ravel(), plane.ravel(), result.ravel())
    return result


def add_weighted(total: Floats, terms: Sequence[tuple[Floats, float]], share: Floats) -> None:
    """Add `share` times a weighted sum of images to `total`, which may be a box of an array."""
    images = [np.ascontiguousarray(image) for image, _ in terms]
    shapes = {image.shape for image in (total, *images)}
    if shapes != {(*share.shape, 3)} or not total[:1].flags.c_contiguous:
        raise ValueError(f"cannot weigh images of {shapes} by a share of {share.shape}")
    weights = np.array([weight for _, weight in terms], np.float32)
    _pixelwise.add_weighted(total, images, weights, np.ascontiguousarray(share))


def by_label(table: NDArray[Any], labels: Labels) -> NDArray[Any]:
    """Return each label's entry. NumPy's `take` would first copy them all to 64 bits."""
    result, bits = np.empty(labels.shape, table.dtype), f"u{table.itemsize}"
    if result.size:
        _pixelwise.look_up(table.ravel().view(bits), labels.ravel(), result.ravel().view(bits))
    return result


def blur(values: NDArray[Any], sigma: float) -> Floats:
    """Gaussian blur whose cost does not grow with `sigma`: wide ones run on a smaller copy."""
    small, step = blurred_copy(values, sigma)
    return enlarge(small, step, values.shape)


def masked_blur(values: Floats, where: Mask | Floats, sigma: float) -> Floats:
    """Return the local mean of `values` over `where` alone; 0 far away from it."""
    weight = where.astype(np.float32, copy=False)
    (total, step), (reach, _) = (blurred_copy(a, sigma) for a in (times(values, weight), weight))
    return enlarge(times(total, 1 / np.maximum(reach, np.float32(1e-6))), step, values.shape)


def blurred_copy(values: NDArray[Any], sigma: float) -> tuple[Floats, int]:
    """Return the blurred image at the coarsest step that holds it, and that step."""
    step = 2 ** int(math.log2(max(sigma / 2, 1)))
    if step > 1:  # shrinking and enlarging blur too, by a variance of step² / 4
        sigma = math.sqrt((sigma / step) ** 2 - 0.25)
    small, size = shrink(values.astype(np.float32, copy=False), step), 2 * math.ceil(3 * sigma) + 1
    return cv2.GaussianBlur(small, (size, size), sigma, borderType=cv2.BORDER_REFLECT), step


def whole_blocks(values: NDArray[Any], step: int) -> NDArray[Any]:
    """Repeat the last row and column until both sides are multiples of `step`."""
    below, beside = -values.shape[0] % step, -values.shape[1] % step
    if not (below or beside):
        return values
    return cv2.copyMakeBorder(values, 0, below, 0, beside, cv2.BORDER_REPLICATE)


def shrink(values: NDArray[Any], step: int) -> NDArray[Any]:
    """Average blocks of `step` × `step` pixels. A partial block repeats the edge."""
    if step == 1:
        return values
    rows, columns = -(-len(values) // step), -(-values.shape[1] // step)
    if step > 2 or min(values.shape[:2]) < 2:
        return averaged(values, (rows, columns), step, step)
    # OpenCV halves fastest, but only even sides.
    small = np.empty((rows, columns, *values.shape[2:]), values.dtype)
    down, across = len(values) // 2, values.shape[1] // 2
    even, halved = values[: 2 * down, : 2 * across], small[:down, :across]
    cv2.resize(even, (across, down), halved, interpolation=cv2.INTER_AREA)
    if rows > down:
        small[down:] = averaged(values[-1:], (1, columns), 1, 2)
    if columns > across:
        small[:, across:] = averaged(values[:, -1:], (rows, 1), 2, 1)
    return small


def enlarge(values: Floats, step: float, shape: Sequence[int]) -> Floats:
    """Undo `shrink` for an image of `shape`, by linear interpolation."""
    if step == 1:
        return values
    return interpolated(values, (shape[0], shape[1]), Placement.of_steps(1 / step, 1 / step))


def resize(values: NDArray[Any], shape: Sequence[int]) -> NDArray[Any]:
    """Resample to `shape` (rows, columns) without aliasing. A mask keeps a smooth outline."""
    rows, columns = shape[:2]
    down, across = len(values) / rows, values.shape[1] / columns
    if down == across == 1:
        return values
    if values.dtype == np.bool_:
        return resize(values.view(np.uint8) * np.uint8(255), shape) > 127
    if down > 1 and across >= 1:
        return averaged(values, (rows, columns), down, across)
    if values.dtype == np.float32:
        return interpolated(values, (rows, columns), Placement.of_steps(across, down))
    return cv2.resize(values, (columns, rows), interpolation=cv2.INTER_LINEAR)


def pixels_at(image: Floats, places: NDArray[np.inexact]) -> Floats:
    """Return the image's pixels nearest to places given as x + iy."""
    rows = np.clip(np.rint(places.imag), 0, image.shape[0] - 1).astype(np.intp)
    columns = np.clip(np.rint(places.real), 0, image.shape[1] - 1).astype(np.intp)
    return image[rows, columns]


def _disc(radius: float) -> NDArray[np.uint8]:
    squares = np.arange(-int(radius), int(radius) + 1) ** 2
    return (squares[:, None] + squares <= radius * radius + 0.5).astype(np.uint8)


def dilate(mask: Mask, radius: float) -> Mask:
    if radius > 10:  # from here on a distance transform is cheaper
        return distance_to(mask) <= radius
    return cv2.dilate(np.ascontiguousarray(mask).view(np.uint8), _disc(radius)).view(np.bool_)


def erode(mask: Mask, radius: float) -> Mask:
    return ~dilate(~mask, radius)


def distance_to(mask: Mask) -> Floats:
    """Return each pixel's distance to the nearest one of `mask`, to within 2%."""
    if not mask.any():  # OpenCV would answer with the largest float, which any sum overflows
        return np.full(mask.shape, _UNREACHED)
    return cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 5)


def spread_labels(labels: Labels) -> tuple[Labels, Floats]:
    """Give each pixel the nearest label that is not 0. Return the distances too."""
    nearest = cv2.copyMakeBorder(labels, 2, 2, 2, 2, cv2.BORDER_CONSTANT, value=0)
    distance = (nearest == 0) * _UNREACHED
    _labels.spread(distance, nearest)
    return nearest[2:-2, 2:-2].copy(), distance[2:-2, 2:-2]


def nearest_pixels(mask: Mask, places: Labels) -> Labels:
    """Return the (y, x) in `mask`, which is not empty, nearest to each (y, x) of `places`."""
    numbers = np.arange(1, mask.size + 1, dtype=np.int32).reshape(mask.shape)
    flat = spread_labels(numbers * mask)[0][places[:, 0], places[:, 1]] - 1
    return np.column_stack(np.divmod(flat, np.int32(mask.shape[1])))


def components(mask: Mask) -> tuple[Labels, list[Box]]:
    """Label the 8-connected pieces from 1, and return the box of each."""
    count, labels = cv2.connectedComponents(np.ascontiguousarray(mask).view(np.uint8))
    edges = np.tile(np.array([*mask.shape[::-1], 0, 0], np.int32), (count, 1))
    _labels.enclose(labels, edges)
    return labels, [Box(*box) for box in edges[1:].tolist()]


def pieces_touching(mask: Mask, other: Mask) -> Mask:
    """Return the connected pieces of `mask` that have a pixel in `other`."""
    labels, boxes = components(mask)
    touches = np.bincount(labels[other], minlength=len(boxes) + 1) > 0
    touches[0] = False
    return by_label(touches, labels)


def pixels_of(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the rows and columns of `np.nonzero`, which is slow in two dimensions."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


def bounds(mask: Mask) -> Box:
    x, y, width, height = cv2.boundingRect(np.ascontiguousarray(mask).view(np.uint8))
    return Box(x, y, x + width, y + height)


def smoothstep(values: NDArray[Any], low: float, high: float) -> Floats:
    """Ease from 0 at `low` to 1 at `high`. Either may be the larger."""
    eased = np.empty(np.shape(values), np.float32)
    if eased.size:
        flat = np.asarray(values, np.float32).ravel()
        _pixelwise.smoothstep(flat, low, 1 / (high - low), eased.ravel())
    return eased


def feather(mask: Mask, width: float) -> Floats:
    """Ease from 0 at the edge of `mask` to 1 at `width` pixels inside it.

    The outermost pixels stay 0, so that enlarging the result spills nothing past the edge.
    """
    return smoothstep(distance_to(~mask), 2, 2 + width)


def _fixed_point(points: ArrayLike) -> NDArray[np.int32]:
    scaled = np.clip(np.asarray(points, np.float64), -_FAR, _FAR) * 2**_SUBPIXEL_BITS
    return np.round(scaled).astype(np.int32).reshape(-1, 2)


def polygon_mask(shape: Sequence[int], *polygons: ArrayLike) -> Mask:
    """Return the union of polygons given as (x, y) points. A bow-tie fills both lobes."""
    canvas = np.zeros(shape[:2], np.uint8)
    for polygon in polygons:
        cv2.fillPoly(canvas, [_fixed_point(polygon)], 1, shift=_SUBPIXEL_BITS)
    return canvas.view(np.bool_)


def stroke_mask(shape: Sequence[int], points: ArrayLike, radius: float) -> Mask:
    """Return the pixels that a round brush touches on its way through `points`."""
    canvas = np.zeros(shape[:2], np.uint8)
    path = _fixed_point(points)
    thickness = int(np.clip(round(2 * radius), 1, 32767))
    cv2.polylines(canvas, [np.vstack([path[:1], path])], False, 1, thickness, shift=_SUBPIXEL_BITS)
    return canvas.view(np.bool_)

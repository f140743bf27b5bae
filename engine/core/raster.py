"""Small image operations that every stage needs."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box

_SUBPIXEL_BITS = 4
_FAR = 2**24  # OpenCV draws in 32-bit fixed point

# Weights for `mix`, of a density.
GREY = (1 / 3, 1 / 3, 1 / 3)
WARMTH = (-1, 0, 1)


def mix(image: Floats, weights: ArrayLike) -> Floats:
    """Return one plane: the weighted sum of an image's channels."""
    return cv2.transform(image, np.array([weights], np.float32)).reshape(image.shape[:2])


def times(values: Floats, weight: Mask | Floats) -> Floats:
    """Multiply each channel by one plane. NumPy broadcasts slowly over a short last axis."""
    plane = weight.astype(np.float32, copy=False)
    if values.ndim == 2:
        return values * plane
    spread = cv2.merge([plane] * values.shape[2]).reshape(values.shape)
    return np.multiply(spread, values, out=spread)


def blur(values: NDArray[Any], sigma: float) -> Floats:
    """Gaussian blur whose cost does not grow with `sigma`: wide ones run on a smaller copy."""
    values = values.astype(np.float32, copy=False)
    step = 2 ** int(np.log2(max(sigma / 2, 1)))
    if step == 1:
        size = 2 * int(np.ceil(3 * sigma)) + 1
        return cv2.GaussianBlur(values, (size, size), sigma, borderType=cv2.BORDER_REFLECT)
    # Shrinking and enlarging blur too, by a variance of step² / 4.
    small = blur(shrink(values, step), float(np.sqrt((sigma / step) ** 2 - 0.25)))
    large = cv2.resize(small, None, fx=step, fy=step, interpolation=cv2.INTER_LINEAR)
    return np.ascontiguousarray(large[: values.shape[0], : values.shape[1]])


def masked_blur(values: Floats, where: Mask | Floats, sigma: float) -> Floats:
    """Return the local mean of `values` over `where` alone; 0 far away from it."""
    weight = where.astype(np.float32, copy=False)
    reach = np.maximum(blur(weight, sigma), np.float32(1e-6))
    return times(blur(times(values, weight), sigma), 1 / reach)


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
    values = whole_blocks(values, step)
    size = values.shape[1] // step, values.shape[0] // step
    return cv2.resize(values, size, interpolation=cv2.INTER_AREA)


def resize(values: NDArray[Any], shape: Sequence[int]) -> NDArray[Any]:
    """Resample to `shape` (rows, columns) without aliasing. A mask keeps a smooth outline."""
    if values.shape[:2] == tuple(shape[:2]):
        return values
    if values.dtype == np.bool_:
        return resize(values.view(np.uint8) * np.uint8(255), shape) > 127
    # Halving has a fast path in OpenCV, and leaves a quarter of the work for the slow one.
    while all(
        old % 2 == 0 and old > 2.8 * new for old, new in zip(values.shape, shape[:2], strict=False)
    ):
        values = shrink(values, 2)
    method = cv2.INTER_AREA if shape[0] < values.shape[0] else cv2.INTER_LINEAR
    return cv2.resize(values, (shape[1], shape[0]), interpolation=method)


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
    return cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 5)


def _nearest(mask: Mask) -> tuple[Floats, Labels]:
    """Return the distance to the nearest pixel of `mask`, and its rank from 1 in raster order."""
    return cv2.distanceTransformWithLabels(
        (~mask).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )


def spread_labels(labels: Labels) -> tuple[Labels, Floats]:
    """Give each pixel the nearest label that is not 0. Return the distances too."""
    distance, rank = _nearest(labels != 0)
    return np.append(np.int32(0), labels[labels != 0]).take(rank), distance


def nearest_pixels(mask: Mask, places: Labels) -> Labels:
    """Return the (y, x) in `mask`, which is not empty, nearest to each (y, x) of `places`."""
    flat = np.flatnonzero(mask)[_nearest(mask)[1][places[:, 0], places[:, 1]] - 1]
    return np.column_stack(np.unravel_index(flat, mask.shape)).astype(np.int32)


def components(mask: Mask) -> tuple[Labels, list[Box]]:
    """Label the 8-connected pieces from 1, and return the box of each."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        np.ascontiguousarray(mask).view(np.uint8), connectivity=8, ltype=cv2.CV_32S
    )
    return labels, [Box(x, y, x + w, y + h) for x, y, w, h, _ in stats[1:].tolist()]


def bounds(mask: Mask) -> Box:
    x, y, width, height = cv2.boundingRect(np.ascontiguousarray(mask).view(np.uint8))
    return Box(x, y, x + width, y + height)


def smoothstep(values: NDArray[Any], low: float, high: float) -> Floats:
    """Ease from 0 at `low` to 1 at `high`. Either may be the larger."""
    share = np.subtract(values, low, dtype=np.float32)
    share *= np.float32(1 / (high - low))
    np.clip(share, 0, 1, out=share)
    eased = share * np.float32(-2)  # in place from here on: this runs on most images of a stage
    eased += 3
    eased *= share
    eased *= share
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

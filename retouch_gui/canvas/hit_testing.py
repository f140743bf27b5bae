"""What lies under the pointer. Everything is in photo pixels."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

from engine.core.geometry import Box
from engine.recipe import Point, Region, Stroke

Polygon = tuple[Point, ...]


def vertex_at(points: Polygon, at: Point, reach: float) -> int | None:
    distance, index = min((math.dist(point, at), index) for index, point in enumerate(points))
    return index if distance <= reach else None


def edge_at(points: Polygon, at: Point, reach: float) -> int | None:
    """Return the index of the vertex at which the nearest edge starts."""
    distance, index = min(
        (_distance_to_edge(at, start, end), index)
        for index, (start, end) in enumerate(_edges(points))
    )
    return index if distance <= reach else None


def contains(points: Polygon, at: Point) -> bool:
    """Apply the even-odd rule, as the engine does: both lobes of a bow-tie are inside."""
    x, y = at
    crossings = sum(
        (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
        for (x0, y0), (x1, y1) in _edges(points)
    )
    return crossings % 2 == 1


@lru_cache(maxsize=8)
def middle_of(points: Polygon) -> Point:
    xs, ys = zip(*points, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def region_at(regions: Sequence[Region], at: Point, reach: float) -> Region | None:
    """Return the smallest region there, so that one inside another can be reached."""
    hits = []
    for region in regions:
        box = bounding_rect(region.points)
        near = box.left - reach <= at[0] <= box.right + reach
        if not (near and box.top - reach <= at[1] <= box.bottom + reach):
            continue
        if contains(region.points, at) or edge_at(region.points, at, reach) is not None:
            hits.append(region)
    return min(reversed(hits), key=lambda region: bounding_rect(region.points).area, default=None)


def is_on_stroke(stroke: Stroke, at: Point, reach: float) -> bool:
    points = stroke.points
    if stroke.mode == "remove":
        return contains(points, at) or edge_at(points, at, stroke.radius + reach) is not None
    segments = zip(points, (*points[1:], points[-1]), strict=True)
    return any(_distance_to_edge(at, *ends) <= stroke.radius + reach for ends in segments)


def area_of(points: Polygon) -> float:
    return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in _edges(points))) / 2


def encloses_area(points: Polygon) -> bool:
    """Whether the points are more than a dot or a straight line."""
    far = max(points, key=lambda point: math.dist(point, points[0]))
    other = max(points, key=lambda point: math.dist(point, far))
    return any(_distance_to_edge(point, far, other) >= 1 for point in points)


def clamped(point: Point, frame: Box) -> Point:
    """Return the nearest point of the photo, to a hundredth of a pixel."""
    x = min(max(point[0], 0.0), frame.right - 1.0)
    y = min(max(point[1], 0.0), frame.bottom - 1.0)
    return round(x, 2), round(y, 2)


def shifted(points: Polygon, by: Point, frame: Box) -> Polygon:
    """Move a polygon whole, and stop it at the photo's edge."""
    xs, ys = zip(*points, strict=True)
    dx = min(max(by[0], min(-min(xs), 0)), max(frame.right - 1 - max(xs), 0))
    dy = min(max(by[1], min(-min(ys), 0)), max(frame.bottom - 1 - max(ys), 0))
    return tuple((round(x + dx, 2), round(y + dy, 2)) for x, y in points)


@lru_cache(maxsize=1024)
def bounding_rect(points: Polygon) -> Box:
    return Box.around(points)


def _edges(points: Polygon) -> Iterator[tuple[Point, Point]]:
    return zip(points, (*points[1:], points[0]), strict=True)


def _distance_to_edge(at: Point, start: Point, end: Point) -> float:
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ((at[0] - start[0]) * dx + (at[1] - start[1]) * dy) / (dx * dx + dy * dy or 1)
    along = min(max(along, 0), 1)
    return math.dist(at, (start[0] + along * dx, start[1] + along * dy))

"""Draw wrinkles from the statistical model, and fit them to the person's own skin."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from engine.core._seam import cheapest_path
from engine.core.arrays import Floats, Points
from engine.core.geometry import Box
from engine.core.raster import blur
from engine.detection.gabor import LineField
from engine.scene.canonical import FaceWarp
from engine.scene.site import Site
from engine.tools.aging.curves import ZONES, Zone, curve_points
from engine.tools.aging.model import ageing_model

_CANDIDATES = 64
_PROBES = 16  # points at which a candidate is judged
_OLDEST = 85.0
_COUNT_GAIN = 1.5  # the portraits are retouched, and the detector passes over the finest lines
_SNAP_REACH = 0.035  # eye distances that a line may move, to run in one of the person's own
_TOUCHING = 0.022
_OWN_LINES = 1.5  # how much running along them counts; to cross one at a slant is worth little
_WHIM = 0.25  # how much chance counts, beside the skin's own lines


@dataclass(frozen=True, eq=False)
class Wrinkle:
    zone: int
    side: int  # -1 for the viewer's left
    rank: int  # in its zone and side; the higher, the later in life it shows
    points: Points  # in the analysis image, about a pixel apart
    relief: Floats  # its depth at each, about 1


def line_count(zone: int, age: float) -> float:
    """Return how many lines one side of a zone has; a fraction is a line half grown."""
    return ageing_model().lines_at(zone, age)[0] * _COUNT_GAIN


def place_wrinkles(site: Site, warp: FaceWarp, own: LineField, seed: int) -> list[Wrinkle]:
    """Return the lines that the face will have in old age. Each side is drawn by itself."""
    random = np.random.default_rng(seed)
    # How far the skin already leans towards a line: a faint one is where a deep one will be.
    leaning = np.minimum(own.response / (np.median(own.response[site.skin]) + 0.01), 6) / 3
    nearby = blur(leaning, 2.5)
    placed: list[Wrinkle] = []
    for index, zone in enumerate(ZONES):
        for side in (-1, 1) if zone.paired else (1,):
            taken = [wrinkle.points[::3] for wrinkle in placed]
            lines = _choose(site, warp, own, nearby, index, side, taken, random)
            for rank, line in enumerate(lines):
                points = _snapped(line, leaning, site.unit, zone, random)
                relief = _relief(len(points), site.unit, random)
                placed.append(Wrinkle(index, side, rank, points, relief))
    return placed


def _choose(
    site: Site,
    warp: FaceWarp,
    own: LineField,
    nearby: Floats,
    index: int,
    side: int,
    taken: list[Points],
    random: np.random.Generator,
) -> Iterator[Points]:
    """Yield the model's curves that best agree with the skin and keep clear of one another."""
    model, zone = ageing_model(), ZONES[index]
    modes = model.curve_modes[index]
    spread = np.clip(random.normal(size=(_CANDIDATES, len(modes))), -1.7, 1.7) * zone.variety
    curves = (model.mean_curves[index] + spread @ modes).reshape(-1, 4, 2) * np.array([side, 1])
    lines = warp.place(curve_points(curves, _PROBES).reshape(-1, 2)).reshape(-1, _PROBES, 2)

    heading = np.asarray(np.gradient(lines, axis=1))
    angle = np.arctan2(heading[..., 1], heading[..., 0])
    agreement = np.cos(_at(own.angle, lines, nearest=True) - angle) ** 2
    length = np.linalg.norm(heading, axis=2).sum(1) / site.unit
    usual = max(model.lines_at(index, _OLDEST)[1], 1.3 * zone.shortest)
    on_skin = _at(site.skin.astype(np.float32), lines).mean(1)
    score = _OWN_LINES * (_at(nearby, lines) * agreement**4).mean(1) + on_skin
    score += 0.5 * np.minimum(length / usual, 1.5) + _WHIM * random.random(_CANDIDATES)
    score[(on_skin < 0.45) | (length < zone.shortest)] = -np.inf

    def keep_clear_of(line: Points, spacing: float) -> None:
        """Rule out the candidates that cross a line, or run close beside it."""
        squared = (lines[..., :1] - line[:, 0]) ** 2 + (lines[..., 1:] - line[:, 1]) ** 2
        apart = np.sqrt(squared.min(2)) / site.unit
        beside = np.quantile(apart, 0.3, axis=1) < spacing
        crossing = apart[:, 3:-2].min(1) < _TOUCHING
        score[beside | crossing] = -np.inf

    for line in taken:
        if Box.around(line).overlaps(Box.around(lines)):
            keep_clear_of(line, _TOUCHING)
    for _ in range(min(int(np.ceil(line_count(index, _OLDEST))), zone.most)):
        best = int(score.argmax())
        if np.isinf(score[best]):
            return
        yield lines[best]
        keep_clear_of(_resampled(lines[best], 3), zone.spacing)


def _snapped(
    line: Points, leaning: Floats, unit: float, zone: Zone, random: np.random.Generator
) -> Points:
    """Let a curve run in the person's own crease where one is near, and not beside it."""
    points = _resampled(line, 2)
    along = np.gradient(points, axis=0)
    normal = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    reach = min(_SNAP_REACH, 0.5 * zone.spacing) * unit * (2 if zone.is_fold else 1)
    shifts = np.arange(-reach, reach, 0.6)
    table = points[:, None] + shifts[:, None] * normal[:, None]
    costs = 0.15 * (shifts / reach) ** 2 - _at(leaning, table)
    costs += 0.2 * random.random(costs.shape)
    shift = shifts[cheapest_path(costs, 0.12)].astype(np.float32)
    shift = blur(shift[:, None], 7 if zone.is_fold else 2.2)
    return _resampled(points + shift * normal, 1)


def _relief(count: int, unit: float, random: np.random.Generator) -> Floats:
    """Return an uneven depth along a line. An even one looks drawn."""
    relief = np.ones(count, np.float32)
    for wavelength, amount in (0.12, 0.3), (0.03, 0.2):
        knots = random.normal(size=int(count / (wavelength * unit)) + 2)
        relief *= np.exp(
            amount * np.interp(np.linspace(0, len(knots) - 1, count), np.arange(len(knots)), knots)
        )
    return relief


def _resampled(line: Points, spacing: float) -> Points:
    distance = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
    even = np.linspace(0, distance[-1], max(round(distance[-1] / spacing), 3))
    return np.column_stack([np.interp(even, distance, axis) for axis in line.T]).astype(np.float32)


def _at(values: Floats, places: Floats, *, nearest: bool = False) -> Floats:
    method = cv2.INTER_NEAREST if nearest else cv2.INTER_LINEAR
    return cv2.remap(values, np.ascontiguousarray(places, np.float32), None, method)

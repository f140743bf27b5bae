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
from engine.tools.aging.combing import clouds
from engine.tools.aging.curves import ZONES, WrinkleZone, curve_points
from engine.tools.aging.model import ageing_model

_CANDIDATES = 48
_PROBES = 16  # points at which a candidate is judged
_OLDEST = 85.0
_COUNT_GAIN = 1.5  # the portraits are retouched, and the detector passes over the finest lines
_WILDEST = 1.7  # deviations from the mean curve; half that for a fold, which anatomy places
_WHIM = 0.2  # how much chance counts, beside the skin's own lines
_PLAINEST_LINE = 6  # times the skin's grain
_STRAYING, _BENDING = 0.15, 0.12  # the costs of leaving the curve, and of a step sideways
# In eye distances.
_SNAP_REACH = 0.035  # that a line may move, to run in one of the person's own
_TOUCHING = 0.022
_UNEVENNESS = (
    (0.12, 0.2),
    (0.03, 0.15),
)  # along a line: wavelength, and deviation of its log depth


@dataclass(frozen=True, eq=False)
class Wrinkle:
    zone: int
    side: int  # -1 for the viewer's left
    rank: int  # in its zone and side; the higher, the later in life it shows
    points: Points  # in the analysis image, about a pixel apart
    relief: Floats  # its depth at each, about 1


def line_count(zone: int, age: float, smile: float = 1.0) -> float:
    """Return how many lines one side of a zone has; a fraction is a line half grown."""
    return ageing_model().lines_at(zone, age, smile)[0] * _COUNT_GAIN


def place_wrinkles(site: Site, warp: FaceWarp, own: LineField, seed: int) -> list[Wrinkle]:
    """Return the lines that the face will have in old age. Each side is drawn by itself."""
    random = np.random.default_rng(seed)
    # How far the skin already leans towards a line: a faint one is where a deep one will be.
    grain = np.median(own.response[site.skin]) + 0.01
    leaning = 2 * np.minimum(own.response / (grain * _PLAINEST_LINE), 1)
    nearby, skin = blur(leaning, _TOUCHING * site.unit / 2), site.skin.astype(np.float32)
    placed: list[Wrinkle] = []
    for index, zone in enumerate(ZONES):
        for side in (-1, 1) if zone.paired else (1,):
            lines = _candidates(warp, index, side, random)
            heading = np.asarray(np.gradient(lines, axis=1))
            angle = np.arctan2(heading[..., 1], heading[..., 0])
            # To cross one of the person's lines at a slant is worth little.
            agreement = np.cos(_at(own.angle, lines, nearest=True) - angle) ** 8
            length = np.linalg.norm(heading, axis=2).sum(1) / site.unit
            length /= ageing_model().lines_at(index, _OLDEST)[1]
            on_skin = _at(skin, lines).mean(1)
            score = 2 * (_at(nearby, lines) * agreement).mean(1) + on_skin + np.minimum(length, 1)
            score += _WHIM * random.random(_CANDIDATES)
            score[np.minimum(on_skin, length) < 1 / 2] = -np.inf
            for rank, line in enumerate(_best_apart(lines, score, index, placed, site.unit)):
                points = _snapped(line, leaning, site.unit, zone, random)
                relief = _relief(len(points), site.unit, random)
                placed.append(Wrinkle(index, side, rank, points, relief))
    return placed


def _candidates(warp: FaceWarp, zone: int, side: int, random: np.random.Generator) -> Points:
    model = ageing_model()
    modes = model.curve_modes[zone] / (1 + ZONES[zone].is_fold)
    spread = np.clip(random.normal(size=(_CANDIDATES, len(modes))), -_WILDEST, _WILDEST)
    curves = (model.mean_curves[zone] + spread @ modes).reshape(_CANDIDATES, -1, 2) * (side, 1)
    return warp.place(curve_points(curves, _PROBES).reshape(-1, 2)).reshape(-1, _PROBES, 2)


def _best_apart(
    lines: Points, score: Floats, zone: int, placed: list[Wrinkle], unit: float
) -> Iterator[Points]:
    """Yield the best lines that neither cross another nor run close beside it."""

    def keep_clear_of(line: Points, spacing: float) -> None:
        line = _resampled(line, _TOUCHING * unit)
        squared = (lines[..., :1] - line[:, 0]) ** 2 + (lines[..., 1:] - line[:, 1]) ** 2
        apart = np.sqrt(squared.min(2)) / unit
        beside = (apart < spacing).mean(1) > 1 / 3
        score[beside | (apart[:, 2:-2].min(1) < _TOUCHING)] = -np.inf

    for wrinkle in placed:
        if Box.around(wrinkle.points).overlaps(Box.around(lines)):
            keep_clear_of(wrinkle.points, _TOUCHING)
    for _ in range(1 if ZONES[zone].is_fold else int(np.ceil(line_count(zone, _OLDEST)))):
        best = int(score.argmax())
        if np.isinf(score[best]):
            return
        yield lines[best]
        keep_clear_of(lines[best], ZONES[zone].spacing)


def _snapped(
    line: Points, leaning: Floats, unit: float, zone: WrinkleZone, random: np.random.Generator
) -> Points:
    """Let a curve run in the person's own crease where one is near, and not beside it."""
    points = _resampled(line, 2)
    along = np.gradient(points, axis=0)
    normal = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    reach = min(_SNAP_REACH, zone.spacing / 2) * unit * (1 + zone.is_fold)
    shifts = np.arange(-reach, reach, 0.6)
    table = points[:, None] + shifts[:, None] * normal[:, None]
    costs = _STRAYING * (shifts / reach) ** 2 - _at(leaning, table)
    costs += _WHIM * random.random(costs.shape)
    shift = shifts[cheapest_path(costs, _BENDING)].astype(np.float32)
    return _resampled(points + blur(shift[:, None], 7 if zone.is_fold else 2) * normal, 1)


def _relief(count: int, unit: float, random: np.random.Generator) -> Floats:
    """Return an uneven depth along a line. An even one looks drawn."""
    waves = [amount * clouds((1, count), size * unit, random)[0] for size, amount in _UNEVENNESS]
    return np.exp(np.sum(waves, axis=0))


def _resampled(line: Points, spacing: float) -> Points:
    distance = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
    even = np.linspace(0, distance[-1], max(round(distance[-1] / spacing), 3))
    return np.column_stack([np.interp(even, distance, axis) for axis in line.T]).astype(np.float32)


def _at(values: Floats, places: Floats, *, nearest: bool = False) -> Floats:
    method = cv2.INTER_NEAREST if nearest else cv2.INTER_LINEAR
    return cv2.remap(values, np.ascontiguousarray(places, np.float32), None, method)

"""Single spots from the network's map, and each one's kind in the light of the whole face."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core import network
from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import pixels_at, pixels_of, smoothstep
from engine.detection import planes
from engine.detection.flaws import FlawMap
from engine.recipe import USUAL_SENSITIVITY, MarkKind

CLASSIFIER = "kinds"

_BLEMISH, _MOLE, _FRECKLE = range(len(planes.SPOT_KINDS))
_USUAL_LOGIT = -0.6  # of the faintest spot that the default sensitivity shows
_LOGITS_IN_SENSITIVITY = 2.6
# In pimples. To remove either is a worse mistake than to leave a pimple, and freckles come by the
# hundred, so that even rare mistakes would show.
_MOLE_WORTH, _FRECKLE_WORTH = 2.0, 6.0
_FEWEST_FRECKLES = 10
_SCAB_REACH = 1.6  # radii of a pimple
_OUTLINE = 1.25  # times the radius at half height
_RAYS = np.exp(2j * np.pi * np.arange(10) / 10)
_RINGS = np.array([0.25, 0.7, 1.1, 1.5, 2.3])  # radii; the last is the skin around
_MOST_IN_COMPANY = 1200  # spots that are judged together; the cost grows as their square

_LOG_RADIUS_RANGE = -2, 1.5
# The classifier was trained with these, so a change needs a new training. All are densities.
_HEIGHT_FLOOR = 0.1
_DEPTH_FLOOR = 0.05
_USUAL_SKIN = 1.5


@dataclass(frozen=True)
class Spot:
    """In analysis pixels."""

    x: float
    y: float
    radius: float
    faintness: float
    kind: MarkKind


@dataclass(frozen=True, eq=False)
class Candidates:
    """One to a row, in raster order, in analysis pixels."""

    points: Points
    radius: Floats
    faintness: Floats
    features: Floats  # all that the classifier is told of each


@dataclass(frozen=True, eq=False)
class ClassifiedSpots:
    """Every spot that some sensitivity shows, with its chance of being each of the kinds."""

    found: Candidates
    chances: Floats  # (N, 3) in the order of `planes.SPOT_KINDS`

    @property
    def is_freckled(self) -> bool:
        """Brown spots that outnumber the pimples are freckles. Otherwise acne has left them."""
        clearness = smoothstep(self.found.faintness, 1, 0)
        blemishes, _, freckles = clearness @ self.chances
        return bool(freckles > max(blemishes, _FEWEST_FRECKLES))

    def spots(self, *, freckled: bool) -> list[Spot]:
        """Return them with their kinds, the clearest first."""
        blemish, mole, freckle = self.chances.T
        if not freckled:
            blemish, freckle = blemish + freckle, 0 * freckle
        kinds = np.where(
            blemish > _MOLE_WORTH * mole + _FRECKLE_WORTH * freckle,
            _BLEMISH,
            np.where(freckle > mole, _FRECKLE, _MOLE),
        )
        found = self.found
        # A dark speck on a wider pimple is its scab.
        moles = np.flatnonzero(kinds == _MOLE)
        pimples = (kinds == _BLEMISH) & (found.faintness <= USUAL_SENSITIVITY)
        apart = np.linalg.norm(found.points[moles, None] - found.points[pimples], axis=2)
        wider = found.radius[pimples] * (found.radius[pimples] > found.radius[moles, None])
        kinds[moles[(apart < _SCAB_REACH * wider).any(1)]] = _BLEMISH
        rows = np.column_stack([found.points, _OUTLINE * found.radius + 0.5, found.faintness])
        spots = [
            Spot(x, y, size, faintness, planes.SPOT_KINDS[kind])
            for (x, y, size, faintness), kind in zip(rows.tolist(), kinds, strict=True)
        ]
        return sorted(spots, key=lambda spot: spot.faintness)


def classify_spots(flaws: FlawMap, among: Mask) -> ClassifiedSpots:
    """Find the spots `among` the analysis pixels, and ask the classifier about them."""
    found = candidates(flaws, among)
    if not (count := len(found.points)):
        return ClassifiedSpots(found, np.zeros((0, len(planes.SPOT_KINDS)), np.float32))
    places = found.points / np.float32(flaws.mm)
    bands = np.array_split(np.arange(count), count // _MOST_IN_COMPANY + 1)
    outputs = [network.run(CLASSIFIER, found.features[band], places[band])[0] for band in bands]
    return ClassifiedSpots(found, np.exp(np.concatenate(outputs)))


def candidates(flaws: FlawMap, among: Mask) -> Candidates:
    """Return the peaks of the network's map of spots."""
    logits = flaws.answer[planes.SPOT]
    least = _USUAL_LOGIT - (1 - USUAL_SENSITIVITY) * _LOGITS_IN_SENSITIVITY
    is_peak = logits >= cv2.dilate(logits, np.ones((3, 3), np.uint8))
    rows, columns = pixels_of(is_peak & (logits > least) & among[:: planes.STEP, :: planes.STEP])
    output = flaws.answer[:, rows, columns].T
    radius = planes.USUAL_RADIUS * np.exp(np.clip(output[:, planes.RADIUS], *_LOG_RADIUS_RANGE))
    points = (_summits(flaws.chance(planes.SPOT), rows, columns) + 0.5) * planes.STEP - 0.5
    points = points.astype(np.float32)
    faintness = USUAL_SENSITIVITY - (output[:, planes.SPOT] - _USUAL_LOGIT) / _LOGITS_IN_SENSITIVITY
    return Candidates(points, radius, faintness, _features(flaws, output, points, radius))


def _summits(chance: Floats, rows: np.ndarray, columns: np.ndarray) -> Points:
    """Return each peak's x and y to a fraction of a pixel: the centre of its nine pixels' mass."""
    steps = (np.arange(-1, 2) + 1j * np.arange(-1, 2)[:, None]).ravel()
    peaks = columns + 1j * rows
    mass = pixels_at(chance, peaks[:, None] + steps) ** 2
    summits = peaks + (mass * steps).sum(1) / mass.sum(1)
    return np.column_stack([summits.real, summits.imag])


def _features(flaws: FlawMap, output: Floats, points: Points, radius: Floats) -> Floats:
    """Join what the network said of each spot to a closer look at its colour and its edge."""
    centres = points[:, 0] + 1j * points[:, 1]
    places = centres[:, None, None] + radius[:, None, None] * np.outer(_RINGS, _RAYS)
    rings = np.median(_between_pixels(flaws.density, places), axis=2)
    around, excess = rings[:, -1], rings[:, :-1] - rings[:, -1:]
    depth, kinds = output[:, planes.SPOT_DEPTH], output[:, planes.KINDS]
    height = np.abs(excess[:, :1, 1]) + _HEIGHT_FLOOR
    return np.column_stack(
        [
            output[:, planes.SPOT] / 2,  # the classifier weighs a spot's company by this
            np.log(radius / flaws.mm) * 2,
            (kinds - kinds.mean(1, keepdims=True)) / 2,
            np.log(np.abs(depth[:, 1]) + _DEPTH_FLOOR) + 1,
            3 * (depth[:, ::2] - depth[:, 1:2]) / (np.abs(depth[:, 1:2]) + _DEPTH_FLOOR),
            np.log(height) + 1,
            2 * (excess[:, :2, ::2] - excess[:, :2, 1:2]).mean(1) / height,
            2 * excess[:, 1:, 1] / height,
            around[:, 1] - _USUAL_SKIN,
            2 * (around[:, ::2] - around[:, 1:2]),
            np.full(len(output), np.log(flaws.mm) - 1),
        ]
    ).astype(np.float32)


def _between_pixels(image: Floats, places: np.ndarray) -> Floats:
    """Interpolate at x + iy. The nearest pixels would tell another story in the next frame."""
    x, y = (places.real % 1)[..., None], (places.imag % 1)[..., None]
    corner = np.floor(places.real) + 1j * np.floor(places.imag)
    above, below = (
        (1 - x) * pixels_at(image, corner + down) + x * pixels_at(image, corner + down + 1)
        for down in (0, 1j)
    )
    return (1 - y) * above + y * below

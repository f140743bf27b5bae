"""From Gabor responses to single creases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.core.arrays import Floats, Labels, Mask
from engine.core.geometry import Box
from engine.core.raster import dilate, erode, pixels_at, smoothstep
from engine.detection import _trace
from engine.detection.evidence import LineEvidence
from engine.recipe import USUAL_SENSITIVITY

# Sizes are in eye distances, or in analysis pixels under a bank of full scale.
_SHORTEST = 0.035
_LONGEST_BREAK = 0.12
_USUAL_LENGTH = 0.15

_PLAIN_TO_SEE = 0.05  # response
_USUAL_STRENGTH = 1.35  # of the faintest line that the default sensitivity shows
# From this depth on, a line counts however short it is.
_DEEP = 0.07  # over the skin's grain
_DEEP_IN_GRAINS = 2.2  # on rough skin
_SURE_CREASE = 0.4  # faintness
_FAN_SPACING = 14  # analysis pixels
_USUAL_RADIUS = 4.8  # analysis pixels
_FINE_RADIUS = 5.2, 4.4  # from not at all to fully
_CONTINUATION = 0.4  # faintness
_UNMISSABLE = 0.08, 0.16  # response
_DOUBTED = 0.2, 0.1  # chance
_LOPSIDED = 0.4, 0.8  # the difference of a line's banks over its depth, from a crease to an outline
_OUTLINE_TRUST = 0.3
_UNSEEN = 1.2  # faintness
_LEAST_RIDGE = 1.0  # salience
_RIDGE_RADIUS = 3.0
# A line has ended once it stays under this share of its own level for so many analysis pixels.
_CREASE_END = 0.5, 3
_RIDGE_END = 0.35, 6  # a highlight is broken by every pore
_RADIUS_BY_BREADTH = ([0.25, 0.4, 0.65, 0.8], [2.2, 3.4, 6.0, 8.0])  # analysis pixels

_LENGTH_EXPONENT = 0.7
_MOST_FOR_DEPTH = 2.5  # factor on the strength
_ON_A_SLOPE = 0.6, 0.9  # share of the line that lies round the eyes
_EDGE_STRENGTH = 0.1  # what is left of a line with one bank only
_VALLEY_STRENGTH = 0.9  # what two banks add
_VALLEY = -0.1, 0.35  # the lower bank's height over the line's depth
_FAINTNESS_PER_OCTAVE = 0.7  # of strength
# A piece carries a line on if it lies in a narrow cone ahead, and points back.
_CONE_SLOPE = 0.2
_FACING_COSINE = -0.85
_JUST_SHOWN = 0.05  # faintness


@dataclass(frozen=True, eq=False)
class Crease:
    rows: Labels  # of its centre line, in the analysis image
    columns: Labels
    radius: float
    depths: Floats  # the response at each of those pixels
    faintness: float
    is_bright: bool
    box: Box  # round the centre line

    @property
    def middle(self) -> tuple[float, float]:
        """The mean x and y of its centre line."""
        return self.columns.sum() / len(self.rows), self.rows.sum() / len(self.rows)


def trace_creases(evidence: LineEvidence, flawed: Mask, unit: float) -> list[Crease]:
    """Cut the mixture's mask into single lines, and return those that some sensitivity shows."""
    return _lines(evidence, flawed, unit, bright=False)


def trace_ridges(
    evidence: LineEvidence, where: Mask, creases: Sequence[Crease], unit: float
) -> list[Crease]:
    """Return the fine bright lines. Left behind by their crease, they show as pale scratches."""
    field = evidence.field
    salient = where & (field.bright * evidence.gain > _LEAST_RIDGE)
    # The strips of skin between close creases answer too, and are all that shows the true tone.
    centre_lines = np.zeros_like(where)
    for crease in creases:
        centre_lines[crease.rows, crease.columns] |= crease.faintness <= _SURE_CREASE
    reach = field.scale * _FAN_SPACING / 2
    salient &= ~erode(dilate(centre_lines, reach), reach - 1)
    return _lines(evidence, salient, unit, bright=True)


def _lines(evidence: LineEvidence, flawed: Mask, unit: float, *, bright: bool) -> list[Crease]:
    field = evidence.field
    response = field.bright if bright else field.response
    peaks = response >= cv2.dilate(response, np.ones((3, 3), np.uint8))
    seeds = np.flatnonzero(flawed & peaks)
    seeds = seeds[np.argsort(-response.take(seeds) * evidence.gain.take(seeds), kind="stable")]
    labels = np.zeros(flawed.shape, np.int32)
    fade, gap = _RIDGE_END if bright else _CREASE_END
    count = _trace.trace_lines(
        response, field.angle, flawed.view(np.uint8), seeds, fade, gap, labels
    )

    pixels = np.flatnonzero(labels != 0)
    pixels = pixels[np.argsort(labels.flat[pixels], kind="stable")]
    owner = labels.flat[pixels] - 1
    sizes = np.bincount(owner, minlength=count)

    rows, columns = np.divmod(pixels.astype(np.int32), np.int32(flawed.shape[1]))

    def mean(values: Floats) -> Floats:
        return (np.bincount(owner, values, count) / sizes).astype(np.float32)

    length, depth = sizes / unit, mean(response.take(pixels))
    radius = np.interp(mean(field.breadth.take(pixels)), *_RADIUS_BY_BREADTH)
    if bright:
        radius[:] = _RIDGE_RADIUS
    strength = mean(response.take(pixels) * evidence.gain.take(pixels)) * mean(
        field.coherence.take(pixels)
    )
    strength *= np.minimum(length / _USUAL_LENGTH, 3) ** _LENGTH_EXPONENT
    # A mixture finds a second class even on clear skin, so ask for real contrast too.
    strength *= smoothstep(depth, 0, _PLAIN_TO_SEE)
    strength *= np.clip(
        depth / max(_DEEP + evidence.grain, _DEEP_IN_GRAINS * evidence.grain), 1, _MOST_FOR_DEPTH
    )
    # A broad, shallow hollow is the face's shape.
    strength *= np.minimum(_USUAL_RADIUS / radius, 1)
    # The dark side of any edge answers too, but only a crease is darker than both its banks.
    # A fine one may run along a slope of light, which is steep on a dark and shiny cheek.
    on_slope = smoothstep(radius, *_FINE_RADIUS) * (not bright)
    on_slope *= smoothstep(mean(evidence.sloping[rows // 2, columns // 2]), *_ON_A_SLOPE)
    radius *= field.scale
    across = radius[owner] + field.scale, on_slope[owner]
    banks = _under_banks(evidence, rows, columns, *across, -1 if bright else 1)
    valley, lopsided = mean(np.minimum(*banks)), np.abs(mean(banks[0] - banks[1]))
    strength *= _EDGE_STRENGTH + _VALLEY_STRENGTH * smoothstep(
        valley / np.maximum(depth, 1e-6), *_VALLEY
    )
    faintness = USUAL_SENSITIVITY - _FAINTNESS_PER_OCTAVE * np.log2(
        np.maximum(strength, 1e-6) / _USUAL_STRENGTH
    )
    # The deeper a crease, the surer the network is of it. A deep line that it doubts is an outline.
    chance = cv2.dilate(evidence.crease, np.ones((15, 15) if bright else (3, 3), np.uint8))
    # With no mesh to say where the outlines are, their unlike banks must tell.
    as_outline = smoothstep(lopsided / np.maximum(depth, 1e-6), *_LOPSIDED) * (
        not evidence.has_mesh
    )
    trust = 1 - (1 - _OUTLINE_TRUST) * as_outline
    doubt = smoothstep(depth, *_UNMISSABLE) * smoothstep(
        trust * mean(chance.take(pixels)), *_DOUBTED
    )
    faintness += doubt * np.maximum(_UNSEEN - faintness, 0)

    ends = np.cumsum(sizes)
    places = np.column_stack([columns, rows])
    firsts, lasts = (limit.reduceat(places, ends - sizes) for limit in (np.minimum, np.maximum))
    creases = []
    for n in np.flatnonzero((faintness <= 1) & (length >= _SHORTEST)):
        own = slice(ends[n] - sizes[n], ends[n])
        figures = float(radius[n]), response.take(pixels[own]), float(faintness[n]), bright
        box = Box(*firsts[n].tolist(), *(lasts[n] + 1).tolist())
        creases.append(Crease(rows[own], columns[own], *figures, box))
    return _continued(creases, field.angle, unit)


def _continued(lines: list[Crease], angle: Floats, unit: float) -> list[Crease]:
    """Count a faint piece as clearer where it carries on a clear line. Half a line looks wrong."""
    if len(lines) < 2:
        return lines
    ends = []
    for line in lines:
        along = line.columns if line.box.width > line.box.height else line.rows
        ends += [(line.columns[end], line.rows[end]) for end in (along.argmin(), along.argmax())]
    x, y = np.array(ends).T
    places, heading = x + 1j * y, np.exp(1j * angle[y, x])
    outwards = places - places.reshape(-1, 2)[:, ::-1].ravel()
    heading *= np.sign((outwards / heading).real)
    faintness = np.array([line.faintness for line in lines])
    clear = np.repeat(faintness <= USUAL_SENSITIVITY, 2)
    ahead = (places[:, None] - places[clear]) * heading[clear].conj()
    meets = (ahead.real > -3) & (ahead.real < _LONGEST_BREAK * unit)
    meets &= np.abs(ahead.imag) < 3 + _CONE_SLOPE * ahead.real
    meets &= (heading[:, None] * heading[clear].conj()).real < _FACING_COSINE
    carried = meets.any(1).reshape(-1, 2).any(1) & (faintness > USUAL_SENSITIVITY)
    eased = np.maximum(faintness - _CONTINUATION, USUAL_SENSITIVITY - _JUST_SHOWN)
    return [
        replace(line, faintness=float(eased[n])) if carried[n] else line
        for n, line in enumerate(lines)
    ]


def _under_banks(
    evidence: LineEvidence, rows: Labels, columns: Labels, reach: Floats, slope: Floats, sign: int
) -> list[Floats]:
    """Return how much darker each pixel is than each of its banks; with `sign` -1, brighter.

    Where a bank goes on darkening, the share `slope` of that is not held against the line.
    """
    darkness, angle = evidence.darkness, evidence.field.angle[rows, columns]
    middle, across = columns + 1j * rows, 1j * np.exp(1j * angle) * reach
    here, depths = sign * darkness[rows, columns], list[Floats]()
    for side in (-across, across):
        bank, beyond = (sign * pixels_at(darkness, middle + n * side) for n in (1, 2))
        depths.append(here - bank + slope * np.maximum(beyond - bank, 0))
    return depths

"""The change of the head's shape with age. Only the person moves."""

from collections import deque
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask, Pixels, Points
from engine.core.cache import Same
from engine.core.geometry import Grid
from engine.core.progress import Progress
from engine.core.raster import blur, dilate, distance_to, erode, mix, shrink, smoothstep, times
from engine.scene.canonical import CONTROL_POINTS, ThinPlate, mean_shape, smooth_map
from engine.scene.mesh import EYES, LIPS, MOUTH, NOSE, OVAL, Face
from engine.scene.site import Site
from engine.tools.aging.model import ageing_model
from engine.tools.aging.surroundings import Surroundings

_UNIT = 125  # pixels in an eye distance
_CUBIC_REACH = 3  # pixels
_YEARS = 40  # that the moves below take

# The mesh does not follow soft tissue, so its slackening is added. In eye distances.
_JOWL, _JOWL_REACH, _JOWL_SINKS = (0.72, 1.38), 0.2, (0.014, 0.024)
_LIPS_LOST = 0.25  # of their height
_LIDS_CLOSED = 0.1  # of the eye's opening
_HOOD = 0.02  # by which the skin above a lid comes down over its crease
_LOBE = 0.035

# In eye distances.
_OUTER_REACH = 0.22
_EASE = 0.25  # from something rigid to full movement
_FAINTEST_EDGE = 0.035  # in the root of the light, over a millimetre
_HOODS = ([29, 27, 28, 30, 247], [259, 257, 258, 260, 467])


def sagging_site(surroundings: Surroundings) -> Site:
    near = dilate(surroundings.face, 0.5 * surroundings.sketch.unit)
    area = surroundings.face | surroundings.attached("ear", "body") & near
    return surroundings.site_round(dilate(area, 0.1 * surroundings.sketch.unit), _UNIT)


def yearly_sag(site: Site, face: Face, allowed: Floats | None, *, whole_head: bool) -> Floats:
    """Return how far, in photo pixels, each analysis pixel moves in a year.

    Without `whole_head`, the eyes, nose, lips, ears and neck stay where they are.
    """
    places, moves = _moves(face)
    spline = ThinPlate(places, moves)

    def move_at(half_pixels: Points) -> Points:
        return spline(face.to_frame(site.to_photo(half_pixels / 2 - 0.25)))

    # At the analysis scale the map's knots would lie farther apart than a lip is high.
    flow = shrink(smooth_map((2 * site.shape[0], 2 * site.shape[1]), move_at), 2)
    outside = distance_to(site.inside(face.points[OVAL])) / np.float32(site.unit)
    flow = times(flow, smoothstep(outside, _OUTER_REACH * (1.5 if whole_head else 1), 0.02))
    pinned = _rigid(site, face) | ~site.territory
    pinned[[0, -1]] = pinned[:, [0, -1]] = True
    if whole_head:
        flow[..., 1] += _lobes(site, face)
    else:
        features = site.inside(*(face.points[ring] for ring in (*EYES, LIPS, NOSE)))
        pinned |= dilate(features, 0.03 * site.unit)
    if allowed is not None:
        pinned |= allowed == 0
    # Blurred, a row of small pins holds an outline as a whole, and leaves no dents in it.
    distance = np.minimum(distance_to(pinned), _EASE * site.unit)
    free = smoothstep(distance, 1.5, _EASE * site.unit) * blur(
        distance / (_EASE * site.unit), _EASE * site.unit / 2
    )
    to_photo = (face.to_photo(np.eye(2)) - face.to_photo([0, 0])).T / _YEARS
    return times(cv2.transform(flow, to_photo), free)


def _moves(face: Face) -> tuple[Points, Points]:
    """Return places in the face's frame, and how far each moves in it."""
    own, mean = face.to_frame(face.points), mean_shape()
    side = np.column_stack([np.sign(mean[:, 0]), np.ones(len(mean))])
    at_jowl = np.exp(-np.square((mean * side - _JOWL) / _JOWL_REACH).sum(1) / 2)
    moves = ageing_model().shape_trend * _YEARS + at_jowl[:, None] * side * _JOWL_SINKS
    moves[:, 0] *= np.cos(np.radians(face.yaw))

    # The mouth moves as one, so that teeth keep their shape, and each lip thins towards it.
    moves[MOUTH, 1] = moves[[13, 14], 1].mean()
    moves[LIPS] = moves[MOUTH] + _LIPS_LOST * (own[MOUTH] - own[LIPS]) * (0, 1)
    for eye, hood in zip(EYES, _HOODS, strict=True):
        lower, upper = eye[1:8], eye[:8:-1]
        moves[eye] = 0
        moves[upper, 1] = _LIDS_CLOSED * (own[lower, 1] - own[upper, 1])
        moves[hood] = 0, _HOOD
    chosen = sorted(
        {*CONTROL_POINTS, *OVAL, *LIPS, *MOUTH, *EYES[0], *EYES[1], *_HOODS[0], *_HOODS[1]}
    )
    return own[chosen], moves[chosen]


def _lobes(site: Site, face: Face) -> Floats:
    """Return how far down each pixel moves as the ears lengthen."""
    ears = smoothstep(blur(site.parts.rough(site, "ear"), 0.06 * site.unit), 0.02, 0.35)
    return ears * smoothstep(site.face_frame(face)[1], 0.1, 0.7) * np.float32(_LOBE)


def _rigid(site: Site, face: Face) -> Mask:
    """Return what is worn, and the edges in cloth and backdrop. A plain wall may stretch unseen."""
    worn = site.parts.rough(site, "worn") > 0.25
    person = site.share("face", "body", "ear", "hair", "beard", "brow", "eye", "lips", "teeth")
    behind = erode(person < 0.5, 0.055 * site.unit) & ~site.inside(face.points[OVAL])
    roots = blur(np.exp(site.density * np.float32(-0.5)), 0.008 * site.unit)
    change = cv2.morphologyEx(roots, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    edges = behind & (mix(change, (1 / 3,) * 3) > _FAINTEST_EDGE)
    return dilate(worn | edges, 0.03 * site.unit)


@dataclass(frozen=True, eq=False)
class Sag:
    site: Site
    flow: Floats  # from `yearly_sag`
    years: float

    def move(self, pixels: Pixels, grid: Grid, progress: Progress) -> None:
        """Warp, in place, the edited pixels of a grid inside the site."""
        # A band is written once no later one can read from it, which spares a copy of the head.
        reach = cv2.norm(self.flow, cv2.NORM_INF) * abs(self.years) / grid.step + _CUBIC_REACH
        unwritten: deque[tuple[slice, Pixels]] = deque()
        # Linear interpolation would soften every pore, which only a draft can afford.
        method = cv2.INTER_LINEAR if grid.is_draft else cv2.INTER_CUBIC
        for band in grid.bands():
            progress(1.0, "Rendering")
            rows, _ = band.slices_in(grid.box)
            here, flow = self.site.for_grid(
                "sag", band, Same(self.flow), partial(self._on, band, rows)
            )
            sources = cv2.scaleAdd(flow, -self.years / grid.step, here)
            moved = cv2.remap(pixels, sources, None, method, None, cv2.BORDER_REPLICATE)
            still = cv2.inRange(flow, (0, 0), (0, 0))  # these keep their very bits
            unwritten.append((rows, cv2.copyTo(pixels[rows], still, moved)))
            clear_above = rows.stop - reach if rows.stop < len(pixels) else rows.stop
            while unwritten and unwritten[0][0].stop <= clear_above:
                earlier, moved = unwritten.popleft()
                pixels[earlier] = moved

    def _on(self, band: Grid, rows: slice) -> tuple[Floats, Floats]:
        xs, ys = np.arange(band.shape[1], dtype="f4"), np.arange(rows.start, rows.stop, dtype="f4")
        return cv2.merge(np.meshgrid(xs, ys)), self.site.sample(self.flow, band)

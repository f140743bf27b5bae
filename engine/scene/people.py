"""Who is in a photo. The detectors propose, and the parser confirms and finds what they miss."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain
from operator import or_

import cv2
import numpy as np

from engine.core import network
from engine.core.arrays import Mask, Points
from engine.core.geometry import Box
from engine.core.progress import Progress, part
from engine.core.raster import bounds, components, dilate, distance_to, erode, polygon_mask
from engine.core.threads import both
from engine.scene.crops import Cropper, RotatedCrop
from engine.scene.finder import (
    CROP_PER_EYE_DISTANCE,
    SMALLEST_EYE_DISTANCE,
    FaceCandidate,
    fit_candidate,
    search,
)
from engine.scene.heads import Head
from engine.scene.humanness import is_human
from engine.scene.mesh import EYES, LIPS, Face
from engine.scene.parser import MODELS, PATCH, Segmentation, segment
from engine.scene.parts import Part

# In eye distances.
_HEAD_REACH = 2.1, 2.4  # aside, and up and down
_FACE_REACH = 1.6, 1.85  # the same, without most of the hair
_BODY_REACH = 5.0, 3.0, 30.0  # aside, up, and down past the feet
_NEXT_IN_LINE = 6.0  # further aside; the one at the end of a group often looks inwards, unseen
_FACE_AREA, _FACE_LENGTH, _OVER_BOTH_EYES = 5.0, 3.0, 1.5
_MESH_ERROR = 0.06

# What the parser sees, in its own pixels to an eye distance. Its time goes with the square.
CLOSE, _CLOSE_IN_A_CROWD, _DISTANT = 62, 44, 28
# The photo's pixels in an eye distance, which call for from `_DISTANT` to `CLOSE`.
_SIZES = 105, 190
_TO_CONFIRM = 0.6  # of the photo's pixels
_CLOSE_ENOUGH = 0.75  # of what a face calls for, at which the wide segmentation serves for it too
_CROWD = 4
_WIDE_PATCHES, _FOR_EACH_MORE, _MOST_PATCHES = 300, 60, 540

_OF_A_FACE: tuple[Part, ...] = ("face", "beard", "brow", "eye", "lips", "teeth")
_LEAST_FEATURES = 0.008  # share of a face that is eyes, brows and lips
_LEAST_FIT = 3.0  # the mesh's logit, from which the parser is asked whether it fits
_MOST_DOUBTFUL, _MOST_TRIES = 12, 3
_SMALLEST_IN_VERSION_1 = 24  # px between the eyes

_FACE_IN_A_BOX = 0.85  # of the side of a box that a user draws
_WITHIN_BUDGET = 0.9  # of `_MOST_PATCHES`
_TILTS = (0.8, -0.8)  # radians
_GROWTH = 1.6  # of a head's scale, from one try to the next
_KNOWN_MARGIN = 0.2  # eye distances round a face that was found
_LEAST_FEATURE_AREA = 0.01  # square eye distances
_ERROR_QUANTILE = 0.75
_LEAST_COVERED = 0.85  # of the parsed face, by a mesh that fits


@dataclass(frozen=True, eq=False)
class ParsedHead:
    head: Head
    segmentation: Segmentation  # the closest at it

    @classmethod
    def of(cls, head: Head, segmentation: Segmentation) -> "ParsedHead":
        features = segmentation.face_features(head.centre, head.eye_distance)
        return cls(replace(head, features=features), segmentation)

    @property
    def is_human(self) -> bool:
        return self.head.features is None or is_human(self.head.features)


@dataclass(frozen=True, eq=False)
class DetectedPeople:
    seen: list[ParsedHead]
    wide: Segmentation  # at all of their bodies


def find_people(cropper: Cropper, progress: Progress) -> DetectedPeople:
    candidates, _ = both(
        lambda: search(cropper, part(progress, 0, 0.3)), lambda: list(map(network.load, MODELS))
    )
    clear = _numbered([Head.of(each.mesh) for each in candidates if each.is_clear])
    progress(0.3, "Finding skin")
    wide = _segment_wide(cropper, clear)
    seen: list[ParsedHead] = []
    animals: list[Head] = []
    most = _CLOSE_IN_A_CROWD if len(clear) > _CROWD else CLOSE
    for number, head in enumerate(clear):
        progress(0.5 + 0.4 * number / len(clear), "Finding skin")
        if (looked_at := _looked_at(cropper, head, wide, min(most, _sharpness(head)))).is_human:
            seen.append(looked_at)
        else:
            animals.append(head)

    doubtful = [each for each in candidates if not each.is_clear][:_MOST_DOUBTFUL]
    # Lazily, since each head that is confirmed explains some of what is left.
    for candidate in _in_turn(doubtful, cropper, wide, seen):
        progress(0.9, "Finding faces")
        known = [*animals, *(each.head for each in seen)]
        if (found := _confirmed(cropper, candidate, wide, known)) and found.is_human:
            seen.append(found)
    return DetectedPeople(seen, wide)


def person_in(cropper: Cropper, box: Box, wide: Segmentation) -> ParsedHead:
    """Return the face that a user says is in `box`, whatever the networks think."""
    middle = np.array(box.corners, np.float32).mean(0)
    eye_distance = max(np.sqrt(box.area / _FACE_AREA) * _FACE_IN_A_BOX, SMALLEST_EYE_DISTANCE / 2)
    candidate = _best_candidate(cropper, middle, eye_distance)
    if candidate.is_clear and candidate.covers(middle):
        return _looked_at(cropper, Head.of(candidate.mesh), wide)
    head = Head(middle, eye_distance, 0.0, np.array(box.corners, np.float32))
    return _looked_at(cropper, head, wide)


def segment_head(cropper: Cropper, head: Head, sharpness: float = CLOSE) -> Segmentation:
    """Parse a head, at `sharpness` pixels to an eye distance."""
    box = _head_box(head, sharpness) & cropper.frame
    return segment(cropper, box, _patches(box, head, sharpness), head.roll)


def _numbered(heads: list[Head]) -> list[Head]:
    counted = [head for head in heads if head.eye_distance >= _SMALLEST_IN_VERSION_1]
    counted.sort(key=lambda head: float(head.centre[0]))
    return [replace(h, number=counted.index(h)) if h in counted else h for h in heads]


def _patches(box: Box, head: Head, sharpness: float) -> float:
    return box.area * (sharpness / head.eye_distance / PATCH) ** 2


def _sharpness(head: Head) -> float:
    """A head that is small in the photo has less to show, and costs less."""
    return float(np.interp(head.eye_distance, _SIZES, (_DISTANT, CLOSE)))


def _head_box(head: Head, sharpness: float) -> Box:
    aside, along = _FACE_REACH if head.mesh and sharpness < _CLOSE_IN_A_CROWD else _HEAD_REACH
    reach = (aside + (along - aside) * np.abs(head.down)) * head.eye_distance
    return Box.around([head.centre - reach, head.centre + reach])


def _body_box(head: Head, *, in_group: bool) -> Box:
    aside, up, down = _BODY_REACH
    aside += _NEXT_IN_LINE * in_group
    across = head.down[::-1] * aside
    corners = np.array([across - up * head.down, down * head.down - across])
    return Box.around(head.centre + corners * head.eye_distance)


def _segment_wide(cropper: Cropper, heads: Sequence[Head]) -> Segmentation:
    if not heads:
        return segment(cropper, cropper.frame, min(_WIDE_PATCHES, cropper.frame.area / PATCH**2))
    box = reduce(or_, (_body_box(head, in_group=len(heads) > 1) for head in heads)) & cropper.frame
    largest = max(heads, key=lambda head: head.eye_distance)
    patches: float = _WIDE_PATCHES + _FOR_EACH_MORE * (len(heads) - 1)
    for_both = _patches(box, largest, _sharpness(largest))
    if for_both * _CLOSE_ENOUGH**2 < _WITHIN_BUDGET * _MOST_PATCHES:  # it serves for the face too
        patches = max(for_both, min(patches, _patches(box, largest, CLOSE)))
    return segment(cropper, box, min(patches, _MOST_PATCHES), largest.roll)


def _looked_at(
    cropper: Cropper, head: Head, wide: Segmentation, sharpness: float = CLOSE
) -> ParsedHead:
    segmentation = wide
    in_view = wide.box.holds(_head_box(head, sharpness) & cropper.frame)
    if not in_view or head.eye_distance / wide.pixel < _CLOSE_ENOUGH * sharpness:
        segmentation = segment_head(cropper, head, sharpness)
    return ParsedHead.of(head, segmentation)


def _in_turn(
    doubtful: list[FaceCandidate], cropper: Cropper, wide: Segmentation, seen: list[ParsedHead]
) -> Iterator[FaceCandidate]:
    """Yield the detectors' doubtful sightings, then the faces that only the parser shows."""
    for candidate in doubtful:
        is_known = any(each.head.covers(candidate.crop.centre) for each in seen)
        if not is_known and not _is_nobody(candidate.crop, wide):
            yield candidate
    largest = max((each.head.eye_distance for each in seen), default=0)
    for face in list(_faces_in(wide, [each.head for each in seen]))[:_MOST_DOUBTFUL]:
        head = _head_round(face, wide)
        if head.eye_distance >= max(SMALLEST_EYE_DISTANCE, largest / 4):
            yield _best_candidate(cropper, head.centre, head.eye_distance)


def _middle_of(crop: RotatedCrop) -> Box:
    return Box.around(crop.centre).grown(crop.side / 4)


def _is_nobody(crop: RotatedCrop, wide: Segmentation) -> bool:
    """Whether the wide segmentation is sharp enough to tell, and sees no part of a head there."""
    can_tell = crop.side > PATCH * wide.pixel and wide.box.holds(_middle_of(crop))
    return can_tell and not _shows(wide, _middle_of(crop), *_OF_A_FACE, "hair")


def _shows(segmentation: Segmentation, box: Box, *parts: Part) -> bool:
    own = Box.around(segmentation.from_photo(np.array(box.corners, np.float32))) & Box.of(
        segmentation.trust
    )
    return bool(segmentation.share(*parts)[own.slices].max(initial=0) > 0.5)


def _best_candidate(cropper: Cropper, centre: Points, eye_distance: float) -> FaceCandidate:
    side = CROP_PER_EYE_DISTANCE * eye_distance
    upright = fit_candidate(cropper, RotatedCrop(centre, side))
    tilted = (fit_candidate(cropper, RotatedCrop(centre, side, roll)) for roll in _TILTS)
    return next((each for each in chain([upright], tilted) if each.is_clear), upright)


def _confirmed(
    cropper: Cropper, candidate: FaceCandidate, wide: Segmentation, known: list[Head]
) -> ParsedHead | None:
    """Return the head at a sighting, if the parser sees one there."""
    crop = candidate.crop
    if not Box.around(crop.centre).overlaps(cropper.frame):
        return None
    head = Head(crop.centre, crop.side / CROP_PER_EYE_DISTANCE, 0.0, crop.centre[None])
    near = np.array(_middle_of(crop).corners)
    found = None
    if not _shows(
        _looked_at(cropper, head, wide, _DISTANT).segmentation, _middle_of(crop), *_OF_A_FACE
    ):
        return None
    # With no mesh to go by, the parser must make out the eyes and lips itself.
    for _ in range(_MOST_TRIES):
        sharpness = float(np.clip(_TO_CONFIRM * head.eye_distance, _DISTANT, _CLOSE_IN_A_CROWD))
        segmentation = _looked_at(cropper, head, wide, sharpness).segmentation
        sighted = polygon_mask(segmentation.trust.shape, segmentation.from_photo(near))
        face = next((each for each in _faces_in(segmentation, known) if sighted[each].any()), None)
        if face is None:
            break
        tried, head = head, _head_round(face, segmentation)
        if candidate.fit > _LEAST_FIT and _agree(candidate.mesh, face, segmentation):
            head = Head.of(candidate.mesh)
        found = ParsedHead.of(head, segmentation)
        if head.mesh or segmentation.trust[face].min() > 0:
            break
        # It runs on past the segmentation, so only a part of a larger face was sighted.
        head = replace(head, eye_distance=max(head.eye_distance, _GROWTH * tried.eye_distance))
    return found


def _faces_in(segmentation: Segmentation, known: Sequence[Head]) -> Iterator[Mask]:
    """Yield each piece of face that has features and is nobody's yet, the largest first."""
    face = segmentation.share(*_OF_A_FACE) > 0.5
    for head in known:
        theirs = polygon_mask(face.shape, segmentation.from_photo(head.outline))
        face &= ~dilate(theirs, _KNOWN_MARGIN * head.eye_distance / segmentation.pixel)
    pieces, _ = components(dilate(erode(face, 2), 2))
    areas = np.bincount(pieces.ravel())
    features = np.bincount(pieces.ravel(), segmentation.share("eye", "brow", "lips").ravel() > 0.5)
    for piece in np.argsort(-areas):
        if (
            piece
            and areas[piece] > 2 * PATCH**2
            and features[piece] > _LEAST_FEATURES * areas[piece]
        ):
            yield pieces == piece


def _head_round(face: Mask, segmentation: Segmentation) -> Head:
    """Take a face's scale from its length, its area or its eyes. Any may be cut short."""
    pixels = np.argwhere(face)[:, ::-1].astype(np.float32)
    length = max(cv2.minAreaRect(pixels)[1])
    eyes = bounds(face & (segmentation.share("eye") > 0.5))
    sizes = length / _FACE_LENGTH, np.sqrt(len(pixels) / _FACE_AREA), eyes.width / _OVER_BOTH_EYES
    eye_distance = max(sizes) * segmentation.pixel
    outline = segmentation.to_photo(cv2.convexHull(pixels)[:, 0])
    return Head(segmentation.to_photo(pixels.mean(0)), float(eye_distance), 0.0, outline)


def _agree(mesh: Face, face: Mask, segmentation: Segmentation) -> bool:
    """Whether the eyes and lips that the parser sees are where the mesh has them."""
    unit, errors = mesh.eye_distance / segmentation.pixel, []
    checks: dict[Part, Sequence[list[int]]] = {"eye": EYES, "lips": [LIPS]}
    for feature, rings in checks.items():
        seen = face & (segmentation.share(feature) > 0.5)
        if np.count_nonzero(seen) > _LEAST_FEATURE_AREA * unit**2:
            meshed = polygon_mask(
                face.shape, *(segmentation.from_photo(mesh.points[r]) for r in rings)
            )
            errors.append(np.quantile(distance_to(meshed)[seen], _ERROR_QUANTILE) / unit)
    covered = polygon_mask(face.shape, segmentation.from_photo(mesh.outline))[face].mean()
    return bool(errors and max(errors) < _MESH_ERROR and covered > _LEAST_COVERED)

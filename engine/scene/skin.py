"""The skin that may be retouched, from the parser's parts, the mesh and the user's brush."""

from collections.abc import Iterable

import numpy as np

from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import blur, by_label, components, dilate, enlarge, erode, resize, shrink
from engine.recipe import SkinStroke
from engine.scene.crops import Cropper
from engine.scene.features import feature_mask
from engine.scene.heads import Head
from engine.scene.mesh import Face
from engine.scene.parser import Parsing
from engine.scene.parts import Part
from engine.scene.people import CLOSE, segment_head
from engine.scene.site import Parts, Roi, Site
from engine.scene.tone import likeness

# In eye distances.
_FEATURE_MARGIN = 0.07  # with no mesh, what keeps lashes and the lid's crease safe
_SMALLEST_PIECE = 0.1
_PAST_THE_OUTLINE = 0.07  # the mesh's error
_THINNEST_LIMB = 0.08
_PATCH_OF_COLOUR = 0.05  # a sigma; a pimple is smaller

_SKIN_FROM = 0.6  # share; at an edge, it is better to stop short
_LEAST_SKIN = 0.1  # of a drawn shape
_LEAST_BRIDGE = 0.015  # share of what lies between the eyes
_WORN_FROM = 0.2  # share; a wire is thinner than the parser's pixels
_COARSE = 3

# In eye distances.
_MESHED_FEATURE_MARGIN = 0.02
_WORN_MARGIN = 0.012
_BRIDGE_HALF_WIDTH = 0.25
_BRIDGE_MIDDLE = 0.03
_BRIDGE_HALF_HEIGHT = 0.2


def face_skin(roi: Roi, face: Face | None, parts: Parts, like: Site | None = None) -> Mask:
    """Return an ROI's bare skin, clear of the features of its face.

    Given the face that it is `like`, a red dress or a painted nail is left out by its colour.
    """
    if face:
        features = feature_mask(roi, face) | _coarse(
            roi, parts, "eye", "lips", margin=_MESHED_FEATURE_MARGIN
        )
    else:
        features = _coarse(roi, parts, "eye", margin=_FEATURE_MARGIN)
        features |= _coarse(roi, parts, "brow", "lips", margin=_FEATURE_MARGIN / 2)
    features |= _coarse(roi, parts, "worn", margin=_WORN_MARGIN, least=_WORN_FROM)
    share = parts.share(roi, "face", "body")
    if like:
        colours = blur(shrink(roi.density, _COARSE), _PATCH_OF_COLOUR * roi.unit / _COARSE)
        share = share * enlarge(likeness(colours, like), _COARSE, roi.shape)
    skin = (share > _SKIN_FROM) & ~features
    pieces, boxes = components(skin)
    large = [False, *(max(box.shape) > _SMALLEST_PIECE * roi.unit for box in boxes)]
    return by_label(np.array(large), pieces)


def face_territory(roi: Roi, head: Head, others: Iterable[Head], parts: Parts) -> Mask:
    """Return the head's outline, less a hand in front and what is nearer to another face."""
    unit = roi.unit / _COARSE
    body = erode(parts.rough(roi, "body", step=_COARSE) > 0.5, _THINNEST_LIMB * unit)
    body = dilate(body, _THINNEST_LIMB * unit)
    territory = dilate(resize(roi.inside(head.outline), body.shape), _PAST_THE_OUTLINE * unit)
    territory &= ~body
    places = roi.places(body.shape)
    for other in others:
        theirs = resize(roi.inside(other.outline), body.shape)
        nearer = _remoteness(places, other) < _remoteness(places, head)
        territory &= ~(dilate(theirs, 2 * _PAST_THE_OUTLINE * unit) & nearer)
    return resize(territory, roi.shape)


def drawn_skin(roi: Roi, drawn: Mask, parts: Parts) -> Mask:
    """Return the skin in a photo with no face. Close up, it may look like nothing to the parser."""
    skin = face_skin(roi, None, parts)
    unknown = resize(parts.rough(roi, "other", step=_COARSE) > 0.5, roi.shape)
    found, puzzling = (np.count_nonzero(each & drawn) for each in (skin, unknown))
    if found > max(_LEAST_SKIN * np.count_nonzero(drawn), puzzling):
        return skin
    return np.ones_like(drawn)


def corrected_skin(roi: Roi, skin: Mask, strokes: Iterable[SkinStroke]) -> Mask:
    skin = skin.copy()
    for stroke in strokes:
        skin[roi.brushed(stroke.points, stroke.radius)] = stroke.is_skin
    return skin


def parts_of_face(roi: Roi, face: Face, sharpness: float = CLOSE) -> Parsing:
    """Parse one face by itself, for work that has no layout: video, and donors of skin."""
    return Parsing(
        [segment_head(Cropper(roi.photo), Head.of(face), min(sharpness, face.eye_distance))]
    )


def wears_glasses(roi: Roi, face: Face, parts: Parts) -> bool:
    """Look at the bridge, which even rimless glasses have."""
    x, y = roi.face_frame(face, _COARSE)
    between_the_eyes = (np.abs(x) < _BRIDGE_HALF_WIDTH) & (
        np.abs(y - _BRIDGE_MIDDLE) < _BRIDGE_HALF_HEIGHT
    )
    worn = parts.rough(roi, "worn", step=_COARSE)
    return bool(worn[between_the_eyes].sum() > _LEAST_BRIDGE * between_the_eyes.sum())


def _coarse(roi: Roi, parts: Parts, *features: Part, margin: float, least: float = 0.5) -> Mask:
    found = parts.rough(roi, *features, step=_COARSE) > least
    return resize(dilate(found, margin * roi.unit / _COARSE), roi.shape)


def _remoteness(places: Points, head: Head) -> Floats:
    return np.linalg.norm(places - head.centre, axis=-1) / head.eye_distance

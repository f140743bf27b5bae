"""The skin that may be retouched, from the parser's parts, the mesh and the user's brush."""

from collections.abc import Iterable

import numpy as np

from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import blur, by_label, components, dilate, enlarge, erode, resize, shrink
from engine.recipe import SkinStroke
from engine.scene.cutting import Cutter
from engine.scene.features import feature_mask
from engine.scene.heads import Head
from engine.scene.mesh import Face
from engine.scene.parser import Parsing
from engine.scene.parts import Part
from engine.scene.people import CLOSE, close_glance
from engine.scene.site import Canvas, Parts, Site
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


def face_skin(canvas: Canvas, face: Face | None, parts: Parts, like: Site | None = None) -> Mask:
    """Return a canvas's bare skin, clear of the features of its face.

    Given the face that it is `like`, a red dress or a painted nail is left out by its colour.
    """
    if face:
        features = feature_mask(canvas, face) | _coarse(canvas, parts, "eye", "lips", margin=0.02)
    else:
        features = _coarse(canvas, parts, "eye", margin=_FEATURE_MARGIN)
        features |= _coarse(canvas, parts, "brow", "lips", margin=_FEATURE_MARGIN / 2)
    features |= _coarse(canvas, parts, "worn", margin=0.012, least=_WORN_FROM)
    share = parts.share(canvas, "face", "body")
    if like:
        colours = blur(shrink(canvas.density, _COARSE), _PATCH_OF_COLOUR * canvas.unit / _COARSE)
        share = share * enlarge(likeness(colours, like), _COARSE, canvas.shape)
    skin = (share > _SKIN_FROM) & ~features
    pieces, boxes = components(skin)
    large = [False, *(max(box.shape) > _SMALLEST_PIECE * canvas.unit for box in boxes)]
    return by_label(np.array(large), pieces)


def face_territory(canvas: Canvas, head: Head, others: Iterable[Head], parts: Parts) -> Mask:
    """Return the head's outline, less a hand in front and what is nearer to another face."""
    unit = canvas.unit / _COARSE
    body = erode(parts.rough(canvas, "body", step=_COARSE) > 0.5, _THINNEST_LIMB * unit)
    body = dilate(body, _THINNEST_LIMB * unit)
    territory = dilate(resize(canvas.inside(head.outline), body.shape), _PAST_THE_OUTLINE * unit)
    territory &= ~body
    places = canvas.places(body.shape)
    for other in others:
        theirs = resize(canvas.inside(other.outline), body.shape)
        nearer = _remoteness(places, other) < _remoteness(places, head)
        territory &= ~(dilate(theirs, 2 * _PAST_THE_OUTLINE * unit) & nearer)
    return resize(territory, canvas.shape)


def drawn_skin(canvas: Canvas, drawn: Mask, parts: Parts) -> Mask:
    """Return the skin in a photo with no face. Close up, it may look like nothing to the parser."""
    skin = face_skin(canvas, None, parts)
    unknown = resize(parts.rough(canvas, "other", step=_COARSE) > 0.5, canvas.shape)
    found, puzzling = (np.count_nonzero(each & drawn) for each in (skin, unknown))
    if found > max(_LEAST_SKIN * np.count_nonzero(drawn), puzzling):
        return skin
    return np.ones_like(drawn)


def corrected(canvas: Canvas, skin: Mask, strokes: Iterable[SkinStroke]) -> Mask:
    skin = skin.copy()
    for stroke in strokes:
        skin[canvas.brushed(stroke.points, stroke.radius)] = stroke.is_skin
    return skin


def parts_of_face(canvas: Canvas, face: Face, sharpness: float = CLOSE) -> Parsing:
    """Parse one face by itself, for work that has no layout: video, and donors of skin."""
    return Parsing(
        [close_glance(Cutter(canvas.photo), Head.of(face), min(sharpness, face.eye_distance))]
    )


def wears_glasses(canvas: Canvas, face: Face, parts: Parts) -> bool:
    """Look at the bridge, which even rimless glasses have."""
    x, y = canvas.face_frame(face, _COARSE)
    between_the_eyes = (np.abs(x) < 0.25) & (np.abs(y - 0.03) < 0.2)
    worn = parts.rough(canvas, "worn", step=_COARSE)
    return bool(worn[between_the_eyes].sum() > _LEAST_BRIDGE * between_the_eyes.sum())


def _coarse(
    canvas: Canvas, parts: Parts, *features: Part, margin: float, least: float = 0.5
) -> Mask:
    found = parts.rough(canvas, *features, step=_COARSE) > least
    return resize(dilate(found, margin * canvas.unit / _COARSE), canvas.shape)


def _remoteness(places: Points, head: Head) -> Floats:
    return np.linalg.norm(places - head.centre, axis=-1) / head.eye_distance

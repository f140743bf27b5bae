"""Glasses glare: the light that a lens reflects is subtracted. Nothing is drawn in its place."""

from collections.abc import Iterator

import cv2
import numpy as np

from engine.core import network
from engine.core.arrays import Density, Floats, Points
from engine.core.geometry import Box
from engine.core.raster import GREY, blur, masked_blur, mix, smoothstep, times
from engine.photo.colour import TOE
from engine.scene.limits import why_no_mesh
from engine.scene.mesh import EYES, Face
from engine.scene.site import Site
from engine.scene.tone import FROM_OPPONENT, TO_OPPONENT, usual_colour
from engine.tools.coverage import feature_coverage, feature_site
from engine.tools.glare import planes
from engine.tools.task import Effect, Task
from engine.tools.weighted import RoiMap, weighted_effect

_AROUND_EYES = [(-1.25, -0.5), (1.25, -0.5), (1.25, 0.7), (-1.25, 0.7)]  # in the face's frame
_BRIDGE = [(-0.12, -0.3), (0.12, -0.3), (0.12, 0.2), (-0.12, 0.2)]
_CLOSEST = 2.5  # times the analysis scale
_LEAST_BRIDGE = 0.01  # share of that area which is frame
_HIDDEN = 0.4  # share of the eyes that the parser takes for glasses
_SUNGLASSES = 0.3  # of the skin's light, that comes through them
_SEEN = 0.025, 0.07  # of the skin's light; a fainter reflection is the network's doubt
_HIDING = 2.0, 3.5  # times the skin's light; behind that too little of the eye is left
_BURNT_OUT = 0.9, 0.99  # light
_LEAST_LEFT = 0.08  # of a pixel's light
_TINTED = 0.05, 0.3  # density taken out, from which what is left of its colour goes too
_CAST_MM, _MOST_CAST = 2.0, 0.3  # and density
_CAST_TAKEN = np.array([0, 0.7, 0.7], np.float32)  # of darkness, redness and yellowness
_BORDER = 8  # pixels of the network's view


def effects(task: Task) -> Iterator[Effect]:
    if change := _unveiling(task.site):
        coverage = feature_coverage(task, change[0])
        yield from weighted_effect(change[1], task.look.glare, coverage)


def why_off(task: Task) -> str | None:
    return why_no_mesh(task.site.head, "Glasses glare") if wears_glasses(task.site) else None


def wears_glasses(site: Site) -> bool:
    if site.face is None:
        return bool(site.is_face and (site.share("worn") > 0.5).any())
    bridge = site.inside(site.face.to_photo(_BRIDGE))
    return bool(bridge.any() and site.share("worn")[bridge].mean() > _LEAST_BRIDGE)


def _hides_eyes(site: Site, face: Face) -> bool:
    """Dark and mirrored lenses are part of the look, and no eye could be brought back."""
    eyes = site.inside(*(face.points[eye] for eye in EYES))
    return not eyes.any() or bool(site.share("worn")[eyes].mean() > _HIDDEN)


def _unveiling(site: Site) -> tuple[Site, RoiMap] | None:
    def compute() -> tuple[Site, RoiMap] | None:
        if site.face is None or not wears_glasses(site) or _hides_eyes(site, site.face):
            return None
        box = Box.around(site.face.to_photo(_AROUND_EYES))
        if (view := feature_site(site, box, closer=min(_CLOSEST, 1 / site.zoom))) is None:
            return None
        light, eyes = cv2.exp(-view.density) - np.float32(TOE), view.to_analysis(site.face.eyes)
        veil: Floats = _reflection(light, eyes, 0) + _reflection(light, eyes, 1)
        veil = times(veil, smoothstep(view.share("worn"), 0.9, 0.5))
        # Where the sensor was full, nobody knows what lay behind.
        darkest = blur(light.min(axis=2), view.eye_distance * view.zoom / planes.UNIT)
        veil = times(veil, smoothstep(darkest, *_BURNT_OUT[::-1]))
        left = np.maximum(light - veil, light * np.float32(_LEAST_LEFT))
        change = np.log(np.maximum(light + TOE, TOE / 2) / np.maximum(left + TOE, TOE / 2))
        change = np.where(veil > 0, np.maximum(change, 0), np.float32(0))
        return view, RoiMap(view, change - _cast(site, view, change))

    return site.cache.get("glare", None, compute)


def _cast(site: Site, view: Site, change: Density) -> Density:
    """Return how much cooler or greener than the face the unveiled skin is still."""
    if (usual := usual_colour(site)) is None:
        return np.zeros_like(change)
    veiled = smoothstep(change.max(axis=2), *_TINTED) * (1 - view.share("eye", "worn", "brow"))
    colour = masked_blur(
        cv2.transform(view.density + change, TO_OPPONENT), veiled, _CAST_MM * view.mm
    )
    cast = cv2.subtract(colour, (*usual.tolist(), 0)).clip(-_MOST_CAST, 0)
    return cv2.transform(times(cast, veiled), FROM_OPPONENT * _CAST_TAKEN)


def _reflection(light: Floats, eyes: Points, side: int) -> Floats:
    """Return the light that the lens before one eye reflects."""
    matrix = planes.to_view(eyes[side], eyes[1 - side], is_left=side == 0)
    step = float(np.linalg.norm(eyes[1] - eyes[0])) / planes.UNIT
    smooth = blur(light, step / 2.5) if step > 1 else light
    seen = cv2.warpAffine(smooth, matrix, planes.SHAPE[::-1], None, 1, cv2.BORDER_REPLICATE)
    skin = planes.skin_light(seen)
    (answer,) = network.run("glare", planes.given(seen, skin)[None])[0]
    veil = cv2.merge(list(answer.clip(0)))
    strength = blur(veil.max(axis=2), 2)
    share = smoothstep(cv2.dilate(strength, None, iterations=2), *_SEEN)
    share *= smoothstep(blur(mix(veil, GREY), 2), *_HIDING[::-1])
    rows, columns = (
        smoothstep(np.minimum(n := np.arange(s), n[::-1]), 0, _BORDER) for s in planes.SHAPE
    )
    share *= np.outer(rows, columns)
    x, y = map(int, planes.EYE)
    below_eye = (seen / skin - veil)[y + 12 : y + 22, x - 20 : x + 20]
    share *= np.float32(np.median(below_eye) > _SUNGLASSES)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(times(veil * skin, share), matrix, light.shape[1::-1], None, flags)

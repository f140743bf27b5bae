"""Tell skin from everything else, with a colour and texture model sampled from that skin."""

from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import (
    GREY,
    blur,
    components,
    dilate,
    distance_to,
    erode,
    masked_blur,
    mix,
    resize,
    shrink,
    smoothstep,
)
from engine.scene.features import feature_mask
from engine.scene.glasses import glasses_mask
from engine.scene.mesh import OVAL, Face
from engine.scene.site import Canvas

# Mesh points on skin that is nearly always bare: upper cheeks, nose, between the brows, forehead.
_BARE_POINTS = [50, 280, 101, 330, 205, 425, 36, 266, 123, 352, 195, 5, 9, 151, 108, 337]
_BEARDED_BELOW = 0.6  # share of the jaw that is bare
_DARK_AS_A_FRINGE = 0.9  # density
_LEAST_FRINGE = 0.15  # share of the forehead's middle
_SMALLEST_PIECE = 0.14  # eye distances across
_COARSE = 2  # the model runs at half the analysis scale
_LARGEST_SPOT = 0.13  # eye distances across; a smaller island in the skin is a mark on it


@dataclass(frozen=True, eq=False)
class _Looks:
    """What the model sees at each pixel."""

    darkness: Floats
    chroma: Floats  # (H, W, 2): density of green over red, and of blue over green
    roughness: Floats  # contrast of the finest detail; high in hair


@dataclass(frozen=True, eq=False)
class SkinModel:
    """The look of one person's skin in one light."""

    darkness: float
    chroma: Floats
    precision: Floats  # (2, 2) inverse covariance of the chroma
    roughness: float


def face_skin(canvas: Canvas, face: Face) -> tuple[Mask, SkinModel]:
    """Return the skin of a face up to its hairline, and the model that found it."""
    unit, looks = canvas.unit / _COARSE, _looks(canvas.density, canvas.unit)
    shape = looks.darkness.shape
    features = feature_mask(canvas, face) | glasses_mask(canvas, face)
    oval = resize(canvas.inside(face.points[OVAL]), shape)
    bare = np.zeros(shape, np.uint8)
    for x, y in (canvas.to_analysis(face.points[_BARE_POINTS]) / _COARSE).round().astype(int):
        cv2.circle(bare, (int(x), int(y)), max(round(0.07 * unit), 1), 1, -1)
    allowed = resize(canvas.inside(face.outline) & ~features, shape)
    sample = bare.view(np.bool_) & allowed
    model = _fit(looks, sample)

    # Between brows and nose tip little but skin can be, so lines and shadows get more room there.
    x, y = canvas.face_frame(face, _COARSE)
    allowed &= ~_fringe(looks.darkness, allowed, x, y, unit)
    x = np.abs(x)
    depth = smoothstep(distance_to(~oval), 0.02 * unit, 0.16 * unit)
    middle = depth * smoothstep(y, -0.45, -0.15) * smoothstep(y, 0.9, 0.4)
    brow = smoothstep(x, 0.8, 0.5) * smoothstep(y, -1.0, -0.6) * (y < 0)
    leeway = 0.9 + 0.25 * np.maximum(depth, brow) + 0.9 * middle

    skin = _grow(looks, model, allowed, sample, leeway, unit)
    jaw = allowed & (y > 0.85) & (depth > 0.5)
    if jaw.any() and skin[jaw].mean() < _BEARDED_BELOW:
        # What shows between the hairs of a beard is not for retouching.
        leeway *= 1 - 0.5 * smoothstep(y, 0.55, 0.85)
        skin = _grow(looks, model, allowed, sample, leeway, unit)
    return _refine(canvas, skin) & ~features, model


def _fringe(darkness: Floats, allowed: Mask, x: Floats, y: Floats, unit: float) -> Mask:
    """Find hair over the forehead by how much darker it is than the cheek below.

    Brown hair has the skin's hue, and the model may have been sampled from it.
    """
    cheeks = [allowed & (np.abs(y - 0.4) < 0.2) & (np.abs(x - side) < 0.2) for side in (-0.5, 0.5)]
    middle = allowed & (np.abs(x) < 0.55) & (np.abs(y + 0.55) < 0.2)
    if not all(area.any() for area in (*cheeks, middle)):
        return np.zeros_like(allowed)
    darker = darkness - np.interp(x, (-0.5, 0.5), [np.median(darkness[cheek]) for cheek in cheeks])
    if np.mean(darker[middle] > _DARK_AS_A_FRINGE) < _LEAST_FRINGE:
        return np.zeros_like(allowed)
    return dilate((darker > _DARK_AS_A_FRINGE) & (y < -0.2), 0.02 * unit)


def bare_skin(canvas: Canvas, drawn: Mask, model: SkinModel | None = None) -> Mask:
    """Return the skin on a canvas with no face. Without a model, most of `drawn` is skin."""
    looks = _looks(canvas.density, canvas.unit)
    sample = resize(drawn, looks.darkness.shape)
    if sample.sum() < 16:
        return np.ones_like(drawn)
    anywhere = np.ones_like(sample)
    leeway = np.full(sample.shape, 1.0 if model else 1.5, np.float32)
    skin = _grow(
        looks,
        model or _fit(looks, sample),
        anywhere,
        sample,
        leeway,
        canvas.unit / _COARSE,
        on_face=False,
    )
    return _refine(canvas, skin)


def _looks(density: Density, unit: float) -> _Looks:
    grey = mix(density, GREY)
    fine = shrink(np.abs(grey - blur(grey, 0.006 * unit)), _COARSE)
    opponents = np.array([[-1, 1, 0], [0, -1, 1]], np.float32)
    chroma = cv2.transform(shrink(density, _COARSE), opponents)
    coarse_unit = unit / _COARSE
    return _Looks(
        darkness=blur(shrink(grey, _COARSE), 0.008 * coarse_unit),
        chroma=blur(chroma, 0.012 * coarse_unit),
        # The median passes over single creases, but not over the close strands of hair.
        roughness=blur(cv2.medianBlur(blur(fine, 0.8), 5), 0.016 * coarse_unit),
    )


def _fit(looks: _Looks, sample: Mask) -> SkinModel:
    if not sample.any():
        sample = np.ones_like(sample)
    chroma = looks.chroma[sample]
    centre = np.median(chroma, axis=0)
    distance = np.linalg.norm(chroma - centre, axis=1)
    typical = chroma[distance <= np.quantile(distance, 0.8)] - centre  # a fringe may cross it
    # Shine and shade move colour along the skin's own hue; blood moves it along the first axis.
    spread = typical.T @ typical / len(typical) + 0.012 * np.outer(centre, centre)
    spread += np.diag([0.06**2, 0.045**2])
    return SkinModel(
        darkness=float(np.median(looks.darkness[sample])),
        chroma=centre,
        precision=np.linalg.inv(spread).astype(np.float32),
        roughness=float(np.median(looks.roughness[sample])),
    )


def _grow(
    looks: _Looks,
    model: SkinModel,
    allowed: Mask,
    seeds: Mask,
    leeway: Floats,
    unit: float,
    *,
    on_face: bool = True,
) -> Mask:
    """Return what looks like the model and hangs together with the seeds."""
    shade = looks.darkness - model.darkness
    offset = looks.chroma - model.chroma
    whiten = np.linalg.cholesky(model.precision).T
    first, second = cv2.split(cv2.transform(offset, whiten))
    # In shade, light has come further through the skin and is richer in its colour.
    hue = whiten @ model.chroma
    richer = (first * hue[0] + second * hue[1]) / max(float(hue @ hue), 1e-6)
    richer = np.minimum(np.maximum(richer, 0), np.clip(0.7 * shade, 0, 1))
    colour = ((first - richer * hue[0]) ** 2 + (second - richer * hue[1]) ** 2) / 4.2**2
    # Noise grows in the shadows, and pores sparkle in the shine.
    shine = smoothstep(shade, -0.1, -0.5)
    expected = (model.roughness + 0.003) * (1 + 0.35 * np.clip(shade, 0, 2) + 0.5 * shine)
    texture = (np.maximum(looks.roughness / expected - 1, 0) / 1.25) ** 2
    # On a face, what is bright and pale is shine. Elsewhere it may as well be a collar.
    unlike = colour * (1 - 0.5 * shine * on_face) + texture
    sure = allowed & (unlike < 0.6) & (shade < 2.2)
    # Light falls off slowly over a face; hair and frames are darker than the skin beside them.
    level = masked_blur(shade, sure, 0.12 * unit)
    darker = np.maximum(shade - level, 0) / (0.75 * np.minimum(leeway, 1.35))
    skin = allowed & (unlike / leeway**2 + darker**2 < 1)

    skin = _fill_spots(skin, allowed, offset[..., 0] > -0.6 * model.chroma[0] - 0.05, unit)
    skin = dilate(erode(skin, 0.028 * unit), 0.028 * unit)
    labels, boxes = components(skin)
    seeded = np.zeros(len(boxes) + 1, np.bool_)
    seeded[labels[seeds]] = True
    # Glasses or a moustache can cut off a part that holds no seed.
    seeded[labels[leeway > 1.1]] = True
    seeded &= np.array([0, *(box.area for box in boxes)]) > (_SMALLEST_PIECE * unit) ** 2
    return seeded[labels]


def _fill_spots(skin: Mask, allowed: Mask, warm: Mask, unit: float) -> Mask:
    """Take back small islands, unless they are the grey of a stud or a gem."""
    labels, boxes = components(~skin)
    skin = skin.copy()
    for label, box in enumerate(boxes, 1):
        if (
            max(box.shape) <= 2 * _LARGEST_SPOT * unit
            and box.area <= 2 * (_LARGEST_SPOT * unit) ** 2
        ):
            island = labels[box.slices] == label
            if allowed[box.slices][island].all() and warm[box.slices][island].mean() > 0.8:
                skin[box.slices] |= island
    return skin


def _refine(canvas: Canvas, coarse: Mask) -> Mask:
    return resize(blur(coarse, 1.0), canvas.shape) > 0.6

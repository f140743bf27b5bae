"""Build the editor's sample photo: a prototype of many people, with flaws planted on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask, Points
from engine.core.geometry import Box
from engine.core.raster import (
    blur,
    distance_to,
    erode,
    polygon_mask,
    smoothstep,
    stroke_mask,
    times,
)
from engine.photo.colour import srgb_pixels
from engine.scene.canonical import FaceFrame, FaceWarp
from engine.scene.mesh import BROWS, EYES, LIPS, MOUTH, OVAL, Face
from engine.scene.site import Roi
from engine.scene.skin import parts_of_face, wears_glasses
from engine.tools.aging.blending import blend
from engine.tools.aging.donors import read_donor
from resources.scripts.sources import MODELS, check_anonymous, data_folder, portraits

_FRAME = FaceFrame(shape=(944, 768), unit=250.0, top=-1.5)
_PEOPLE = 20
_FURTHEST = 30  # pixels that hair or a neck is bent
_BLOOD, _MELANIN = np.array([0.22, 1, 0.85]), np.array([0.6, 1, 1.3])
# In the face frame: x, y, radius and depth.
_PIMPLES = (
    (-0.62, 0.62, 0.022, 0.55), (-0.74, 0.8, 0.016, 0.45), (-0.5, 0.5, 0.013, 0.35),
    (0.66, 0.7, 0.019, 0.5), (0.56, 0.52, 0.012, 0.35), (0.27, 1.56, 0.02, 0.5),
    (-0.22, 1.62, 0.014, 0.4), (-0.2, -0.68, 0.019, 0.5), (0.33, -0.8, 0.014, 0.4),
    (0.06, -0.45, 0.013, 0.4), (0.36, 2.05, 0.017, 0.45),
)  # fmt: skip
_MOLE = 0.74, 0.42
_SHINE = (
    (0.05, -0.72, 0.3, 0.15),
    (0.02, 0.5, 0.06, 0.1),
    (0.55, 0.38, 0.14, 0.08),
    (-0.52, 0.38, 0.13, 0.07),
)


@dataclass(frozen=True, eq=False)
class _Aligned:
    density: Density
    seen: Floats
    layout: Floats  # (H, W, 2): the shares of the person, and of their hair


def _aligned(path: Path, shape: Points) -> _Aligned | None:
    photo, face = read_donor(path)
    roi = Roi(photo, Box.of(photo.pixels), face.eye_distance)
    parts, warp = parts_of_face(roi, face), FaceWarp(roi, face, _FRAME, shape)
    if wears_glasses(roi, face, parts):
        return None
    layout = cv2.merge([1 - parts.share(roi, "other"), parts.share(roi, "hair")])
    seen = erode(warp.to_canonical(np.ones(roi.shape, np.bool_)) > 0.99, 2).astype(np.float32)
    return _Aligned(warp.to_canonical(roi.density), seen, warp.to_canonical(layout))


def _onto(person: _Aligned, layout: Floats, face: Mask) -> _Aligned:
    """The mesh aligns only the face. Bend hair, ears and neck onto the usual outline too."""

    def picture(shares: Floats) -> Floats:
        return (120 * blur(shares.sum(2), 3).clip(0, 2)).astype(np.uint8)

    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM).calc(
        picture(layout), picture(person.layout), None
    )
    flow = times(blur(flow.clip(-_FURTHEST, _FURTHEST), 16), smoothstep(distance_to(face), 0, 60))
    places = flow + np.indices(_FRAME.shape, np.float32)[::-1].transpose(1, 2, 0)
    moved = (
        cv2.remap(values, places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)
        for values in (person.density, person.seen, person.layout)
    )
    return _Aligned(*moved)


def _prototype(paths: Sequence[Path], shape: Points) -> Density:
    everyone = [each for path in paths if (each := _aligned(path, shape))]
    usual = np.median([each.layout for each in everyone], axis=0)
    everyone.sort(key=lambda each: float(np.abs(each.layout - usual).mean()))
    layout = smoothstep(
        blur(np.mean([e.layout for e in everyone[:_PEOPLE]], axis=0), 5), 0.44, 0.56
    )
    face = polygon_mask(_FRAME.shape, _FRAME.to_pixels(shape[OVAL] * 0.92))
    alike = [_onto(each, layout, face) for each in everyone[:_PEOPLE]]
    # Nobody lends hair where the portrait has skin, nor their backdrop to either.
    in_place = (
        erode(np.abs(each.layout - layout).max(2) < 0.6, 3) | erode(face, 50) for each in alike
    )
    weights = [
        blur(own, 3) * each.seen.clip(0, 1) for own, each in zip(in_place, alike, strict=True)
    ]
    images = [each.density for each in alike]
    textured, plain = (blend(images, weights, method=method) for method in ("mrf", "average"))
    check_anonymous(len(alike), float(textured.shares.max()))

    # A patchwork of irises, teeth or outlines looks wrong.
    features = polygon_mask(_FRAME.shape, *(_FRAME.to_pixels(shape[r]) for r in (*EYES, LIPS)))
    jaw = stroke_mask(_FRAME.shape, _FRAME.to_pixels(shape[OVAL[7:30]]), 30)
    edges = blur(jaw | ~erode(layout[..., 0] > 0.5, 22), 8)
    texture = (1 - 0.65 * blur(features, 2)) * (1 - 0.8 * edges)
    density = plain.density + times(textured.density - plain.density, texture)
    x, y = _FRAME.places()
    # The studio's light is flat and cool.
    density = 1.12 * density - np.array([0.3, 0.25, 0.2], np.float32)
    # Low key: the head's edge falls into shadow, before a dark backdrop.
    person = blur(erode(layout[..., 0] > 0.5, 9), 3)
    shadow = 1.3 * smoothstep(blur(person, 16), 1, 0.45) + 1.6 * smoothstep(y, 1.85, 2.6)
    density += shadow[..., None]
    backdrop = (3.7 + 0.12 * (x**2 + y**2))[..., None] + np.array([0.2, 0.05, -0.1])
    return -np.log(
        times(np.exp(-density), person) + times(np.exp(-backdrop).astype("f4"), 1 - person)
    ).astype("f4")


def _with_flaws(density: Density, shape: Points, rng: np.random.Generator) -> Density:
    x, y = _FRAME.places()

    def bell(at_x: float, at_y: float, wide: float, high: float) -> Floats:
        return np.exp(-0.5 * (((x - at_x) / wide) ** 2 + ((y - at_y) / high) ** 2))

    def noise(size: float) -> Floats:
        values = blur(rng.normal(size=_FRAME.shape), size * _FRAME.unit)
        return values / values.std()

    def inside(*rings: list[int]) -> Floats:
        return blur(polygon_mask(_FRAME.shape, *(_FRAME.to_pixels(shape[r]) for r in rings)), 3)

    skin = smoothstep(np.hypot(x / 0.95, (y - 0.4) / 1.4), 1, 0.8) * (
        1 - inside(*EYES, *BROWS, LIPS)
    )
    blood = 0.028 * noise(0.02) * skin
    for at_x, at_y, radius, depth in _PIMPLES:
        core, flush = (bell(at_x, at_y, size, size) for size in (radius, 2.4 * radius))
        blood += depth * (0.8 * core + 0.25 * flush) * (1 + 0.15 * noise(0.006))
    melanin = 0.018 * noise(0.014) * skin + 1.1 * smoothstep(bell(*_MOLE, 0.014, 0.013), 0.4, 0.75)
    for eye in EYES:
        hollow = _FRAME.to_pixels(shape[eye[3:8]] + (0, 0.11))
        melanin += 0.24 * blur(stroke_mask(_FRAME.shape, hollow, 13), 9) * (1 - inside(eye))
    density = density + blood[..., None] * _BLOOD + melanin[..., None] * _MELANIN
    density += inside(MOUTH)[..., None] * np.array([0, 0.03, 0.2])
    shine = sum(bell(*spot) for spot in _SHINE) * (1 + 0.2 * noise(0.003))
    return -np.log(np.exp(-density) + 0.13 * shine[..., None]).astype(np.float32)


def main() -> None:
    paths = [
        each.path
        for each in portraits(data_folder(__doc__))
        if each.source == "london" and each.sex == "F" and each.smiling
    ]
    faces: list[Face] = [read_donor(path)[1] for path in paths]
    shape = np.mean([face.to_frame(face.points) for face in faces], axis=0)
    density = _with_flaws(_prototype(paths, shape), shape, np.random.default_rng(0))
    quality = [cv2.IMWRITE_JPEG_QUALITY, 95]
    cv2.imwrite(
        str(MODELS.parent / "samples" / "sample.jpg"), srgb_pixels(density)[..., ::-1], quality
    )


if __name__ == "__main__":
    main()

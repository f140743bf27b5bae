"""Build the editor's sample photo: a prototype of many people, with flaws planted on it."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Pixels, Points
from engine.core.geometry import Box
from engine.core.raster import (
    blur,
    erode,
    feather,
    masked_blur,
    polygon_mask,
    resize,
    shrink,
    smoothstep,
    stroke_mask,
    times,
)
from engine.photo.colour import srgb_pixels
from engine.photo.reading import read_photo
from engine.scene.canonical import FaceFrame, FaceWarp
from engine.scene.mesh import BROWS, EYES, LIPS, MOUTH, OVAL, Face
from engine.scene.parts import Part
from engine.scene.site import Roi
from engine.scene.skin import parts_of_face
from engine.tools.aging.blending import blend
from engine.tools.aging.donors import read_donor
from resources.scripts.london_views import london_views
from resources.scripts.sources import MODELS, check_anonymous, data_folder

_FRAME = FaceFrame(shape=(1024, 832), unit=240.0, top=-2.05)
_PEOPLE = 20
_PARTS: tuple[tuple[Part, ...], ...] = (
    ("face", "brow", "eye", "lips", "teeth"), ("ear",), ("hair",), ("body", "cloth")
)  # fmt: skip
_FACE, _EAR, _HAIR, _BODY = range(4)
_LOWEST_HAIR = 0.35  # in the face frame; below it, a ponytail counts as backdrop
_CROWN = 1.34, 1.33  # the half axes of the hair's outline, which leaves buns out
_COARSE = 4
_BLOOD, _MELANIN = np.array([0.22, 1, 0.85]), np.array([0.6, 1, 1.3])
_IVORY = np.array([-0.62, -0.33, -0.2], np.float32)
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
class _Person:
    density: Density
    parts: Floats  # (H, W, 4) the shares of `_PARTS`

    def moved(self, move: Floats) -> "_Person":
        return _Person(_moved(self.density, move), _moved(self.parts, move))


def _moved(values: Floats, move: Floats) -> Floats:
    places = move + np.indices(move.shape[:2], np.float32)[::-1].transpose(1, 2, 0)
    return cv2.remap(values, places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)


def _on_shape(path: Path, face: Face, shape: Points) -> _Person:
    photo = read_photo(path)
    roi = Roi(photo, Box.of(photo.pixels), face.eye_distance)
    parts, warp = parts_of_face(roi, face), FaceWarp(roi, face, _FRAME, shape)
    shares = warp.to_canonical(cv2.merge([parts.share(roi, *each) for each in _PARTS]))
    shares[..., _HAIR] *= _FRAME.places()[1] < _LOWEST_HAIR
    return _Person(warp.to_canonical(roi.density), shares)


def _onto_outlines(person: _Person, parts: Floats, loose: Floats) -> _Person:
    """The mesh misses the jaw by millimetres, and knows no ears. Demons draw each part home."""

    def outlines(shares: Floats, sigma: float) -> Floats:
        small = shrink(shares, _COARSE)
        small[..., _BODY] = small.sum(2)  # the whole silhouette
        return blur(small, sigma)

    move = np.zeros_like(shrink(parts, _COARSE)[..., :2])
    for sigma in (8, 4, 2, 1):
        target, own = outlines(parts, sigma), outlines(person.parts, sigma)
        for _ in range(25):
            moved = _moved(own, move)
            error, slopes = target - moved, np.gradient((target + moved) / 2, axis=(1, 0))
            steepness = (np.square(slopes).sum(0) + error**2).sum(2) + 1e-4
            step = cv2.merge([(error * slope).sum(2) / steepness for slope in slopes])
            move = blur(move + 2 * blur(step, 2), 1) * loose[..., None]
    return person.moved(resize(move, _FRAME.shape) * _COARSE)


def _onto_details(people: list[_Person], face: Floats) -> list[_Person]:
    """Optical flow does the same for lids, teeth and the folds of the ears."""

    def picture(density: Density) -> Pixels:
        grey = density.mean(2)
        return (128 + 100 * np.tanh(4 * (grey - blur(grey, 8)))).astype(np.uint8)

    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    average = picture(np.mean([each.density for each in people], axis=0))
    moves = (flow.calc(average, picture(each.density), None).clip(-5, 5) for each in people)
    return [
        each.moved(times(blur(move, 6), face)) for each, move in zip(people, moves, strict=True)
    ]


def _prototype(everyone: list[_Person], shape: Points) -> Density:
    usual = np.mean([each.parts for each in everyone], axis=0)
    alike = sorted(everyone, key=lambda each: float(np.abs(each.parts - usual).mean()))[:_PEOPLE]
    features = polygon_mask(_FRAME.shape, _FRAME.to_pixels(0.7 * shape[OVAL] + (0, 0.12)))
    loose = shrink(blur(~features, 8), _COARSE)
    for _ in range(2):
        mean = blur(np.mean([each.parts for each in alike], axis=0), 4)
        mean = (mean + mean[:, ::-1]) / 2
        mean = np.dstack([mean, 1 - mean.sum(2)]).clip(0, 1) ** 6
        parts = np.ascontiguousarray((mean / mean.sum(2, keepdims=True))[..., :-1])
        alike = [_onto_outlines(each, parts, loose) for each in alike]
    alike = _onto_details(alike, blur(parts[..., :_HAIR].sum(2), 6))
    # Nobody lends hair where the portrait has skin, nor their backdrop to either.
    weights = [blur(np.abs(each.parts - parts).max(2) < 0.6, 2) for each in alike]
    images = [each.density for each in alike]
    textured, plain = (blend(images, weights, method=method) for method in ("mrf", "average"))
    check_anonymous(len(alike), float(textured.shares.max()))
    return _finished(textured.density, plain.density, parts, shape)


def _finished(textured: Density, plain: Density, parts: Floats, shape: Points) -> Density:
    """Cut the head out, and set it before a clean backdrop."""
    x, y = _FRAME.places()
    crown = np.hypot(x / _CROWN[0], np.minimum(y + 0.45, 0) / _CROWN[1]) < 1
    person = blur((parts.sum(2) > 0.5) & (crown | (y > 0)), 4) > 0.5
    inner = erode(person, 5)
    # A patchwork of teeth or outlines looks wrong.
    mouth = blur(polygon_mask(_FRAME.shape, _FRAME.to_pixels(shape[LIPS])), 3)
    outlines = smoothstep(blur(parts, 7).max(2), 0.6, 0.95)
    texture = (1 - 0.6 * mouth) * (0.25 + 0.75 * outlines) * feather(inner, 16)
    plain = np.where(inner[..., None], plain, masked_blur(plain, inner, 3))
    detail, hair = textured - plain, smoothstep(blur(parts[..., _HAIR], 6), 0.2, 0.9)
    density = plain + times(detail - blur(detail, 4), texture * (1 - 0.7 * hair))
    density = 1.12 * density - np.array(
        [0.32, 0.27, 0.22], np.float32
    )  # the studio's light is flat
    density += (_strands() * hair)[..., None]
    # Everyone's lips part differently, which leaves the teeth pink.
    teeth = blur(erode(polygon_mask(_FRAME.shape, _FRAME.to_pixels(shape[MOUTH])), 1), 2)
    teeth *= smoothstep(density.mean(2), 2.0, 1.3)
    density += times(density.mean(2)[..., None] + _IVORY - density, teeth)
    backdrop = (1.35 + 0.07 * (x**2 + y**2))[..., None] + np.array([0.16, 0.03, -0.1], np.float32)
    matte = blur(erode(person, 1), 1.3)
    rim = blur(person, 4)
    # Hair has no hard outline: its strands decide where it ends.
    wispy = smoothstep(rim + 2 * rim * (1 - rim) * np.tanh(detail.mean(2)), 0.35, 0.9)
    matte += (wispy - matte) * smoothstep(y + 0 * x, -0.1, -0.4)
    return -np.log(times(np.exp(-density), matte) + times(np.exp(-backdrop), 1 - matte))


def _strands() -> Floats:
    """Return the light and shade of hair that is combed back from the face."""
    x, y = np.broadcast_arrays(*_FRAME.places())
    rng, reach = np.random.default_rng(0), np.hypot(x, y - 0.1)
    waves = blur(rng.normal(size=_FRAME.shape), 25)
    angle = np.arctan2(x, 0.1 - y) * (1 + 0.4 * (reach - 1.2)) + 0.012 * waves / waves.std()
    noise = rng.normal(size=(32, 2048)).astype(np.float32)
    noise = 0.13 * noise + 0.35 * cv2.GaussianBlur(noise, (0, 0), 4, sigmaY=0.5)
    places = cv2.merge([1024 + 190 * angle, 5 * reach]).astype(np.float32)
    return cv2.remap(noise, places, None, cv2.INTER_CUBIC)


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
    density += inside(MOUTH)[..., None] * np.array([0, 0.05, 0.14])
    shine = sum(bell(*spot) for spot in _SHINE) * (1 + 0.2 * noise(0.003))
    return -np.log(np.exp(-density) + 0.13 * shine[..., None]).astype(np.float32)


def main() -> None:
    data = data_folder(__doc__)
    paths = [
        each.path for each in london_views(data) if each.pose == "smiling_front" and each.is_woman
    ]
    faces = [read_donor(path)[1] for path in paths]
    shape = np.mean([face.to_frame(face.points) for face in faces], axis=0)
    everyone = [_on_shape(path, face, shape) for path, face in zip(paths, faces, strict=True)]
    density = _with_flaws(_prototype(everyone, shape), shape, np.random.default_rng(0))
    quality = [cv2.IMWRITE_JPEG_QUALITY, 95]
    cv2.imwrite(
        str(MODELS.parent / "samples" / "sample.jpg"), srgb_pixels(density)[..., ::-1], quality
    )


if __name__ == "__main__":
    main()

"""Training views: a picture turned, cut, covered and relit, with its labels and features."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.raster import blur, shrink
from engine.scene.parser import PATCH
from engine.scene.parts import Part
from resources.scripts.parser.labels import DOUBTFUL, LabelMap
from resources.scripts.parser.occluders import CHANCES, Stage, wire_glasses
from resources.scripts.parser.pictures import Picture, features_of

SIDE = 16 * PATCH
_RECOLOURED: dict[Part, float] = {"hair": 0.2, "cloth": 0.3, "other": 0.3}
VIEWS, _WIRES_FROM = 2150, 1850  # seeds


@dataclass(frozen=True, eq=False)
class View:
    pixels: Pixels
    labels: LabelMap
    features: Floats


def random_view(pictures: Sequence[Picture], labels: Sequence[LabelMap], seed: int) -> View:
    rng = np.random.default_rng(seed)
    meshed = [index for index, picture in enumerate(pictures) if picture.mesh]
    stage, other = (_staged(pictures[n], labels[n], rng) for n in rng.choice(meshed, 2))
    _recolour_parts(stage)
    for occluder, chance in CHANCES.items():
        if rng.random() < chance:
            occluder(stage, other)
    if seed >= _WIRES_FROM and stage.unit > 35:
        wire_glasses(stage)
    pixels = _photographed(_relit(stage), rng)
    return View(pixels, stage.labels, features_of(pixels))


def _staged(picture: Picture, labels: LabelMap, rng: np.random.Generator) -> Stage:
    assert picture.mesh
    mesh, pixels = picture.mesh, picture.pixels()
    widest = 0.9 * SIDE * mesh.eye_distance / max(labels.shape)
    if rng.random() < 0.3:
        unit, aim = widest * rng.uniform(1, 1.6), rng.normal((0, 2), (0.5, 1))
    elif rng.random() < 0.12:  # skin with no face in view, or half a face
        unit, aim = rng.uniform(110, 220), rng.normal((0, 1.3), (0.7, 1.3))
    else:
        unit, aim = max(rng.uniform(45, 110), widest), rng.normal((0, 0.5), (0.6, 0.7))
    reach = np.minimum(0.4 * SIDE * mesh.eye_distance / unit, np.array(labels.shape[::-1]) / 2)
    middle = np.clip(mesh.to_photo(aim), reach, labels.shape[::-1] - reach)
    turn = rng.normal(0, 12) if rng.random() < 0.8 else rng.uniform(-100, 100)
    matrix = cv2.getRotationMatrix2D(middle.tolist(), turn, unit / mesh.eye_distance)
    matrix[:, 2] -= middle
    matrix[0] *= rng.uniform(0.85, 1.1) * rng.choice([-1, 1])
    matrix[:, 2] += (SIDE - 1) / 2

    step = max(int(mesh.eye_distance / unit), 1)
    from_small = matrix @ [[step, 0, (step - 1) / 2], [0, step, (step - 1) / 2], [0, 0, 1]]
    size, mirror = (SIDE, SIDE), cv2.BORDER_REFLECT
    pixels = cv2.warpAffine(shrink(pixels, step), from_small, size, None, cv2.INTER_LINEAR, mirror)
    labels = cv2.warpAffine(labels, matrix, size, None, cv2.INTER_NEAREST, mirror)
    eyes = mesh.eyes @ matrix[:, :2].T + matrix[:, 2]
    return Stage(pixels / np.float32(255), labels, eyes[np.argsort(eyes[:, 0])], unit, rng)


def _recolour_parts(stage: Stage) -> None:
    """Give hair, cloth and backdrops the skin's own colour, so that colour cannot decide."""
    rng, skin = stage.rng, stage.colour_of("face", "body")
    for part, chance in _RECOLOURED.items():
        where = stage.where(part)
        if where.any() and rng.random() < chance:
            goal = skin * rng.uniform(0.7, 1.2) if rng.random() < 0.7 else rng.random(3) ** 2
            grey = stage.pixels.mean(2, keepdims=True) + 0.03
            relief = (grey / np.median(grey[where])) ** rng.uniform(0.3, 0.9)
            near = np.minimum(blur(where, 1.0) * 1.5, 1) * (where | (stage.labels == DOUBTFUL))
            stage.pixels += near[..., None] * (np.minimum(goal * relief, 1) - stage.pixels)


def _relit(stage: Stage) -> Floats:
    rng, light = stage.rng, np.maximum(stage.pixels, 0) ** 2.2
    if rng.random() < 0.35:  # hard sun, or a second lamp of another colour
        shade = 1 / (1 + np.exp(-stage.mottle(0.35) * rng.uniform(1.5, 12)))
        light *= 1 - shade * (1 - rng.uniform(0.15, 0.6) * np.exp(rng.normal(0, 0.15, 3)))
    light *= np.exp(
        rng.normal(0, 0.55 if rng.random() < 0.25 else 0.12, 3) + rng.normal(-0.1, 0.55)
    )
    pixels = np.minimum(light, 1) ** (np.exp(rng.normal(0, 0.2)) / 2.2)
    grey = pixels @ rng.dirichlet([3, 5, 1])
    saturation = 0 if rng.random() < 0.14 else np.exp(rng.normal(0, 0.25))
    return (grey[..., None] + saturation * (pixels - grey[..., None])).astype(np.float32)


def _photographed(pixels: Floats, rng: np.random.Generator) -> Pixels:
    if rng.random() < 0.2:
        pixels = blur(pixels, rng.uniform(0.5, 1.4))
    pixels = pixels + rng.normal(0, 0.025 * rng.random() ** 3, pixels.shape)
    return np.rint(np.clip(pixels, 0, 1) * 255).astype(np.uint8)

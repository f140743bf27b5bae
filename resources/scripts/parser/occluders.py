"""Things drawn in front of a person. Unlike those in the pictures, their labels are exact."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask, Points
from engine.core.raster import blur, distance_to
from engine.scene.parts import PARTS, Part
from resources.scripts.parser.labels import LabelMap

_FINER = 3  # shapes are drawn this much larger, for soft edges


@dataclass(eq=False)
class Stage:
    """A view that is being painted on. Pixels are sRGB in 0-1."""

    pixels: Floats
    labels: LabelMap
    eyes: Points  # (2, 2)
    unit: float  # the eye distance
    rng: np.random.Generator

    def where(self, *parts: Part) -> Mask:
        return np.isin(self.labels, [PARTS.index(part) for part in parts])

    def on_face(self, in_frame: Points) -> Points:
        along = (self.eyes[1] - self.eyes[0]) / np.linalg.norm(self.eyes[1] - self.eyes[0])
        axes = np.array([along, [-along[1], along[0]]]) * self.unit
        return self.eyes.mean(0) + in_frame @ axes

    def place_on(self, *parts: Part) -> Points:
        places = np.argwhere(self.where(*parts))
        return (self.rng.choice(places) if len(places) else np.zeros(2))[::-1].astype(np.float32)

    def colour_of(self, *parts: Part) -> Floats:
        where = self.where(*parts)
        return np.median(self.pixels[where], axis=0) if where.any() else self.rng.random(3)

    def shape(self, paths: Sequence[Points], width: float | None) -> Floats:
        """Return the cover of strokes `width` eye distances wide, or with None of polygons."""
        canvas = np.zeros(np.multiply(self.labels.shape, _FINER), np.uint8)
        points = [np.rint(path * _FINER + 1).astype(np.int32) for path in paths]
        if width is None:
            cv2.fillPoly(canvas, points, 255)
        else:
            cv2.polylines(canvas, points, False, 255, max(round(width * self.unit * _FINER), 1))
        return cv2.resize(
            canvas, self.labels.shape[::-1], interpolation=cv2.INTER_AREA
        ) / np.float32(255)

    def curve(self, start: Points, heading: float, length: float, bend: float) -> Points:
        turns = heading + np.cumsum(self.rng.normal(0, bend, 16) + self.rng.normal(0, bend))
        steps = np.column_stack([np.cos(turns), np.sin(turns)]) * length * self.unit / 16
        return start + np.cumsum(steps, axis=0) - steps[0]

    def paint(self, cover: Floats, colour: Floats, part: Part | LabelMap, shadow: float) -> None:
        drop = np.roll(blur(cover, 0.03 * self.unit + 0.3), round(0.03 * self.unit), 0)
        self.pixels *= 1 - shadow * self.rng.random() * drop[..., None]
        self.pixels += (cover[..., None] * (colour - self.pixels)).astype(np.float32)
        labels = np.uint8(PARTS.index(part)) if isinstance(part, str) else part
        np.copyto(self.labels, labels, where=cover > 0.35)

    def mottle(self, size: float) -> Floats:
        noise = blur(self.rng.normal(size=self.labels.shape), max(size * self.unit, 0.5))
        return (noise / noise.std())[..., None]


def _frames(stage: Stage) -> tuple[list[Points], list[Points]]:
    """Return the rims of a pair of glasses, and its arms and bridge."""
    rng, angles = stage.rng, np.linspace(0, 2 * np.pi, 40)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    rim /= np.linalg.norm(rim, rng.uniform(2, 5), axis=1, keepdims=True)
    half = rng.uniform((0.36, 0.2), (0.46, 0.42))
    rim = rim * half + (0.55, rng.uniform(0, 0.14))
    arm = np.array([[0.55 + half[0], -0.03], [1.2, rng.uniform(-0.12, 0.08)]])
    bridge = np.array([[half[0] - 0.55, 0], [0, -0.05], [0.55 - half[0], 0]])
    rims = [stage.on_face(rim * (side, 1)) for side in (-1, 1)]
    return rims, [stage.on_face(path) for path in (arm, arm * (-1, 1), bridge)]


def glasses(stage: Stage, _: Stage) -> None:
    rng, (rims, rest) = stage.rng, _frames(stage)
    if rng.random() < 0.15:
        stage.paint(stage.shape(rims, None), rng.random(3) * 0.15, "worn", 0.3)
    colour = _metal(stage) if rng.random() < 0.5 else rng.random(3) * rng.uniform(0.05, 0.5)
    width = rng.choice([0.012, 0.02, 0.035, 0.07])
    stage.paint(stage.shape(rims + rest, width), colour, "worn", 0.3)


def wire_glasses(stage: Stage) -> None:
    """Wire and the edge of a rimless lens are thinner than a pixel, and pass for wrinkles."""
    rng, (rims, rest) = stage.rng, _frames(stage)
    colour = _metal(stage) * rng.uniform(0.3, 1.1)
    cover = stage.shape(rims, rng.uniform(0.005, 0.012)) * rng.uniform(0.6, 1)
    cover = np.maximum(cover, stage.shape(rest, rng.uniform(0.008, 0.02)))
    stage.paint(cover, colour, "worn", 0.2)
    stage.labels[stage.shape(rims + rest, 2.2 / stage.unit) > 0.5] = PARTS.index("worn")


def stems(stage: Stage, _: Stage) -> None:
    """Twigs, straps, wires: anything long and thin."""
    rng, heading = stage.rng, stage.rng.uniform(0, 2 * np.pi)
    colour = rng.random(3) * 0.4 + rng.uniform(0, 0.6) + 0.05 * stage.mottle(0.03)
    for width in rng.uniform(0.012, 0.07, rng.integers(1, 3)):
        paths = []
        for _path in range(rng.integers(1, 6)):
            path = stage.curve(
                stage.place_on("face", "body"), heading + rng.normal(0, 0.4), 5, 0.03
            )
            paths.append(path - (path[rng.integers(4, 16)] - path[0]))
        stage.paint(stage.shape(paths, width), colour, "other", 0.4)


def locks(stage: Stage, _: Stage) -> None:
    rng, colour = stage.rng, stage.colour_of("hair")
    for _lock in range(rng.integers(1, 5)):
        root = stage.on_face(rng.uniform((-1, -1.5), (1, -1)))
        lock = stage.curve(root, np.pi / 2 + rng.normal(0, 0.4), rng.uniform(0.8, 2.8), 0.07)
        spread = (
            np.linspace(1, rng.uniform(0.2, 1.2), 16)[:, None]
            * rng.uniform(0.015, 0.06)
            * stage.unit
        )
        for shade in rng.uniform(0.6, 1.3, 3):
            strands = [lock + spread * rng.normal(size=2) for _ in range(4)]
            stage.paint(stage.shape(strands, 0.012), colour * shade, "hair", 0.15)


def jewellery(stage: Stage, _: Stage) -> None:
    rng = stage.rng
    for _piece in range(rng.integers(1, 4)):
        start = stage.place_on("face" if rng.random() < 0.4 else "body", "ear")
        path = stage.curve(start, rng.uniform(0, 2 * np.pi), rng.uniform(0.5, 2.5), 0.25)
        beads = [np.array([bead, bead]) for bead in path]
        cover = stage.shape(beads if rng.random() < 0.5 else [path], rng.uniform(0.025, 0.11))
        stage.paint(cover, _metal(stage), "worn", 0.5)


def tattoo(stage: Stage, _: Stage) -> None:
    rng, middle = stage.rng, stage.place_on("body")
    starts = middle + rng.normal(0, 0.25 * stage.unit, (rng.integers(4, 16), 2))
    paths = [stage.curve(start, rng.uniform(0, 2 * np.pi), 0.8, 0.35) for start in starts]
    cover = stage.shape(paths, rng.uniform(0.015, 0.05)) * stage.where("body")
    stage.paint(cover, stage.pixels * np.array([0.8, 1, 1.15]) * rng.uniform(0.2, 0.6), "worn", 0)


def fingers(stage: Stage, _: Stage) -> None:
    rng, heading = stage.rng, -np.pi / 2 + stage.rng.normal(0, 0.7)
    tip, colour = stage.place_on("face"), stage.colour_of("face", "body") * rng.uniform(0.85, 1.1)
    aside = np.array([-np.sin(heading), np.cos(heading)]) * stage.unit * rng.uniform(0.25, 0.33)
    for finger in range(rng.integers(2, 5)):
        start = tip + finger * aside + rng.normal(0, 0.1) * aside[::-1] * (3, -3)
        cover = stage.shape([stage.curve(start, heading + np.pi + 0.05 * finger, 3, 0.015)], 0.28)
        rounded = np.minimum(distance_to(cover < 0.5) / (0.12 * stage.unit), 1) ** 0.5
        shading = 0.68 + 0.36 * rounded[..., None] + 0.025 * stage.mottle(0.06)
        stage.paint(cover, colour * shading, "body", 0.45)


def veil(stage: Stage, other: Stage) -> None:
    """Another picture's cloth, hair, backdrop or limb, over a part of the face."""
    rng = stage.rng
    kind: Part = ("cloth", "cloth", "hair", "other", "body")[rng.integers(5)]
    piece = other.where(kind)
    if piece.mean() < 0.04:
        return
    depth = distance_to(~piece)
    middle = np.array(np.unravel_index(depth.argmax(), depth.shape))
    shift = (stage.on_face(rng.normal((0, 1.2), (0.8, 0.7)))[::-1] - middle).astype(int)
    matrix = np.array([[1.0, 0, shift[1]], [0, 1, shift[0]]])
    moved = [cv2.warpAffine(each, matrix, piece.shape[::-1]) for each in (other.pixels, depth)]
    colour = moved[0]
    if kind == "body" or (kind == "cloth" and rng.random() < 0.4):
        colour = colour * stage.colour_of("face") / np.maximum(other.colour_of(kind), 0.05)
    stage.paint(blur(moved[1] > 2, 0.6), colour, kind, 0.5)


def spots(stage: Stage, _: Stage) -> None:
    """The worst pimples, moles and freckles are skin all the same."""
    rng, skin = stage.rng, stage.where("face", "body")
    places = np.argwhere(skin)[:, ::-1]
    for _kind in range(3 * bool(len(places))):
        size = rng.uniform(0.02, 0.11)
        chosen = rng.choice(places, rng.integers(1, int(1.5 / size)))
        cover = blur(
            stage.shape([np.array([at, at]) for at in chosen], size), 0.2 * size * stage.unit
        )
        tint = np.array([0.2, 1, 0.9] if rng.random() < 0.6 else [0.7, 1, 1.15], np.float32)
        stage.pixels *= np.exp(-(cover * skin)[..., None] * tint * rng.uniform(0.15, 0.7))


def _metal(stage: Stage) -> Floats:
    tint = [(0.85, 0.68, 0.35), (0.7, 0.7, 0.72), (0.45, 0.33, 0.2)][stage.rng.integers(3)]
    return np.array(tint) * (1 + 0.3 * stage.mottle(0.015))


CHANCES: dict[Callable[[Stage, Stage], None], float] = {
    spots: 0.4, tattoo: 0.1, locks: 0.15, glasses: 0.14, jewellery: 0.13, veil: 0.25,
    fingers: 0.12, stems: 0.15,
}  # fmt: skip

"""Training pairs for the glare network: reflections in real and in drawn glasses."""

from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from engine.core.arrays import Floats
from engine.core.raster import GREY, blur, components, dilate, mix, smoothstep, times
from engine.photo.colour import SRGB, TOE
from engine.tools.glare import planes
from engine.tools.glare.planes import EYE, SHAPE, UNIT
from resources.scripts.cleanup.pictures import Picture, load_pictures
from resources.scripts.marks.camera import Camera
from resources.scripts.marks.stamps import log_uniform, smooth_noise

# Green, violet and blue coatings, and bare glass under daylight or a warm lamp.
_COATINGS = np.array(
    [[0.25, 1, 0.4], [0.65, 1, 0.3], [0.6, 0.35, 1], [0.9, 0.3, 1], [0.25, 0.45, 1], [0.8, 0.9, 1],
     [1, 1, 1], [1, 0.85, 0.65]], np.float32,
)  # fmt: skip
_Y, _X = (np.indices(SHAPE, np.float32) - np.array(EYE[::-1], "f4")[:, None, None]) / UNIT


class Sitter:
    """A portrait at about the network's scale, with its real lenses if their rims are whole."""

    def __init__(self, picture: Picture) -> None:
        zoom = min(1.2 * UNIT / picture.eye_distance, 1)
        self.pixels, rims = (
            cv2.resize(each, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
            for each in (picture.pixels, picture.mask("worn") * np.uint8(255))
        )
        self.rims = rims
        self.eyes, unit = (picture.eyes + 0.5) * zoom - 0.5, picture.eye_distance * zoom
        x, y = np.rint(self.eyes).astype(int).T
        near = rims[max(y.min() - int(unit / 2), 0) : y.max() + int(unit / 2), x[0] : x[1]]
        self.wears_glasses = bool(np.any(near > 127))
        labels, _ = components(~dilate(rims > 80, 2))
        holes = [labels == label for label in labels[y, x] if label]
        whole = [hole for hole in holes if 0.12 < hole.sum() / unit**2 < 0.8]
        self.lenses = (
            (dilate(whole[0] | whole[1], 2.5) * np.uint8(255)) if len(whole) == 2 else None
        )


class GlarePlanter:
    def __init__(self, work: Path, seed: int) -> None:
        self.rng, sitters = np.random.default_rng(seed), list(map(Sitter, load_pictures(work)))
        self._sitters = (
            [each for each in sitters if not each.wears_glasses],
            [each for each in sitters if each.lenses is not None],
            [each for each in sitters if each.wears_glasses],
        )

    def example(self) -> list[Floats]:
        """Return what is given, the reflection, and the weight of its error."""
        rng = self.rng
        among = self._sitters[rng.choice(3, p=(0.8, 0.12, 0.08))]
        sitter, side = among[rng.integers(len(among))], int(rng.integers(2))
        eyes = sitter.eyes + rng.normal(0, 0.03 * UNIT, (2, 2))
        matrix = planes.to_view(eyes[side], eyes[1 - side], is_left=side == 0)
        light, lens = self._view(sitter, matrix)
        level = float(planes.skin_light(light).mean())
        reflection = times(_reflection(rng), lens) * np.float32(level * (rng.random() < 0.8))
        if rng.random() < 0.15:  # a tinted lens, whose colour is no reflection
            tint = np.exp(-np.abs(rng.normal(0.15, 0.15) + rng.normal(0, 0.06, 3)))
            light += times(light * (tint.astype(np.float32) - 1), lens)
        seed = rng.integers(2**32)

        def taken(scene: Floats) -> Floats:
            camera = Camera.draw(np.random.default_rng(seed), SHAPE)
            return cv2.exp(-camera.exposed(-cv2.log(scene + np.float32(TOE)))) - np.float32(TOE / 2)

        veiled, clear = taken(light + reflection), taken(light)
        skin = planes.skin_light(veiled)
        grain = rng.standard_normal(veiled.shape, np.float32) * np.float32(rng.uniform(0, 0.015))
        answer = (veiled - clear) / skin
        visible = 1 / np.sqrt(clear / skin + answer / 2 + 0.05)
        if sitter.wears_glasses:  # real lenses may have glare of their own, which must not be kept
            rims = dilate(cv2.warpAffine(sitter.rims, matrix, SHAPE[::-1]) > 80, 2)
            visible[(np.hypot(_X - 0.05, 1.3 * _Y) < 0.5) & ~rims & (answer.max(axis=2) < 0.03)] = 0
        given = planes.given(veiled + grain * np.sqrt(np.abs(veiled) * skin), skin)
        return [given, answer.transpose(2, 0, 1), visible.transpose(2, 0, 1)]

    def _view(self, sitter: Sitter, matrix: Floats) -> tuple[Floats, Floats]:
        """Return the light of one eye behind glasses, and the share that is lens."""
        rng = self.rng
        pixels = cv2.warpAffine(sitter.pixels, matrix, SHAPE[::-1], None, 1, cv2.BORDER_REPLICATE)
        light = SRGB.light(pixels)
        if rng.random() < 0.3:  # darker skin, round the same white of the eye
            skin = planes.skin_light(light)
            warmth = np.log((light[..., 0] + TOE) / (light[..., 2] + TOE)) / np.log(
                skin[0] / skin[2] + 0.1
            )
            pigment = blur(smoothstep(warmth, 0.2, 0.7), 1) * np.float32(rng.uniform(0.3, 1.3))
            light *= np.exp(-pigment[..., None] * np.array([0.8, 1, 1.15], np.float32))
        light = times(light, np.exp(smooth_noise(rng, SHAPE, UNIT) * rng.uniform(0, 0.35)))
        if not sitter.wears_glasses:
            return _in_drawn_glasses(rng, light)
        if sitter.lenses is None:
            return light, np.zeros(SHAPE, np.float32)
        return light, blur(
            cv2.warpAffine(sitter.lenses, matrix, SHAPE[::-1]) / np.float32(255), 0.7
        )


def _in_drawn_glasses(rng: Generator, light: Floats) -> tuple[Floats, Floats]:
    wide, high = rng.uniform(0.35, 0.47), rng.uniform(0.19, 0.4)
    x, y = _X - (wide - rng.uniform(0.3, 0.4)), _Y - rng.uniform(0, 0.45) * high
    x = x * (1 + rng.uniform(0, 0.15) * y / high)
    squareness = np.where(y < 0, rng.uniform(2, 5), rng.uniform(2, 3.2)).astype(np.float32)
    radius = (np.abs(x / wide) ** squareness + np.abs(y / high) ** squareness) ** (1 / squareness)
    outside = (radius - 1) / np.maximum(np.hypot(*np.gradient(radius)), 1e-3)  # pixels
    width = log_uniform(rng, 0.8, 12)
    rim = smoothstep(outside, width + 0.7, width - 0.7)
    arms = smoothstep(np.abs(y + high * rng.uniform(0.2, 0.7)) * UNIT, width / 2 + 1.5, width / 2)
    lens = smoothstep(outside, 0.7, -0.7)
    frame = np.maximum(rim, arms) * (1 - lens) * np.float32(min(rng.uniform(0.3, 3), 1))
    colour = np.exp(rng.normal(0, 0.5, 3)) * log_uniform(rng, 0.005, 0.6)
    sheen = smoothstep(smooth_noise(rng, SHAPE, 25), 0.3, 1.5) * log_uniform(rng, 0.02, 0.9)
    sheen *= np.exp(-(((outside - width * rng.random()) / (0.25 * width + 0.4)) ** 2))
    paint = np.exp(0.5 * smooth_noise(rng, SHAPE, 8))[..., None] * colour + sheen[..., None]
    shadow = np.roll(blur(frame, rng.uniform(1, 5)), rng.integers(0, 12), axis=0)
    light = times(light, 1 - shadow * np.float32(rng.uniform(0, 0.6)))
    return light + times(paint.astype(np.float32) - light, frame), lens


def _reflection(rng: Generator) -> Floats:
    """Return soft boxes, windows and sky as a lens shows them, in units of the skin's light."""
    total = np.zeros(SHAPE, np.float32)
    for _ in range(rng.integers(1, 3)):
        turned = (_X - rng.normal(0.05, 0.25) + 1j * (_Y - rng.normal(0, 0.22))) * np.exp(
            1j * rng.normal(0, 0.4)
        )
        wide, high = (log_uniform(rng, 0.06, 0.7) for _ in range(2))
        power, edge = rng.choice([2, 6]), log_uniform(rng, 0.008, 0.15) / min(wide, high)
        bent = turned.imag + rng.normal(0, 0.5) * turned.real**2
        radius = ((turned.real / wide) ** power + (bent / high) ** power) ** (1 / power)
        shape = smoothstep(radius, 1 + edge, 1 - edge)
        if rng.random() < 0.25:  # a room, or trees
            shape *= smoothstep(smooth_noise(rng, SHAPE, log_uniform(rng, 8, 40)), -1, 0.5)
        total += shape * np.float32(log_uniform(rng, 0.06, 1.6))
    if rng.random() < 0.35:
        total += np.float32(log_uniform(rng, 0.03, 0.5))
    total *= np.exp(smooth_noise(rng, SHAPE, 50) * rng.uniform(0, 0.5))
    first, second = _COATINGS[rng.integers(len(_COATINGS), size=2)] * np.exp(
        rng.normal(0, 0.15, (2, 3))
    )
    # A coating's colour changes with the angle.
    drift = smoothstep(smooth_noise(rng, SHAPE, 90), -0.5, 3)[..., None]
    colour = (first + drift * (second - first)).astype(np.float32)
    return times(colour, total / mix(colour, GREY).clip(0.6))

"""Training pairs for the strand network: hair laid over backgrounds and skin."""

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Density, Floats, Points
from engine.core.raster import blur, distance_to, smoothstep, times
from engine.photo.colour import SRGB, TOE
from engine.scene import strand_planes
from engine.scene.site import EYE_DISTANCE_MM
from resources.scripts.cleanup.pictures import Picture, load_pictures
from resources.scripts.cleanup.wigs import curve, cut_wig, drawn, strands
from resources.scripts.marks.camera import Camera
from resources.scripts.marks.stamps import log_uniform, smooth_noise

# Hair is loose where it covers less than this, on average within about a millimetre.
_DENSE, _DENSE_MM = (0.4, 0.6), 0.8
_DEPTH_UNIT = 8  # levels in a millimetre, of the stored depth in the hair


class Backing:
    """A portrait, as something to lay hair over."""

    def __init__(self, picture: Picture) -> None:
        self.pixels, self.mm = picture.pixels, picture.eye_distance / EYE_DISTANCE_MM
        hair = picture.mask("hair")
        depth = (distance_to(~hair) - distance_to(hair)) / self.mm
        self.depth = (128 + _DEPTH_UNIT * depth.clip(-16, 15)).astype(np.uint8)
        areas = {
            "face": picture.mask("face", "brow", "eye", "lips", "beard", "worn", "ear"),
            "scene": picture.mask("other", "cloth", "body") & (depth < -20),
            "hair": depth > 0,
        }
        self.places = {name: np.argwhere(a[::8, ::8])[:, ::-1] * 8 for name, a in areas.items()}


class HairPlanter:
    def __init__(self, work: Path, seed: int) -> None:
        self.rng, pictures = np.random.default_rng(seed), load_pictures(work)
        plain = (each for each in pictures if each.name.startswith(("neutral", "smiling")))
        self._wigs = [wig for wig in map(cut_wig, plain) if wig]
        self._backings = list(map(Backing, pictures))

    def example(self, side: int) -> list[Floats]:
        """Return what is given, the answer, and the weights of its density and of its matte."""
        rng = self.rng
        mm = log_uniform(rng, strand_planes.COARSEST if rng.random() < 0.3 else 3, 6.4)
        kind = rng.choice(
            ["plain", "blurred", "scene", "face", "hair"], p=[0.2, 0.2, 0.15, 0.4, 0.05]
        )
        behind, depth = self._behind(kind, side, mm)
        matte, shading = np.zeros_like(depth), np.ones_like(depth)
        known = (depth < -9).astype(np.float32)
        if kind != "hair" and rng.random() < (0.3 if kind == "face" else 0.7):
            matte, shading, sure = self._wig(side, mm)
            known *= sure
        hint = np.maximum(self._as_parsed(matte, mm), smoothstep(depth, -1.5, 1.5))
        dense = cv2.dilate(blur(matte, _DENSE_MM * mm), np.ones((int(1.4 * mm) | 1,) * 2, np.uint8))
        kept = matte * smoothstep(dense, *_DENSE)
        if kind != "hair" and rng.random() < 0.8:
            most = 25 if matte.any() and rng.random() < 0.5 else 7
            matte = 1 - (1 - matte) * (1 - strands(rng, side, mm, int(log_uniform(rng, 1, most))))
        hair, deep = self._hair_light(shading, dense, mm), depth > 5
        if kind == "face" and rng.random() < 0.6:  # light comes through a hair, and turns warm
            tint = np.exp(
                -rng.uniform(0.6, 2) * np.array([rng.uniform(0.4, 0.9), 1, rng.uniform(1, 1.4)])
            )
            hair += times(behind * tint.astype(np.float32) - hair, smoothstep(dense, 0.9, 0.3))
        # Hairs near the skin cast a soft, red shadow.
        lamp, softness = rng.normal(0, 0.8 * mm, 2).astype(int), log_uniform(rng, 0.2, 0.9) * mm
        shade = (
            np.array([0.6, 1, 1], np.float32) * (kind == "face") * max(rng.uniform(-0.5, 0.7), 0)
        )
        lens, seed = log_uniform(rng, 0.25, 0.8), rng.integers(2**32)

        def taken(covered: Floats) -> Density:
            """The same seed gives both pictures the same grade, sharpening and noise."""
            camera = Camera.draw(np.random.default_rng(seed), (side, side))
            shadow = blur(
                cv2.warpAffine(
                    covered, np.c_[np.eye(2), lamp], (side, side), None, 0, cv2.BORDER_REPLICATE
                ),
                softness,
            )
            under = (behind * (1 - shadow[..., None] * shade)).astype(np.float32)
            light = blur(under + times(hair - under, covered), lens)
            return camera.stored(camera.exposed(-cv2.log(light + np.float32(TOE))))

        hairy, clean = taken(matte), taken(kept)
        matte, known = np.maximum(blur(matte, lens), deep), np.maximum(known, deep)
        # An error shows less in the dark, where density exaggerates it.
        visible = cv2.exp(np.float32(-0.3) * blur(clean[..., 1], 3))
        return [
            strand_planes.given(hairy, hint, mm),
            np.concatenate([(hairy - clean).transpose(2, 0, 1), matte[None]]),
            np.stack([known * visible, known]),
        ]

    def _behind(self, kind: str, side: int, mm: float) -> tuple[Floats, Floats]:
        """Return the light of what the hair lies on, and how deep that is in hair of its own."""
        rng, area = self.rng, "scene" if kind in ("plain", "blurred") else kind
        while not len((backing := self._backings[rng.integers(len(self._backings))]).places[area]):
            pass
        place = rng.choice(backing.places[area])
        zoom = mm / backing.mm if area != "scene" else log_uniform(rng, 0.5, 1.3)
        pixels, levels = self._cut([backing.pixels, backing.depth], place, side, zoom)
        light, depth = SRGB.light(pixels), (levels.astype(np.float32) - 128) / _DEPTH_UNIT
        if kind == "plain":
            colour = np.exp(rng.normal(0, 0.3, 3)) * log_uniform(rng, 0.015, 1.1)
            graded = np.exp(smooth_noise(rng, depth.shape, side) * log_uniform(rng, 0.01, 0.3))
            return graded[..., None] * colour.astype(np.float32), np.full_like(depth, -16)
        if kind == "blurred":
            return blur(light, log_uniform(rng, 1.5, 10)), np.full_like(depth, -16)
        if kind == "face" and rng.random() < 0.3:
            light *= np.float32(np.exp(-rng.uniform(0.3, 1.3) * np.array([0.75, 1, 1.2])))
        for _ in range(rng.integers(1, 4) * (kind == "scene" and rng.random() < 0.4)):
            path = curve(rng, side, mm, 80, log_uniform(rng, 0.003, 0.08))  # a twig, a hoop, a wire
            rod = blur(drawn(side, path, log_uniform(rng, 0.9, 3) * mm), 0.6)
            colour = np.exp(rng.normal(0, 0.5, 3)) * log_uniform(rng, 0.01, 0.8)
            glint = np.exp(0.6 * smooth_noise(rng, rod.shape, 2 * mm))[..., None]
            light += times(glint * colour.astype(np.float32) - light, rod)
        return light, depth

    def _wig(self, side: int, mm: float) -> tuple[Floats, Floats, Floats]:
        wig = self._wigs[self.rng.integers(len(self._wigs))]
        zoom = min(mm / wig.mm * log_uniform(self.rng, 0.7, 1.2), 1.5)
        (planes,) = self._cut([wig.planes], self.rng.choice(wig.edge), side, zoom, turn=180)
        matte, root, known = cv2.split(planes / np.float32(255))
        return matte, 4 * root * root, np.floor(known + np.float32(0.01))

    def _cut(
        self,
        images: list[NDArray[np.uint8]],
        place: Points,
        side: int,
        zoom: float,
        turn: float = 20,
    ) -> list[NDArray[np.uint8]]:
        wide = round(side / min(zoom, 1))
        angle = self.rng.uniform(-turn, turn)
        matrix = cv2.getRotationMatrix2D(place.tolist(), angle, max(zoom, 1))
        matrix[:, 2] += wide * self.rng.uniform(0.3, 0.7, 2) - place
        cuts = (
            cv2.warpAffine(each, matrix, (wide, wide), None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT)
            for each in images
        )
        return [cv2.resize(each, (side, side), interpolation=cv2.INTER_AREA) for each in cuts]

    def _as_parsed(self, matte: Floats, mm: float) -> Floats:
        """The parser's outline is smooth, and a few millimetres out."""
        rng = self.rng
        level = blur(matte, rng.uniform(2, 4) * mm) - rng.uniform(0.25, 0.65)
        level += 0.1 * smooth_noise(rng, matte.shape, 12 * mm)
        softness = rng.uniform(0.08, 0.25)
        return smoothstep(level, -softness, softness) * np.float32(matte.any())

    def _hair_light(self, shading: Floats, dense: Floats, mm: float) -> Floats:
        """Black to white, and red. A loose hair catches more light than the rest, and glints."""
        rng = self.rng
        level, warmth = log_uniform(rng, 0.006, 0.6), abs(rng.normal(0, 0.45))
        colour = level * np.exp(warmth * np.array([1, 0, -0.9]) + rng.normal(0, 0.04, 3))
        glints = smooth_noise(rng, shading.shape, log_uniform(rng, 2, 15) * mm) * rng.uniform(
            0, 0.8
        )
        lit = (glints + rng.uniform(0, 2.5) * (rng.random() < 0.6)) * smoothstep(dense, 0.9, 0.3)
        light = shading ** rng.uniform(0.5 if level < 0.2 else 0.3, 1 - level) * np.exp(lit)
        return np.minimum(light[..., None] * colour, 1.5).astype(np.float32)

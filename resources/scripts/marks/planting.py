"""Plant flaws on real skin, as people have them, and photograph the result."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Density, Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import GREY, blur, mix, shrink, smoothstep
from engine.detection import planes
from engine.photo.colour import SRGB, TOE
from resources.scripts.marks import strokes
from resources.scripts.marks.skins import Known, load_skins
from resources.scripts.marks.stamps import MM, Stamp, log_uniform, smooth_noise, stamp_bank

BLEMISH, MOLE, FRECKLE = range(len(planes.SPOT_KINDS))
_SQUARE_CM = (10 * MM) ** 2
_FACE_AREA = 130  # cm² of skin
_PIGMENT = np.array([-1, 0.5, 1], np.float32)  # brown skin is both darker and warmer
_BROWNS = (0.45, 1, 1.05), (0.8, 1, 1.6)  # the range of density in red, green and blue
_LENS = 0.4, 1.4  # its blur, in analysis pixels
_SHADE = np.array(planes.SHADE, np.float32)


@dataclass(frozen=True, eq=False)
class Example:
    density: Density
    answer: Floats  # (PLANES, H / 2, W / 2), with chances from 0 to 1
    weights: Floats  # (3, H / 2, W / 2): how far the answer is known for spots, creases and hairs


class _Spots:
    """The spots that are planted on one piece of skin."""

    def __init__(self, rng: Generator, bank: dict[str, list[Stamp]], free: Mask) -> None:
        self._rng, self._bank, self._free = rng, bank, free
        self.density = np.zeros((*free.shape, 3), np.float32)
        self.ornaments = np.zeros_like(self.density)
        self.planted: list[tuple[float, ...]] = []  # x, y, radius, kind and depth

    def field(self, patchiness: float) -> Floats:
        """Return each free pixel's share of the skin's area in cm², gathered into patches."""
        crowding = np.exp(patchiness * smooth_noise(self._rng, self._free.shape, 110))
        return crowding * self._free / np.float32(_SQUARE_CM * np.exp(patchiness**2 / 2))

    def scatter(
        self, sort: str, kind: int | None, rates: Floats, depth: float, tint: Floats | float = 1.0
    ) -> None:
        """Plant stamps at `rates` for each pixel, round a usual `depth`."""
        rng, running = self._rng, np.cumsum(rates[::2, ::2], dtype=np.float64)
        draws = rng.random(rng.poisson(4 * running[-1])) * running[-1]
        rows, columns = np.unravel_index(np.searchsorted(running, draws), rates[::2, ::2].shape)
        for y, x in (2 * np.column_stack([rows, columns]) + rng.integers(2)).tolist():
            stamp = self._bank[sort][rng.integers(len(self._bank[sort]))]
            box = Box(x, y, x + 1, y + 1).grown(len(stamp.density) // 2)
            seen = box & Box.of(self._free)
            part = stamp.density[:: 1 if rng.random() < 0.5 else -1][
                seen.top - box.top : seen.bottom - box.top,
                seen.left - box.left : seen.right - box.left,
            ]
            if kind is None:
                self.ornaments[seen.slices] += part
                continue
            own = depth * float(np.exp(rng.normal(0, 0.35)))
            self.density[seen.slices] += part * (own * tint)
            self.planted.append((x, y, stamp.radius, kind, own))

    def populate(self, darkness: float, moles: float) -> None:
        """Draw one person's skin. `moles` multiplies what is rare, so that a patch has some."""
        rng, evenly = self._rng, self.field(0)
        has_freckles = rng.random() < 0.36 - 0.32 * darkness
        has_acne = rng.random() < (0.3 if has_freckles else 0.6)
        rare = evenly * (moles / _FACE_AREA)
        self.scatter("pimple", BLEMISH, rare * log_uniform(rng, 0.5, 5), rng.uniform(0.25, 0.6))
        self.scatter(
            "mole", MOLE, rare * log_uniform(rng, 1, 9 - 5 * darkness), rng.uniform(0.4, 0.9)
        )
        self.scatter("ornament", None, rare * 0.4, 1)
        if has_acne:
            rates = self.field(rng.uniform(0.6, 1.4)) * log_uniform(rng, 0.07, 0.9) * moles**0.3
            shares = rng.dirichlet([2.6 - 2.1 * darkness, 0.3 + 2.7 * darkness, 0.4, 0.3])
            deep = log_uniform(rng, 0.25, 0.85)
            self.scatter("pimple", BLEMISH, rates * shares[0], deep)
            self.scatter("dark mark", BLEMISH, rates * shares[1], deep * (0.6 + 0.8 * darkness))
            self.scatter("bump", BLEMISH, rates * shares[2], rng.uniform(0.15, 0.3))
            self.scatter("pit", BLEMISH, rates * shares[3] * 2, rng.uniform(0.15, 0.3))
            red, brown = rng.uniform((0.2, 1, 0.8), (0.62, 1, 1.1)), rng.uniform(*_BROWNS)
            tint = (brown if rng.random() < 0.1 + darkness else red).astype(np.float32)
            self.scatter("speck", BLEMISH, rates * rng.uniform(0.2, 1.5), 0.75 * deep, tint)
        if has_freckles:
            rates = self.field(rng.uniform(0.4, 1.0)) * log_uniform(rng, 0.5, 12)
            tint = rng.uniform(*_BROWNS).astype(np.float32)
            self.scatter("speck", FRECKLE, rates, log_uniform(rng, 0.14, 0.45), tint)

    def draw_answer(self, answer: Floats) -> None:
        """Give each spot a bell with its radius and kind. The higher bell has the pixel."""
        frame = Box.of(answer[0])
        for x, y, radius, kind, depth in self.planted:
            x, y, sigma = (x - 0.5) / 2, (y - 0.5) / 2, max(0.3 * radius, 0.95)
            box = Box.around([x, y]).grown(2.5 * sigma) & frame
            rows, columns = np.ogrid[box.slices]
            bell = np.exp(((rows - y) ** 2 + (columns - x) ** 2) / (-2 * sigma**2))
            bell *= min(depth / 0.14, 1)
            part = answer[:, box.slices[0], box.slices[1]]
            higher = bell > part[planes.SPOT]
            part[planes.SPOT][higher] = bell[higher]
            part[planes.RADIUS][higher] = np.log(radius / planes.USUAL_RADIUS)
            part[planes.KINDS, higher] = (np.arange(3) == kind)[:, None]


class Planter:
    def __init__(self, data: Path, work: Path, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._skins = load_skins(work)
        self._bank = stamp_bank(self.rng, self._skins)
        self._lines = strokes.wrinkle_lines(data)

    def patch(self, side: int) -> Example:
        """Return a square of skin that is rich in everything the network must learn."""
        rng = self.rng
        while True:
            skin = self._skins[rng.integers(len(self._skins))]
            top, left = rng.integers(np.maximum(np.subtract(skin.known.shape, side), 1))
            square = np.s_[top : top + side, left : left + side]
            known = skin.known[square]
            if known.shape == (side, side) and (known & Known.SKIN).mean() > rng.uniform(0.2, 0.8):
                flip = rng.choice((-1, 1))
                return self._example(skin.density[square][:, ::flip], known[:, ::flip])

    def face(self) -> tuple[Density, Mask, Floats]:
        """Return a whole face with spots as common as in life, its skin, and those spots.

        Each spot is a row of x, y, radius and kind.
        """
        skin = self._skins[self.rng.integers(len(self._skins))]
        clean, spots = self._spotted(skin.density, skin.known, moles=1)
        density, _ = self._photograph(clean, blur(spots.density, log_uniform(self.rng, *_LENS)))
        planted = np.array(spots.planted, np.float32).reshape(-1, 5)
        return density, (skin.known & Known.SKIN.value) > 0, planted[:, :4]

    def _spotted(
        self, base: NDArray[np.float16], known: NDArray[np.uint8], moles: float
    ) -> tuple[Density, _Spots]:
        skin, suspect = ((known & flag.value) > 0 for flag in (Known.SKIN, Known.MAYBE_SPOT))
        clean = self._another_skin(base.astype(np.float32))
        darkness = float(smoothstep(clean[::4, ::4][skin[::4, ::4]] @ _PIGMENT, 1.9, 2.8).mean())
        spots = _Spots(self.rng, self._bank, skin & ~suspect)
        spots.populate(darkness, moles)
        return clean + spots.ornaments, spots

    def _example(self, base: NDArray[np.float16], known: NDArray[np.uint8]) -> Example:
        rng, shape = self.rng, (known.shape[0], known.shape[1])
        has = {flag: (known & flag.value) > 0 for flag in Known}
        skin, on_skin = has[Known.SKIN], blur(has[Known.SKIN], 2)
        clean, spots = self._spotted(base, known, moles=8)
        crease, crease_sure, hair, hair_sure = np.zeros((4, *shape), np.float32)
        outline = np.zeros(shape, np.bool_)
        for _ in range(rng.choice(3, p=(0.55, 0.28, 0.17))):
            shade, sure = strokes.creases(rng, shape, self._lines[rng.integers(len(self._lines))])
            crease += shade * on_skin
            crease_sure = np.maximum(crease_sure, sure * on_skin)
        if rng.random() < 0.3:
            hair, hair_sure = strokes.hairs(rng, shape)
        if rng.random() < 0.3:
            shade, across = strokes.edge(rng, shape)
            clean, outline = clean + shade, np.abs(across) < 6
        if rng.random() < 0.04:
            clean += strokes.tattoo(rng, shape)

        hair_colour = np.array([rng.uniform(0.65, 1.1), 1, rng.uniform(0.9, 1.2)], np.float32)
        lens = log_uniform(rng, *_LENS)
        lines = blur(crease[..., None] * _SHADE + hair[..., None] * hair_colour, lens)
        density, spot_depth = self._photograph(clean + lines, blur(spots.density, lens))

        answer = np.zeros((planes.PLANES, shape[0] // 2, shape[1] // 2), np.float32)
        spots.draw_answer(answer)
        answer[planes.SPOT_DEPTH] = np.moveaxis(shrink(spot_depth, 2), 2, 0)
        answer[planes.CREASE] = shrink(np.maximum(crease_sure, 0.85 * has[Known.CREASE]), 2)
        answer[planes.HAIR] = shrink(hair_sure, 2)
        answer[planes.CREASE_DEPTH], answer[planes.HAIR_DEPTH] = shrink(crease, 2), shrink(hair, 2)

        off_skin = 0.5 * has[Known.FEATURE]
        # The more lines that were found on a face, the more were missed.
        unlined = (skin & ~has[Known.MAYBE_CREASE]) / (1 + 12 * has[Known.MAYBE_CREASE].mean())
        for_creases = np.maximum(unlined + off_skin + 0.5 * has[Known.CREASE], crease_sure)
        weights = (skin & ~has[Known.MAYBE_SPOT]) + off_skin, for_creases * (1 + outline), skin
        coarse = [shrink(weight.astype(np.float32), 2) for weight in weights]
        return Example(density, answer, np.stack(coarse))

    def _another_skin(self, density: Density) -> Density:
        """Vary the pores' strength, the skin's darkness and its mottle."""
        rng = self.rng
        pores = density - blur(density, rng.uniform(0.8, 2))
        density = density + pores * np.float32(rng.uniform(-0.6, 0.9))
        if rng.random() < 0.2:  # weathered skin, or a hard edit
            density += (density - blur(density, 9)) * np.float32(rng.uniform(0.2, 1))
        if rng.random() < 0.35:
            warmth = rng.uniform(0.15, 0.7)
            density += np.array([1 - warmth, 1, 1 + warmth], np.float32) * rng.uniform(0.2, 1)
        if rng.random() < 0.3:  # blusher, or the skin's own colour
            rosy = smooth_noise(rng, density.shape, rng.uniform(45, 100)) * log_uniform(
                rng, 0.03, 0.3
            )
            density += rosy[..., None] * np.array([0.25, 1, 0.8], np.float32)
        return density

    def _photograph(self, clean: Density, spots: Density) -> tuple[Density, Density]:
        """Return what a camera makes of the skin with its spots, and the spots' share of that."""
        rng = self.rng
        saturation = 0.0 if rng.random() < 0.04 else log_uniform(rng, 0.7, 1.45)
        grade = np.eye(3) * saturation + (1 - saturation) / 3
        grade = (grade * log_uniform(rng, 0.8, 1.25)).astype(np.float32)
        cast = rng.normal(0, 0.3 if rng.random() < 0.15 else 0.1, 3) * (saturation > 0)
        light = np.column_stack([grade, cast + rng.normal(0, 0.3)]).astype(np.float32)
        without = cv2.exp(-cv2.transform(clean, light))
        spotted = np.minimum(without * cv2.exp(-cv2.transform(spots, grade)), 1)
        depth = cv2.log((np.minimum(without, 1) + TOE) / (spotted + TOE))

        curved = np.maximum(spotted - np.float32(TOE / 2), 1e-4)
        levels = cv2.pow(curved, 1 / 2.4) * np.float32(269) - np.float32(14)  # sRGB, above its toe
        if rng.random() < 0.3:
            levels += (levels - blur(levels, 1.2)) * np.float32(rng.uniform(0, 1))
        noise = rng.standard_normal(levels.shape, np.float32) * log_uniform(rng, 0.3, 4)
        levels += mix(noise, GREY)[..., None] if saturation == 0 else blur(noise, 0.6)
        pixels = np.clip(levels + 0.5, 0, 255).astype(np.uint8)
        if rng.random() < 0.6:
            quality = cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(65, 98))
            pixels = cv2.imdecode(cv2.imencode(".jpg", pixels[..., ::-1], quality)[1], 1)[..., ::-1]
        return SRGB.density(np.ascontiguousarray(pixels)), depth

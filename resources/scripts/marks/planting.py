"""Plant flaws on real skin, as people have them, and photograph the result."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Density, Floats, Mask
from engine.core.geometry import Box
from engine.core.raster import blur, distance_to, resize, smoothstep, times
from engine.detection import planes
from resources.scripts.marks import strokes
from resources.scripts.marks.camera import (
    LENS,
    Camera,
    Sheen,
    another_skin,
    darkness_of,
    in_hard_sun,
)
from resources.scripts.marks.personal import plant_personal
from resources.scripts.marks.skins import Known, Skin, load_skins
from resources.scripts.marks.stamps import MM, Stamp, log_uniform, smooth_noise, stamp_bank

BLEMISH, MOLE, FRECKLE = range(len(planes.SPOT_KINDS))
_SQUARE_CM = (10 * MM) ** 2
_FACE_AREA = 130  # cm² of skin
BROWNS = (0.45, 1, 1.05), (0.8, 1, 1.6)  # the range of density in red, green and blue
_SHADE = np.array(planes.SHADE, np.float32)
_SEEN_INSIDE = 3.0  # mm from the edge of a personal mark
_RAISED = {"pimple": 0.3, "bump": 0.4, "pit": -0.3}  # height over radius

Square = tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class Example:
    density: Density
    answer: Floats  # (PLANES, H / 2, W / 2), with chances from 0 to 1
    weights: Floats  # (5, H / 2, W / 2): how far each of `planes.CHANCES` is known


class Spots:
    """The spots that are planted on one piece of skin."""

    def __init__(self, rng: Generator, bank: dict[str, list[Stamp]], free: Mask) -> None:
        self._rng, self._bank, self.free = rng, bank, free
        self.density = np.zeros((*free.shape, 3), np.float32)
        self.ornaments = np.zeros_like(self.density)
        self.height = np.zeros(free.shape, np.float32)  # in pixels
        self.planted: list[tuple[float, ...]] = []  # x, y, radius, kind and depth

    def field(self, patchiness: float) -> Floats:
        """Return each free pixel's share of the skin's area in cm², gathered into patches."""
        crowding = np.exp(patchiness * smooth_noise(self._rng, self.free.shape, 110))
        return crowding * self.free / np.float32(_SQUARE_CM * np.exp(patchiness**2 / 2))

    def scatter(
        self, sort: str, kind: int | None, rates: Floats, depth: float, tint: Floats | float = 1.0
    ) -> None:
        """Plant stamps at `rates` for each pixel, round a usual `depth`."""
        rng, running = self._rng, np.cumsum(rates[::2, ::2], dtype=np.float64)
        draws = rng.random(rng.poisson(4 * running[-1])) * running[-1]
        rows, columns = np.unravel_index(np.searchsorted(running, draws), rates[::2, ::2].shape)
        places = 2 * np.column_stack([rows, columns]) + rng.integers(2)
        for y, x in np.minimum(places, np.subtract(rates.shape, 1)).tolist():
            stamp = self._bank[sort][rng.integers(len(self._bank[sort]))]
            box = Box(x, y, x + 1, y + 1).grown(len(stamp.density) // 2)
            seen = box & Box.of(self.free)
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
            if sort in _RAISED:
                down, across = np.ogrid[seen.slices]
                dome = np.exp(((down - y) ** 2 + (across - x) ** 2) * (-0.9 / stamp.radius**2))
                self.height[seen.slices] += dome * (
                    _RAISED[sort] * stamp.radius * rng.uniform(0, 2)
                )

    def clear(self, cover: Floats) -> None:
        """Take away the spots under something else."""
        near = np.minimum(4 * blur(cover, MM), 1)
        self.density *= 1 - near[..., None]
        self.height *= 1 - near
        self.planted = [each for each in self.planted if near[int(each[1]), int(each[0])] < 0.5]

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
            shares = rng.dirichlet([2.6 - 1.6 * darkness, 0.3 + 2.4 * darkness, 0.6, 0.3])
            deep = log_uniform(rng, 0.25, 0.85)
            self.scatter("pimple", BLEMISH, rates * shares[0], deep)
            self.scatter("dark mark", BLEMISH, rates * shares[1], deep * (0.6 + 0.8 * darkness))
            self.scatter("bump", BLEMISH, rates * shares[2], rng.uniform(0.15, 0.3))
            self.scatter("pit", BLEMISH, rates * shares[3] * 2, rng.uniform(0.15, 0.3))
            red, brown = rng.uniform((0.2, 1, 0.8), (0.62, 1, 1.1)), rng.uniform(*BROWNS)
            tint = (brown if rng.random() < 0.1 + darkness else red).astype(np.float32)
            self.scatter("speck", BLEMISH, rates * rng.uniform(0.2, 1.5), 0.75 * deep, tint)
            if rng.random() < 0.25:  # years of it: as many marks and pits as a face has freckles
                scarred = rates * log_uniform(rng, 2, 8)
                healed = rng.uniform((0.35, 1, 0.9), (0.7, 1, 1.25)).astype(np.float32)
                self.scatter("speck", BLEMISH, scarred, rng.uniform(0.2, 0.4), healed)
                self.scatter("pit", BLEMISH, scarred * rng.random(), rng.uniform(0.15, 0.3))
        if has_freckles:
            rates = self.field(rng.uniform(0.4, 1.0)) * log_uniform(rng, 0.5, 12)
            tint = rng.uniform(*BROWNS).astype(np.float32)
            self.scatter("speck", FRECKLE, rates, log_uniform(rng, 0.14, 0.45), tint)

    def draw_answer(self, answer: Floats, zoom: float) -> None:
        """Give each spot a bell with its radius and kind. The higher bell has the pixel."""
        frame = Box.of(answer[0])
        for x, y, radius, kind, depth in self.planted:
            x, y, radius = (x + 0.5) * zoom / 2 - 0.5, (y + 0.5) * zoom / 2 - 0.5, radius * zoom
            sigma = max(0.3 * radius, 0.75 + 0.2 * zoom)
            box = Box.around([x, y]).grown(2.5 * sigma) & frame
            rows, columns = np.ogrid[box.slices]
            bell = np.exp(((rows - y) ** 2 + (columns - x) ** 2) / (-2 * sigma**2))
            bell *= min(depth * min(radius, 1) ** 2 / 0.14, 1)  # under a pixel, it is fainter
            part = answer[:, box.slices[0], box.slices[1]]
            higher = bell > part[planes.SPOT]
            part[planes.SPOT][higher] = bell[higher]
            part[planes.RADIUS][higher] = np.log(radius / planes.USUAL_RADIUS)
            part[planes.KINDS, higher] = (np.arange(3) == kind)[:, None]


def random_square(
    rng: Generator, skins: list[Skin], side: int, bare: float = 0.5
) -> tuple[Skin, Square]:
    """Return a face, and a square of it with about a share `bare` of skin, perhaps mirrored."""
    while True:
        skin = skins[rng.integers(len(skins))]
        top, left = rng.integers(np.maximum(np.subtract(skin.known.shape, side), 1))
        square = np.s_[top : top + side, left : left + side]
        known = skin.known[square]
        if known.shape == (side, side) and (known & Known.SKIN).mean() > bare + rng.uniform(
            -0.3, 0.3
        ):
            mirrored = np.s_[left + side - 1 : left - 1 if left else None : -1]
            return skin, (square[0], mirrored) if rng.random() < 0.5 else square


class Supplies:
    """The skins, stamps and wrinkles to plant with."""

    def __init__(self, data: Path, work: Path, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._skins = load_skins(work)
        self._bank = stamp_bank(self.rng, self._skins)
        self._lines = strokes.wrinkle_lines(data)


class Planter(Supplies):
    def patch(self, side: int, zoom: float) -> Example:
        """Return a square that is rich in all that the network must learn, shrunk by `zoom`."""
        skin, square = random_square(self.rng, self._skins, round(side / zoom))
        return self._example(skin.density[square], skin.known[square], side)

    def face(self, zoom: float) -> tuple[Density, Mask, Floats]:
        """Return a whole face with spots as common as in life, its skin, and those spots.

        Each spot is a row of x, y, radius and kind.
        """
        skin = self._skins[self.rng.integers(len(self._skins))]
        clean, spots = self._spotted(skin.density, skin.known, moles=1)
        camera = Camera.draw(self.rng, tuple(round(side * zoom) for side in skin.known.shape))
        _, spotted = self._lit(clean, spots, log_uniform(self.rng, *LENS))
        planted = np.array(spots.planted, np.float32).reshape(-1, 5)[:, :4]
        planted[:, :2] = (planted[:, :2] + 0.5) * zoom - 0.5
        planted[:, 2] *= zoom
        bare = resize((skin.known & Known.SKIN.value) > 0, camera.shape)
        return camera.stored(camera.exposed(spotted)), bare, planted

    def _spotted(
        self, base: NDArray[np.float16], known: NDArray[np.uint8], moles: float
    ) -> tuple[Density, Spots]:
        rng = self.rng
        skin, suspect = ((known & flag.value) > 0 for flag in (Known.SKIN, Known.MAYBE_SPOT))
        clean = another_skin(rng, base.astype(np.float32))
        if rng.random() < 0.35:  # weathered skin, or a hard edit
            detail = clean - blur(clean, log_uniform(rng, 6, 24))
            clean += times(detail, blur(skin, 3)) * np.float32(log_uniform(rng, 0.3, 2.4))
        if rng.random() < 0.12:
            clean = in_hard_sun(rng, clean)
        spots = Spots(rng, self._bank, skin & ~suspect)
        spots.populate(darkness_of(clean, skin), moles)
        return clean + spots.ornaments, spots

    def _lit(self, clean: Density, spots: Spots, lens: float) -> tuple[Density, Density]:
        """Return the skin without its spots and with them. A lamp may glint on those raised."""
        spotted = clean + blur(spots.density, lens)
        if self.rng.random() < 0.3:
            sheen = Sheen(self.rng, spots.free)
            return sheen.on(clean), sheen.on(spotted, spots.height)
        return clean, spotted

    def _example(self, base: NDArray[np.float16], known: NDArray[np.uint8], side: int) -> Example:
        rng, shape, zoom = self.rng, (known.shape[0], known.shape[1]), side / len(known)
        has = {flag: (known & flag.value) > 0 for flag in Known}
        skin, on_skin = has[Known.SKIN], blur(has[Known.SKIN], 2)
        clean, spots = self._spotted(base, known, moles=8 * zoom)
        crease, crease_sure, hair, hair_sure, personal = np.zeros((5, *shape), np.float32)
        outline, is_scar = np.zeros(shape, np.bool_), False
        for _ in range(rng.choice(3, p=(0.55, 0.28, 0.17))):
            shade, sure = strokes.creases(rng, shape, self._lines[rng.integers(len(self._lines))])
            crease += shade * on_skin * (rng.uniform(1, 2) if rng.random() < 0.2 else 1)
            crease_sure = np.maximum(crease_sure, sure * on_skin)
        if rng.random() < 0.25 * zoom:
            hair, hair_sure = strokes.hairs(rng, shape)
        if rng.random() < 0.36:
            clean, personal, is_scar = plant_personal(rng, clean, on_skin)
            spots.clear(personal)
        if rng.random() < 0.35:
            shade, across = strokes.edge(rng, shape)
            clean, outline = clean + shade, np.abs(across) < 6
            if rng.random() < 0.3:  # cloth or a backdrop, of any colour
                beyond = smoothstep(across, -1.5, 1.5)
                clean += times(
                    np.float32(rng.uniform(0.2, 3) + rng.normal(0, 0.6, 3)) - clean, beyond
                )
                spots.clear(beyond)
                for plane in crease, crease_sure, personal:
                    plane *= 1 - beyond
                has[Known.CREASE] &= across < 0

        hair_colour = np.array([rng.uniform(0.65, 1.1), 1, rng.uniform(0.9, 1.2)], np.float32)
        shade_colour = _SHADE * rng.uniform((0.7, 1, 0.95), (1.15, 1, 1.15)).astype(np.float32)
        lens, camera = log_uniform(rng, *LENS), Camera.draw(rng, (side, side))
        lines = blur(crease[..., None] * shade_colour + hair[..., None] * hair_colour, lens)
        without, spotted = map(camera.exposed, self._lit(clean + lines, spots, lens))

        def coarse(values: Floats | Mask) -> Floats:
            return resize(values.astype(np.float32), (side // planes.STEP,) * 2)

        def thin(values: Floats) -> Floats:  # a line stays as sure, however few pixels it has
            return np.minimum(coarse(values) / np.float32(zoom**0.7), 1)

        answer = np.zeros((planes.PLANES, *coarse(hair).shape), np.float32)
        spots.draw_answer(answer, zoom)
        answer[planes.SPOT_DEPTH] = np.moveaxis(coarse(spotted - without), 2, 0)
        answer[planes.CREASE] = thin(np.maximum(crease_sure, 0.85 * has[Known.CREASE]))
        answer[planes.HAIR] = thin(hair_sure)
        answer[planes.CREASE_DEPTH], answer[planes.HAIR_DEPTH] = coarse(crease), coarse(hair)
        answer[planes.SCAR if is_scar else planes.PERSONAL] = thin(personal)

        off_skin, sure_of = 0.5 * has[Known.FEATURE], 1 + 2 * blur(personal, 2)
        # The more lines that were found on a face, the more were missed.
        unlined = (skin & ~has[Known.MAYBE_CREASE]) / (1 + 12 * has[Known.MAYBE_CREASE].mean())
        for_creases = np.maximum(unlined + off_skin + 0.5 * has[Known.CREASE], crease_sure)
        for_spots = (skin & ~has[Known.MAYBE_SPOT]) * sure_of + off_skin
        # The skin's own edge is much like that of a birthmark, and deep in one there is only skin.
        depth = distance_to(personal < 0.5)
        everywhere = (0.5 + 0.5 * skin) * (1 + personal) * (depth < _SEEN_INSIDE * MM)
        weights = for_spots, for_creases * (sure_of + outline), skin, everywhere, everywhere
        return Example(camera.stored(spotted), answer, np.stack(list(map(coarse, weights))))

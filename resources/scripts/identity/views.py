"""DINOv2's features of each public face: as it was taken, or as an event might show it."""

import zlib
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.people.describing import SIZE, both_ways, crop_of
from engine.photo.photo import Photo
from engine.scene.crops import Cropper, RotatedCrop
from engine.scene.finder import CROP_PER_EYE_DISTANCE, search
from engine.scene.heads import Head
from resources.scripts.london_views import london_views
from resources.scripts.sources import portraits

_BACKDROP_TOLERANCE = (3, 3, 3)  # levels between neighbours on the London Set's plain wall
_SMALLEST = 0.45  # of the crop's size: 24 px between the eyes


@dataclass(frozen=True)
class View:
    path: Path
    person: str
    source: str
    is_profile: bool = False
    is_black: bool = False  # known for the London Set only

    @property
    def seed(self) -> int:
        return zlib.crc32(self.path.name.encode())

    @property
    def is_varied(self) -> bool:
        """Half of them get another backdrop, light and sharpness."""
        return bool(np.random.default_rng([self.seed, 1]).integers(2))


def views_in(data: Path) -> list[View]:
    views = [
        View(each.path, f"london {each.person}", "london", "profile" in each.pose, each.is_black)
        for each in london_views(data)
    ]
    views += [
        View(each.path, f"congress {each.person}", "congress")
        for each in portraits(data)
        if each.source != "london"
    ]
    synthetic = sorted((data / "synthetic-faces").glob("*.jpg"))
    return views + [View(path, path.stem, "synthetic") for path in synthetic]


def features_of(view: View, work: Path) -> Floats | None:
    """Return (2, rows, columns, 384), as `both_ways` does; None if no face is found."""
    kept = work / f"{view.path.parent.name}-{view.path.stem}.npy"
    if not kept.exists():
        crop = _crop(view)
        np.save(kept, np.array([] if crop is None else both_ways(crop), np.float16))
    features = np.load(kept)
    return features.astype(np.float32) if features.size else None


def _crop(view: View) -> Pixels | None:
    pixels = cv2.imread(str(view.path), cv2.IMREAD_REDUCED_COLOR_2)
    cropper = Cropper(Photo(cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB)))
    found = search(cropper, thorough=False)
    if not found:
        return None
    candidate, random = found[0], np.random.default_rng(view.seed)
    head, doubt = Head.of(candidate.mesh), 0.02  # of the crop's place and size, as its share
    if not candidate.is_clear:  # the parser would place it, which takes ten times as long
        centre, side = candidate.crop.centre, candidate.crop.side
        head, doubt = Head(centre, side / CROP_PER_EYE_DISTANCE, 0.0, centre[None]), 0.05
    crop = crop_of(head)
    if not view.is_varied:
        return cropper.square(crop, SIZE)
    moved = RotatedCrop(
        crop.centre + random.normal(0, doubt / 2 * crop.side, 2).astype(np.float32),
        crop.side * random.lognormal(0, 1.5 * doubt),
        crop.angle + random.normal(0, 2 * doubt),
    )
    varied = cropper.square(moved, SIZE)
    if view.source == "london":
        varied = _with_other_backdrop(varied, random)
    return _degraded(varied, random)


def _with_other_backdrop(crop: Pixels, random: np.random.Generator) -> Pixels:
    wall = np.zeros((SIZE + 2, SIZE + 2), np.uint8)
    for corner in (0, 0), (SIZE - 1, 0):
        limits = _BACKDROP_TOLERANCE, _BACKDROP_TOLERANCE
        cv2.floodFill(crop.copy(), wall, corner, 0, *limits, cv2.FLOODFILL_MASK_ONLY)
    is_grey = np.ptp(crop, axis=2) < 20  # so that the flood cannot run into pale skin
    share = cv2.blur((wall[1:-1, 1:-1] * is_grey).astype(np.float32), (3, 3))[..., None]
    cells = int(random.integers(1, 5))
    colours = random.uniform(0, 255, (cells, cells, 1)) + random.normal(0, 20, (cells, cells, 3))
    other = cv2.resize(colours, (SIZE, SIZE), interpolation=cv2.INTER_CUBIC)
    return np.clip(crop + share * (other - crop), 0, 255).astype(np.uint8)


def _degraded(crop: Pixels, random: np.random.Generator) -> Pixels:
    """Light it from a side and in another colour, and make it a small face in a JPEG."""
    y, x = np.mgrid[-1 : 1 : SIZE * 1j, -1 : 1 : SIZE * 1j]
    stops = random.normal(-0.3, 0.5) + random.normal(0, 0.5) * x + random.normal(0, 0.3) * y
    gain = 2 ** (stops[..., None] + random.normal(0, 0.1, 3))
    light = (crop / 255) ** (2.2 * random.lognormal(0, 0.15)) * gain
    side = round(SIZE * random.uniform(_SMALLEST, 1))
    small = cv2.resize(255 * light ** (1 / 2.2), (side, side), interpolation=cv2.INTER_AREA)
    small = np.clip(small + random.normal(0, random.uniform(0, 2), small.shape), 0, 255)
    quality = cv2.IMWRITE_JPEG_QUALITY, int(random.integers(75, 96))
    stored = cv2.imdecode(cv2.imencode(".jpg", small.astype(np.uint8), quality)[1], 1)
    return cv2.resize(stored, (SIZE, SIZE))

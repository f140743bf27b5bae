"""Real skin to plant flaws on, with a record of the flaws that it already has.

    python -m resources.scripts.marks.skins DATA WORK

A real flaw that counted as clear skin would teach the network to leave real flaws. So whatever
the engine already suspects is left out of the loss.
"""

from dataclasses import dataclass
from enum import IntFlag
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.core.raster import bounds, dilate, erode, resize
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import Healing, Recipe
from engine.render import Renderer
from engine.scene.mesh import OVAL
from engine.scene.site import ANALYSIS_EYE_DISTANCE, Roi
from resources.scripts.london_views import london_views
from resources.scripts.sources import data_and_work_folders, portraits

_FACES_OF_A_SOURCE = {"london": 80, "congress": 90, "synthetic": 50, "turned": 50}
_SUSPECT, _SURE = 0.85, 0.25  # faintness


class Known(IntFlag):
    """What is known of a pixel before anything is planted."""

    SKIN = 1
    FEATURE = 2  # an eye, a brow, a nostril, the lips, or hair at the face's edge
    MAYBE_SPOT = 4
    MAYBE_CREASE = 8
    CREASE = 16


@dataclass(frozen=True, eq=False)
class Skin:
    """One face at the analysis scale."""

    density: NDArray[np.float16]
    healed: NDArray[np.float16]  # without its spots of any kind; its lines stay
    known: NDArray[np.uint8]
    spots: Floats  # (N, 4) x, y, radius and faintness of its own


def load_skins(work: Path) -> list[Skin]:
    return [Skin(**np.load(path)) for path in sorted((work / "skins").glob("*.npz"))]


def _paths(data: Path) -> list[Path]:
    """Take the sources in turn, in a seeded order. Dark skin is scarce, so all of it counts."""
    rng, sharp = np.random.default_rng(0), [p for p in portraits(data) if p.is_sharp]
    views = london_views(data)
    sources = {
        "london": [p.path for p in sharp if p.source == "london"],
        "congress": [p.path for p in sharp if p.source == "congress"],
        "synthetic": sorted((data / "synthetic-faces").glob("*.jpg")),
        "turned": [view.path for view in views if "3quarter" in view.pose],
    }
    chosen = [view.path for view in views if view.is_black and "profile" not in view.pose]
    for source, paths in sources.items():
        darkest_first = sorted((path for path in paths if path not in chosen), key=_lightness)
        count = _FACES_OF_A_SOURCE[source]
        chosen += darkest_first[: count // 2]
        chosen += rng.choice(np.array(darkest_first[count // 2 :]), count // 2, False).tolist()
    return [chosen[index] for index in rng.permutation(len(chosen))]


def _lightness(path: Path) -> float:
    """Of the middle of a portrait, which is the face."""
    grey = cv2.imread(str(path), cv2.IMREAD_REDUCED_GRAYSCALE_8)
    rows, columns = (slice(2 * side // 5, 3 * side // 5) for side in grey.shape)
    return float(np.median(grey[rows, columns]))


def _skin_of(renderer: Renderer) -> Skin | None:
    recipe = Recipe(healing=Healing(lines=0, folds=0, moles=1, freckles=1), reach="face")
    findings = max(renderer.findings(recipe), key=lambda f: f.site.eye_distance, default=None)
    if findings is None or (site := findings.site).face is None or not site.skin.any():
        return None
    is_crease = findings.of_kind("line", "fold")
    is_spot = findings.of_kind("blemish", "mole", "freckle") & (findings.faintness <= _SUSPECT)
    is_dark = np.array([False, *(not mark.is_bright for mark in findings.marks)])
    sure = is_crease & is_dark & (findings.faintness <= _SURE)
    # A small hole in the skin may be a mole that was not taken for skin.
    features = dilate(erode(~site.skin, 7), 7) & dilate(site.inside(site.face.points[OVAL]), 12)
    masks = {
        Known.SKIN: site.skin,
        Known.FEATURE: features,
        Known.MAYBE_SPOT: dilate(is_spot.take(findings.labels), 3),
        Known.MAYBE_CREASE: dilate(is_crease.take(findings.labels), 3),
        Known.CREASE: dilate(sure.take(findings.centres), 1),
    }
    box, zoom = bounds(dilate(site.skin, 24)), ANALYSIS_EYE_DISTANCE / site.unit
    shape = [round(side * zoom) for side in box.shape]
    known = sum(resize(mask[box.slices], shape) * np.uint8(flag) for flag, mask in masks.items())
    spots = [
        (*(site.to_analysis(m.point) - (box.left, box.top)) * zoom, m.radius * zoom, m.faintness)
        for m in findings.marks
        if is_spot[m.label]
    ]
    healed = Roi(Photo(renderer.pixels(recipe)), site.box, site.eye_distance)
    return Skin(
        resize(site.density[box.slices], shape).astype(np.float16),
        resize(healed.density[box.slices], shape).astype(np.float16),
        np.asarray(known, np.uint8),
        np.array(spots, np.float32).reshape(-1, 4),
    )


def main() -> None:
    data, work = data_and_work_folders(__doc__)
    (work / "skins").mkdir(exist_ok=True)
    for path in _paths(data):
        target = work / "skins" / f"{path.stem}.npz"
        if not target.exists() and (skin := _skin_of(Renderer(read_photo(path)))):
            np.savez(target, **vars(skin))


if __name__ == "__main__":
    main()

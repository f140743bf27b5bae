"""Fit what DINOv2 says of human skin, by which the engine tells a person from a pet.

No animal is needed: skin counts while its features lie near the space that people's span.
"""

from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.raster import resize, shrink
from engine.photo.photo import Photo
from engine.scene import humanness
from engine.scene.finder import find_faces
from engine.scene.heads import Head
from engine.scene.parser import PATCH, parsed
from engine.scene.parts import PARTS
from resources.scripts.london_views import london_views
from resources.scripts.sources import MODELS, data_folder

_FROM_EACH_SOURCE = {"congress": 50, "synthetic": 130, "london": 60}  # only some show arms
_OF_EACH_PART = 12  # patches of a picture
_LEAST_FACE = 3  # patches
_DIMENSIONS = {"face": 32, "skin": 56}
_HELD_OUT = 5  # every fifth picture


def _varied(rng: np.random.Generator, pixels: Pixels, head: Head) -> Pixels:
    """Relight a portrait, and perhaps hide a part of the face or cut it off."""
    light = (pixels / 255) ** np.exp(rng.normal(0, 0.3)) * np.exp(rng.normal(-0.1, 0.25, 3))
    if rng.random() < 0.15:
        light[:] = light.mean(2, keepdims=True)
    if rng.random() < 0.45:
        heading = np.exp(2j * np.pi * rng.random())
        rows, columns = np.indices(light.shape[:2])
        places = (columns + 1j * rows - complex(*head.centre)) / heading
        light[places.real > rng.uniform(-0.3, 0.6) * head.eye_distance] = rng.random(3) ** 2
    return np.rint(255 * light.clip(0, 1)).astype(np.uint8)


def _features(rng: np.random.Generator, path: Path) -> dict[str, Floats]:
    """Return rows of features: the mean over a portrait's face, and some patches of its skin."""
    pixels = cv2.imread(str(path), cv2.IMREAD_REDUCED_COLOR_2)[..., ::-1].copy()
    faces = find_faces(Photo(pixels), thorough=False)
    middle = np.array(pixels.shape[1::-1], np.float32) / 2  # where a London profile is
    head = Head.of(faces[0]) if faces else Head(middle, len(pixels) / 6, 0.0, middle[None])
    side = PATCH * int(rng.integers(7, 19))
    shares, features = parsed(resize(_varied(rng, pixels, head), (side, side)))
    skin = [shrink(shares[PARTS.index(part)], PATCH) / np.float32(255) for part in ("face", "body")]
    face = (features * skin[0][..., None]).sum((0, 1))
    local = humanness.pool_neighbours(features, skin[0] + skin[1])
    return {
        "face": face[None] if skin[0].sum() > _LEAST_FACE else local[0, :0],
        "skin": np.vstack([rng.permutation(local[own > 0.5])[:_OF_EACH_PART] for own in skin]),
    }


def _basis(rows: list[Floats], dimensions: int) -> Floats:
    features = np.vstack(rows)
    directions = features / np.linalg.norm(features, axis=1, keepdims=True)
    return np.linalg.svd(directions, full_matrices=False)[2][:dimensions]


def main() -> None:
    data, rng = data_folder(__doc__), np.random.default_rng(0)
    sources = {
        "congress": sorted((data / "faces").glob("congress-*.jpg")),
        "synthetic": sorted((data / "synthetic-faces").glob("*.jpg")),
        "london": [view.path for view in london_views(data)],
    }
    pictures = [
        _features(rng, paths[index])
        for source, paths in sources.items()
        for index in rng.permutation(len(paths))[: _FROM_EACH_SOURCE[source]]
    ]
    bases = {}
    for name, dimensions in _DIMENSIONS.items():
        rows = [each[name] for each in pictures]
        basis = _basis([each for number, each in enumerate(rows) if number % _HELD_OUT], dimensions)
        shares = humanness.share_in(basis, np.vstack(rows[::_HELD_OUT]))
        median, low = np.quantile(shares, (0.5, 0.01))
        print(f"{name}, left out: the median is {median:.2f}, and all but 1% are over {low:.2f}")
        bases[name] = _basis(rows, dimensions).astype(np.float16)
    np.savez(MODELS / humanness.FILE, face=bases["face"], skin=bases["skin"])


if __name__ == "__main__":
    main()

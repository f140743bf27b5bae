"""Fit which of DINOv2's patches show a studio backdrop, and not a person, a prop or a scene.

    python -m resources.scripts.cleanup.fit_backdrop DATA WORK

It needs `resources.scripts.cleanup.pictures`. Every fifth picture is left out once, for a score.
"""

import tomllib
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from engine.core.arrays import Floats
from engine.core.raster import blur, masked_blur, resize, shrink, times
from engine.photo.colour import SRGB, srgb_pixels
from engine.scene.parser import PATCH, patch_features
from engine.tools.backdrop import recognition
from resources.scripts.cleanup.backdrop_flaws import backdrop_flaws
from resources.scripts.cleanup.pictures import Picture, load_pictures
from resources.scripts.marks.stamps import smooth_noise
from resources.scripts.sources import MODELS, data_and_work_folders

_SIDE = 20 * PATCH
_LONDON = 40  # pictures, all on one plain backdrop
_HELD_OUT = 5
_DECAY = 3e-3


def _patches(rng: Generator, picture: Picture, *, is_studio: bool) -> tuple[Floats, Floats]:
    """Return the features of a picture's clear cases, and 1 for each that is backdrop."""
    side = min(picture.parts.shape)
    density = SRGB.density(resize(picture.pixels[:side, :side], (_SIDE, _SIDE)))
    behind = resize(picture.mask("other")[:side, :side].astype(np.float32), (_SIDE, _SIDE))
    if is_studio:
        if rng.random() < 0.5:  # stand further back
            margin = round(_SIDE * rng.uniform(0.2, 0.6))
            pads = (margin, margin), (margin, margin)
            plate = masked_blur(density, behind > 0.99, _SIDE / 5)
            plate = blur(np.pad(plate, (*pads, (0, 0)), "edge"), _SIDE / 10)
            person = np.pad(1 - behind, pads)
            plate += times(np.pad(density, (*pads, (0, 0))) - plate, person)
            density, behind = (resize(each, (_SIDE, _SIDE)) for each in (plate, 1 - person))
        change = smooth_noise(rng, behind.shape, _SIDE / 2) * rng.uniform(0, 0.3)
        change += backdrop_flaws(rng, _SIDE, int(rng.integers(25))) if rng.random() < 0.7 else 0
        density += times(change[..., None] + rng.normal(0, 0.3, 3).astype(np.float32), behind)
    share = shrink(cv2.erode(behind, None), PATCH)
    clear = (share > 0.95) | (share < 0.2)
    return patch_features(srgb_pixels(density))[clear], (share[clear] > 0.5) * np.float32(is_studio)


def _logistic(examples: list[tuple[Floats, Floats]]) -> Floats:
    features, labels = (
        torch.from_numpy(np.concatenate(each)) for each in zip(*examples, strict=True)
    )
    weights = torch.zeros(features.shape[1] + 1, requires_grad=True)
    solver = torch.optim.LBFGS([weights], max_iter=200, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        solver.zero_grad()
        logits = features @ weights[:-1] + weights[-1]
        total = functional.binary_cross_entropy_with_logits(logits, labels)
        total = total + _DECAY * weights[:-1].square().sum()
        total.backward()
        return total

    solver.step(loss)
    return weights.detach().numpy()


def main() -> None:
    (_, work), rng = data_and_work_folders(__doc__), np.random.default_rng(0)
    names = tomllib.loads(Path(__file__).with_name("backgrounds.toml").read_text("utf-8"))
    pictures = {picture.name: picture for picture in load_pictures(work)}
    studios = [name for name in names["backdrop"] if name in pictures]
    studios += [name for name in pictures if "neutral" in name][:_LONDON]
    examples = [
        _patches(rng, pictures[name], is_studio=name in studios)
        for name in studios + [name for name in names["scene"] if name in pictures]
    ]
    weights = _logistic([each for number, each in enumerate(examples) if number % _HELD_OUT])
    features, labels = map(np.concatenate, zip(*examples[::_HELD_OUT], strict=True))
    taken = features @ weights[:-1] + weights[-1] > 0
    print(f"left out: {taken[labels > 0].mean():.3f} of the backdrop's patches are taken for it,")
    print(f"and {taken[labels == 0].mean():.3f} of the others")
    np.save(MODELS / recognition.FILE, _logistic(examples))


if __name__ == "__main__":
    main()

"""Label each pixel of the pictures, from the named clusters, the mesh and the picture's colours.

The labels are model-labelled. Where they are in doubt they say so, and teach nothing.
"""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from engine.core.arrays import Floats, Mask, Pixels
from engine.core.geometry import Box
from engine.core.raster import (
    blur,
    components,
    dilate,
    distance_to,
    erode,
    masked_blur,
    mix,
    polygon_mask,
    resize,
)
from engine.scene.features import NOSTRILS
from engine.scene.mesh import BROWS, EYES, LIPS, MOUTH, OVAL, Face
from engine.scene.parts import PARTS, Part
from resources.scripts.parser.clusters import CENTRES, NAMES, nearest
from resources.scripts.parser.pictures import Picture, Segmentation

DOUBTFUL = 255
LabelMap = NDArray[np.uint8]

_INDEX: dict[str, int] = {part: index for index, part in enumerate(PARTS)}
_PIXELS_A_PATCH = 10
_SURE = 0.62
_PLAIN_BACKDROP = 4.5  # cost
_BINS = 16, 64, 64  # of L, a and b
_UNLIKE_SKIN = 8.5  # the cost, as a log-likelihood, of calling a pixel glass or metal

# Rings of mesh points. beards.txt has the style of each man who is not clean-shaven.
# fmt: off
_MOUSTACHE = [186, 92, 165, 167, 164, 393, 391, 322, 410, 409, 270, 269, 267, 0, 37, 39, 40, 185]
_CHIN = [211, 32, 208, 199, 428, 262, 431, 395, 378, 400, 377, 152, 148, 176, 149, 170]
_JAWS = (
    [132, 58, 172, 136, 150, 149, 170, 211, 210, 214, 192, 215, 177],
    [361, 288, 397, 365, 379, 378, 395, 431, 430, 434, 416, 435, 401],
)
# fmt: on
_BEARDS = {
    "moustache": [_MOUSTACHE],
    "goatee": [_MOUSTACHE, _CHIN],
    "full": [_MOUSTACHE, _CHIN, *_JAWS],
    "doubtful": [_MOUSTACHE, _CHIN, *_JAWS],
}


def label_maps(every: Sequence[Picture], work: Path) -> list[LabelMap]:
    """Return each picture's part at each pixel, as an index of `PARTS` or `DOUBTFUL`."""
    paths = [work / f"{picture.path.stem}.png" for picture in every]
    if not all(path.exists() for path in paths):
        weights = _patch_classifier(every)
        for picture, path in zip(every, paths, strict=True):
            cv2.imwrite(str(path), _labelled(picture, weights))
    return [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in paths]


def _cluster_shares() -> Floats:
    """Return each cluster's parts. One that lies on an edge has two, and a mixed one none."""
    shares = np.zeros((len(np.load(CENTRES)), len(PARTS)), np.float32)
    for line in NAMES.read_text().splitlines():
        names, clusters = line.split(":")
        for name in names.split():
            shares[list(map(int, clusters.split())), _INDEX[name]] = 1 / len(names.split())
    return shares


def _patch_classifier(every: Sequence[Picture]) -> Floats:
    """Fit a linear model, which smooths over the clusters' borders and their strays."""
    features = np.concatenate(
        [g.features.reshape(-1, 384)[::3] for p in every for g in p.segmentations]
    )
    shares = _cluster_shares()[nearest(features, np.load(CENTRES).astype(np.float32))]
    named = shares.any(1)
    inputs, targets = torch.tensor(features[named]).float(), torch.tensor(shares[named])
    torch.manual_seed(0)
    weights = torch.zeros(384, len(PARTS), requires_grad=True)
    optimiser = torch.optim.AdamW([weights], 2e-3, weight_decay=0.3)
    for batch in torch.randint(len(inputs), (700, 1024)):
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(inputs[batch] @ weights, targets[batch]).backward()
        optimiser.step()
    return weights.detach().numpy()


def _labelled(picture: Picture, weights: Floats) -> LabelMap:
    pixels = picture.pixels()
    labels = np.zeros(pixels.shape[:2], np.uint8)
    for segmentation in picture.segmentations:
        labels[segmentation.box.slices] = _crop_labels(pixels, segmentation, weights)
    if picture.mesh:
        _draw_features(labels, pixels, picture.mesh)
        _draw_beard(labels, picture.path.stem, picture.mesh)
    return labels


def _crop_labels(pixels: Pixels, segmentation: Segmentation, weights: Floats) -> LabelMap:
    """Move the patches' borders to the picture's edges: a pixel is like the rest of its part."""
    odds = np.exp(segmentation.features.astype(np.float32) @ weights)
    odds /= odds.sum(2, keepdims=True)
    shape = [side * _PIXELS_A_PATCH for side in odds.shape[:2]]
    present = np.flatnonzero(odds.max((0, 1)) > 0.2)
    prior = np.array([resize(odds[..., part].copy(), shape) for part in present])
    levels = cv2.cvtColor(resize(pixels[segmentation.box.slices], shape), cv2.COLOR_RGB2Lab)
    colours = levels * np.array([0.25, 1, 1], np.float32)  # shading changes lightness in a part
    cells = cv2.split(levels // np.array([16, 4, 4], np.uint8))
    bins = np.asarray(np.ravel_multi_index(cells, _BINS))

    def score(part: int, expected: Floats, share: Floats) -> Floats:
        cost: Floats | float = _UNLIKE_SKIN
        if PARTS[part] != "worn":
            cost = 0.5 * _local_cost(colours, share**3) + 0.7 * _overall_cost(bins, share**3)
        return 1.5 * np.log(expected + 1e-3) - cost + 2 * blur(share, 1.5)

    shares = prior
    for _ in range(2):
        scores = np.array(list(map(score, present.tolist(), prior, shares)))
        shares = np.exp(scores - scores.max(0))
        shares /= shares.sum(0)
    best = shares.argmax(0)
    labels = np.where(shares.max(0) > _SURE, present[best], DOUBTFUL).astype(np.uint8)
    if present[0] == _INDEX["other"]:
        # The patches round a person say hair or cloth, also where they show only the backdrop.
        plain_backdrop = _overall_cost(bins, prior[0] ** 3) < _PLAIN_BACKDROP
        close = distance_to(labels == _INDEX["other"]) < 1.5 * _PIXELS_A_PATCH
        labels[plain_backdrop & close & (labels != _INDEX["other"])] = DOUBTFUL
    for part in "other", "hair", "cloth":  # a speck of these is a stray patch
        pieces, boxes = components(labels == _INDEX[part])
        specks = np.array([False, *(max(box.shape) < 2 * _PIXELS_A_PATCH for box in boxes)])
        labels[specks[pieces]] = DOUBTFUL
    return cv2.resize(labels, segmentation.box.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)


def _local_cost(colours: Floats, where: Floats) -> Floats:
    """Return each pixel's negative log-likelihood under the colours that a part has nearby."""
    where, reach = where + np.float32(1e-7), 1.2 * _PIXELS_A_PATCH
    squares = (colours - masked_blur(colours, where, reach)) ** 2
    variance = masked_blur(squares, where, reach) + 4
    return mix(3 * np.log(1 + squares / variance / 5) + np.log(variance) / 2, (1, 1, 1))


def _overall_cost(bins: NDArray[np.intp], where: Floats) -> Floats:
    """The same, under the colours that the part has anywhere in the picture."""
    counts = np.bincount(bins.ravel(), where.ravel(), np.prod(_BINS)).reshape(_BINS)
    counts = gaussian_filter(counts.astype(np.float32), 0.7, truncate=2)
    return -np.log(counts / counts.sum() + np.float32(1e-5)).take(bins)


def _draw_beard(labels: LabelMap, name: str, mesh: Face) -> None:
    """Label where such a beard is sure to grow, and leave its edge for the network to find."""
    lines = (line.split(":") for line in NAMES.with_name("beards.txt").read_text().splitlines())
    if style := next((style for style, names in lines if name in names.split()), None):
        beard = polygon_mask(labels.shape, *(mesh.points[ring] for ring in _BEARDS[style]))
        head = np.isin(labels, [_INDEX["face"], _INDEX["body"], _INDEX["hair"], DOUBTFUL])
        margin = 0.08 if style in ("moustache", "doubtful") else 0.17
        labels[head & dilate(beard, margin * mesh.eye_distance)] = DOUBTFUL
        if style != "doubtful":
            labels[head & beard] = _INDEX["beard"]


def _draw_features(labels: LabelMap, pixels: Pixels, mesh: Face) -> None:
    """The mesh knows eyes, brows, lips and the jaw better than a patch does."""
    box = mesh.box.grown(0.3 * mesh.eye_distance) & Box.of(labels)
    own, unit = labels[box.slices], mesh.eye_distance
    lightness, redness, _ = cv2.split(cv2.cvtColor(pixels[box.slices], cv2.COLOR_RGB2Lab))

    def inside(*rings: list[int]) -> Mask:
        return polygon_mask(own.shape, *(mesh.points[ring] - (box.left, box.top) for ring in rings))

    def labelled(*parts: Part) -> Mask:
        return np.isin(own, [_INDEX[part] for part in parts])

    oval, features = inside(OVAL), labelled("eye", "brow", "lips", "teeth")
    own[features] = np.where(oval[features], _INDEX["face"], DOUBTFUL)
    rows = np.arange(box.top, box.bottom)[:, None]
    under_the_jaw = ~dilate(oval, 0.03 * unit) & (rows > mesh.points[[58, 288], 1].mean())
    own[labelled("face") & under_the_jaw] = _INDEX["body"]
    own[labelled("body") & oval & ~erode(oval, 0.12 * unit)] = _INDEX["face"]
    own[labelled("hair") & erode(oval, 0.2 * unit) & (rows > mesh.points[2, 1])] = DOUBTFUL

    bare = labelled("face", "beard") | (own == DOUBTFUL)
    skin = masked_blur(lightness.astype(np.float32), labelled("face"), 0.15 * unit)
    own[inside(NOSTRILS) & (lightness < 0.55 * skin)] = _INDEX["other"]
    brows = inside(*BROWS)
    own[dilate(brows, 0.035 * unit) & bare & (lightness < 0.85 * skin)] = DOUBTFUL
    own[brows & bare] = _INDEX["brow"]
    own[dilate(inside(*EYES), 0.012 * unit) & ~labelled("hair")] = _INDEX["eye"]
    own[inside(LIPS) & bare] = _INDEX["lips"]
    mouth = inside(MOUTH) & labelled("lips")
    if np.count_nonzero(mouth) > 0.03 * unit**2:
        whiteness = lightness - 3 * redness.astype(np.float32)
        lips = np.quantile(whiteness[labelled("lips") & ~mouth], 0.7)
        brightest = np.quantile(whiteness[mouth], 0.9)
        own[mouth & (whiteness > max((lips + brightest) / 2, lips + 15))] = _INDEX["teeth"]

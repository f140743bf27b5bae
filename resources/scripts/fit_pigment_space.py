"""Fit the principal space of pigment texture, and its directions of unevenness and age."""

import cv2
import msgspec
import numpy as np
from numpy.typing import NDArray

from engine.core.progress import silent
from engine.core.raster import erode, masked_blur, shrink
from engine.photo.colour import srgb_pixels
from engine.scene.site import Site
from engine.tools.pigment import space
from engine.tools.pigment.effect import open_skin
from engine.tools.pigment.separation import STEP, fit_pigments
from engine.tools.pigment.texture import Pigment, PigmentTexture
from resources.scripts.sources import MODELS, data_folder, portraits, sharp_sites

Table = NDArray[np.float64]

_COMPONENTS = 3
_FOLDS = 5
_PIGMENTS: dict[Pigment, int] = {"melanin": 2, "haemoglobin": 1}  # and the Lab axis of each


def measure(site: Site) -> list[list[float]]:
    """Return, for each pigment, its features and then an index of its unevenness.

    The paper's scores by cosmetics experts are not published. The index is the log of the range
    of CIELAB b* (or a*) between the 5th and 95th percentile, in blotches of 2 to 15 mm.
    """
    density, weight, pigments = (
        shrink(site.density, STEP),
        open_skin(site, silent),
        fit_pigments(site),
    )
    unit = site.unit / STEP
    lab = cv2.cvtColor(srgb_pixels(density).astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    blotches = masked_blur(lab, weight, 0.008 * unit) - masked_blur(lab, weight, 0.05 * unit)
    inner = erode(weight > 0.5, 0.02 * unit)
    return [
        [
            *PigmentTexture(density, weight, pigments, pigment).calibration.features.tolist(),
            float(np.log(np.ptp(np.quantile(blotches[inner][:, axis], [0.05, 0.95])))),
        ]
        for pigment, axis in _PIGMENTS.items()
    ]


def within(values: Table, sources: NDArray[np.str_]) -> Table:
    """Take off each source's mean: the young and the old were photographed in different light."""
    centred = values.astype(np.float64)
    for source in np.unique(sources):
        centred[sources == source] -= centred[sources == source].mean(0)
    return centred


def principal_axes(features: Table) -> Table:
    """Return (3, F) axes, scaled so that the components have unit variance (equation 7)."""
    _, spread, axes = np.linalg.svd(features, full_matrices=False)
    return axes[:_COMPONENTS] * spread[:_COMPONENTS, None] / np.sqrt(len(features))


def regress(features: Table, attribute: Table) -> tuple[Table, Table]:
    """Return weights that predict the attribute, and the features' change along equation 8."""
    axes = principal_axes(features)
    to_components = np.linalg.pinv(axes)
    rho = np.linalg.lstsq(features @ to_components, attribute)[0]
    return to_components @ rho, rho @ axes / attribute.var()


def fit(features: Table, attributes: list[Table], people: NDArray[np.int64]) -> space.PigmentSpace:
    folds = [people % _FOLDS == fold for fold in range(_FOLDS)]
    left = np.zeros_like(features)
    for out in folds:
        axes = principal_axes(features[~out])
        left[out] = features[out] - features[out] @ np.linalg.pinv(axes) @ axes
    directions = []
    for attribute in attributes:
        predicted = np.zeros_like(attribute)
        for out in folds:
            predicted[out] = features[out] @ regress(features[~out], attribute[~out])[0]
        change = tuple(float(f"{value:.4g}") for value in regress(features, attribute)[1])
        directions.append(
            space.Direction(change, round(float(np.corrcoef(predicted, attribute)[0, 1]), 3))
        )
    return space.PigmentSpace(
        round(float(1 - (left**2).sum() / (features**2).sum()), 3), *directions
    )


def main() -> None:
    used, rows = [], []
    for portrait, site in sharp_sites(portraits(data_folder(__doc__))):
        used.append(portrait)
        rows.append(measure(site))
    sources = np.array([portrait.source for portrait in used])
    ages = within(np.array([portrait.age for portrait in used]), sources)
    people = np.array([portrait.person for portrait in used])
    tables = (within(table, sources) for table in np.array(rows).swapaxes(0, 1))
    fitted = space.Spaces(*(fit(table[:, :-1], [table[:, -1], ages], people) for table in tables))
    (MODELS / space.FILE).write_bytes(msgspec.json.format(msgspec.json.encode(fitted)) + b"\n")
    print(f"{len(used)} photos of {len(set(people))} people: {fitted}")


if __name__ == "__main__":
    main()

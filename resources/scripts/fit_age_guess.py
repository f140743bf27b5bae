"""Fit the guess at a person's age, and print its error on people left out of the fit."""

from pathlib import Path

import numpy as np

from engine.core.arrays import Floats
from engine.tools.aging import guessing
from resources.scripts.sitters import parsed, synthetic_portraits
from resources.scripts.sources import MODELS, Portrait, data_folder, portraits

_FOLDS = 10
_PENALTIES = np.logspace(0, 4, 17)
_MOST_PHOTOGRAPHED = 190  # their light is much alike, and should not outweigh the rest


def chosen_people(data: Path) -> list[Portrait]:
    """Return one photo of each, so that nobody is on both sides of a fold."""
    photographed = portraits(data)
    order = np.random.default_rng(0).permutation(len(photographed))
    people = {photographed[index].person: photographed[index] for index in order}.values()
    return [*synthetic_portraits(data), *list(people)[:_MOST_PHOTOGRAPHED]]


def features_of(portrait: Portrait) -> Floats | None:
    if (found := parsed(portrait)) is None:
        return None
    _, face, parts = found
    return parts.segmentations[0].face_features(face.points.mean(0), face.eye_distance)


def ridge(features: Floats, ages: Floats) -> Floats:
    """Return weights and a constant, with the penalty that does best leaving one out."""
    mean = features.mean(0)
    left, spread, right = np.linalg.svd(features - mean, full_matrices=False)
    centred = ages - ages.mean()

    def error(penalty: float) -> float:
        hat = left * (spread**2 / (spread**2 + penalty)) @ left.T + 1 / len(ages)
        return float(np.abs((centred - hat @ centred) / (1 - hat.diagonal())).mean())

    weights = right.T @ (spread / (spread**2 + min(_PENALTIES, key=error)) * (left.T @ centred))
    return np.append(weights, ages.mean() - mean @ weights).astype(np.float32)


def fit(described: list[tuple[Portrait, Floats]]) -> None:
    features = np.array([each for _, each in described])
    ages = np.array([portrait.age for portrait, _ in described], np.float32)
    sources = np.array([portrait.source for portrait, _ in described])

    def errors_on(left_out: np.ndarray) -> Floats:
        weights = ridge(features[~left_out], ages[~left_out])
        return np.abs(guessing.ages_from(features[left_out], weights) - ages[left_out])

    errors, folds = np.zeros_like(ages), np.arange(len(ages)) % _FOLDS
    for fold in range(_FOLDS):
        errors[folds == fold] = errors_on(folds == fold)
    print(
        f"{len(ages)} people: off by {errors.mean():.1f} years,"
        f" {np.quantile(errors, 0.9):.1f} at the 90th percentile"
    )
    for source in np.unique(sources):
        own = sources == source
        print(
            f"{source}, {own.sum()} people: {errors[own].mean():.1f};"
            f" with the whole source left out {errors_on(own).mean():.1f}"
        )
    np.save(MODELS / guessing.FILE, ridge(features, ages))


def main() -> None:
    described = ((each, features_of(each)) for each in chosen_people(data_folder(__doc__)))
    fit([(portrait, features) for portrait, features in described if features is not None])


if __name__ == "__main__":
    main()

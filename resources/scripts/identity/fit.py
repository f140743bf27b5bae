"""Fit the description of faces, and print how well it groups people who were left out."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.people import describing
from engine.people.describing import Model, pooled
from engine.people.grouping import FREE, Numbers, cluster
from resources.scripts.identity.views import View, features_of, views_in
from resources.scripts.sources import MODELS, data_and_work_folders

_FOLDS = 6  # one for each black person of the London Set's that may be used
_DIMENSIONS = 80
_FLATTENED = 15  # the strongest axes, such as skin tone and sex, count no more than the next
_SHRINKAGE = 0.2  # of the mean eigenvalue, added to the scatter within people
_LONDON_WEIGHT = 4  # of a person with ten views, against one with a single portrait
_BLACK_WEIGHT = 2  # they are few, and would otherwise all be described alike
_SHOOTS = 12  # made up from each fold's people
_THRESHOLDS = np.arange(0.3, 0.8, 0.01)
_WANTED_PRECISION = 0.985  # in each kind of pair: 0.98, and a margin for being chosen on them

Shoot = tuple[Numbers, Floats]  # faces, and their descriptions


@dataclass(frozen=True, eq=False)
class Faces:
    features: Floats  # (faces, 2, features): as it is, and mirrored
    people: Numbers
    is_london: Mask
    is_black: Mask
    is_profile: Mask
    is_varied: Mask

    @classmethod
    def of(cls, described: dict[View, Floats]) -> "Faces":
        return cls(
            np.array(list(described.values()), np.float32),
            np.unique([view.person for view in described], return_inverse=True)[1],
            np.array([view.source == "london" for view in described]),
            np.array([view.is_black for view in described]),
            np.array([view.is_profile for view in described]),
            np.array([view.is_varied for view in described]),
        )


def fit(faces: Faces, used: Mask) -> Model:
    """Linear discriminant analysis, with its strongest axes held down."""
    features, is_london = faces.features[used], faces.is_london[used]
    _, first, people = np.unique(faces.people[used], return_index=True, return_inverse=True)
    means = np.array([features[people == each].mean((0, 1)) for each in range(len(first))])
    weights = np.where(faces.is_black[used], _BLACK_WEIGHT, 1).astype(np.float32)
    within = (weights[:, None, None] * (features - means[people, None]))[is_london]
    within = within.reshape(-1, features.shape[2])
    variances, axes = np.linalg.eigh(within.T @ within / len(within))
    whitening = axes / np.sqrt(np.abs(variances) + _SHRINKAGE * variances.mean())

    weights = (weights * np.where(is_london, _LONDON_WEIGHT, 1))[first]
    mean = np.average(means, axis=0, weights=weights**2).astype(np.float32)
    between = (weights[:, None] * (means - mean) @ whitening).astype(np.float32)
    _, spreads, axes = np.linalg.svd(between, full_matrices=False)
    gains = np.minimum(spreads[_FLATTENED] / spreads[:_DIMENSIONS], 1)
    projection = whitening @ axes[:_DIMENSIONS].T * gains
    lengths = np.linalg.norm((features[is_london].mean(1) - mean) @ projection, axis=1)
    return Model(mean, projection / lengths.mean(), 0.0)


def shoots_of(faces: Faces, left_out: Mask, model: Model) -> list[Shoot]:
    """Make up shoots with 3 to 10 views of each person."""
    random, shoots = np.random.default_rng(0), []
    own = [np.flatnonzero(faces.people == each) for each in np.unique(faces.people[left_out])]
    for _ in range(_SHOOTS):
        chosen = np.concatenate([random.permutation(o)[: random.integers(3, 11)] for o in own])
        shoots.append((chosen, model.describe(faces.features[chosen].mean(1))))
    return shoots


def scores(faces: Faces, shoots: list[Shoot], threshold: float) -> dict[str, tuple[float, float]]:
    """Return, for each kind of pair, the share of joins that are right and of true pairs joined."""
    counts: Counter[tuple[str, str]] = Counter()
    for chosen, descriptions in shoots:
        alone = np.arange(len(chosen))  # in its photo, so that no constraint helps
        labels = cluster(descriptions, alone, np.full_like(alone, FREE), threshold)
        joined, true = (each[:, None] == each for each in (labels, faces.people[chosen]))
        black, profile, varied = (
            each[chosen, None] | each[chosen]
            for each in (faces.is_black, faces.is_profile, faces.is_varied)
        )
        kinds = {
            "all": np.ones_like(true),
            "with a black person": black,
            "with a profile": profile,
            "without a profile": ~profile,
            "in the studio's own light": ~varied,
        }
        for kind, pairs in kinds.items():
            for name, holds in ("right", joined & true), ("joined", joined), ("true", true):
                counts[kind, name] += int(np.triu(pairs & holds, 1).sum())
    return {
        kind: (
            counts[kind, "right"] / max(counts[kind, "joined"], 1),
            counts[kind, "right"] / max(counts[kind, "true"], 1),
        )
        for kind, _ in counts
    }


def cross_validation_shoots(faces: Faces) -> list[Shoot]:
    """Each fold leaves out two of the black people, so that they can be taken for each other."""
    black = np.unique(faces.people[faces.is_black])
    others = np.unique(faces.people[faces.is_london & ~faces.is_black])
    shoots = []
    for fold, some in enumerate(np.array_split(others, _FOLDS)):
        left_out = np.isin(faces.people, [*some, *np.roll(black, fold)[:2]])
        shoots += shoots_of(faces, left_out, fit(faces, ~left_out))
    return shoots


def _report(title: str, found: dict[str, tuple[float, float]]) -> None:
    print(title)
    for kind, (precision, recall) in found.items():
        print(f"  Pairs, {kind}: {precision:.1%} of the joined are right, {recall:.1%} are joined")


def main() -> None:
    data, work = data_and_work_folders(__doc__)
    found = ((view, features_of(view, work)) for view in views_in(data))
    faces = Faces.of({view: pooled(features) for view, features in found if features is not None})
    shoots = cross_validation_shoots(faces)
    for threshold in _THRESHOLDS.tolist():
        measured = scores(faces, shoots, threshold)
        if min(precision for precision, _ in measured.values()) >= _WANTED_PRECISION:
            break
    _report(f"{len(faces.people)} faces; threshold {threshold:.2f}", measured)
    unseen = shoots_of(faces, faces.is_black, fit(faces, ~faces.is_black))
    _report(
        "The black people alone, with none of them in the fit", scores(faces, unseen, threshold)
    )

    model = replace(fit(faces, np.ones_like(faces.is_london)), threshold=threshold)
    np.savez_compressed(
        MODELS / describing.FILE,
        mean=model.mean,
        projection=model.projection.astype(np.float32),
        threshold=model.threshold,
    )


if __name__ == "__main__":
    main()

"""Agglomerative clustering of face descriptions, with what is known for certain as constraints."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Mask

Numbers = NDArray[np.intp]

FREE = -1

_DISTANCE_WEIGHT = 0.5  # by the cross-validation that `resources/scripts/identity/fit.py` prints


def likeness_of(descriptions: Floats, photos: Numbers) -> Floats:
    """Return (faces, faces): the cosine of two descriptions, less a share of their distance.

    Faces that are unlike those of the fit all point one way, so the cosine alone would join them.
    The distance does not care. Nor does the cosine from the shoot's own mean, but that mean is
    taken only as far as a photo proves that the shoot has several people.
    """
    squares = (descriptions**2).sum(1)
    distances = squares[:, None] + squares - 2 * descriptions @ descriptions.T
    np.sqrt(np.maximum(distances, 0, out=distances), out=distances)
    most = int(np.bincount(photos).max())
    centred = descriptions - descriptions.mean(0) * np.float32((most - 1) / (most + 2))
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-6)
    return centred @ centred.T - np.float32(_DISTANCE_WEIGHT) * (distances - 1)


def cluster(descriptions: Floats, photos: Numbers, known: Numbers, threshold: float) -> Numbers:
    """Return for each face a label: its number in `known`, or one above all of those.

    The likest groups are joined until none reach `threshold`, by average linkage. Two faces with
    the same number in `photos` are never joined. Faces with the same number in `known` always
    are, and those with different ones never, unless it is FREE.
    """
    labels = np.arange(len(known))
    if not len(known):
        return labels
    likeness, sizes = likeness_of(descriptions, photos), np.ones(len(known), np.float32)
    owners, is_known = known.copy(), known != FREE  # of each group
    apart = photos[:, None] == photos
    for owner in np.unique(known[is_known]):
        _keep_apart(
            apart, known == owner, (apart[known == owner].any(0) | is_known) & (known != owner)
        )
    likeness[apart] = -np.inf  # which any mean with it is, too

    # A known person's faces form groups like any others, so that a new face need only be like one
    # of their looks, and not like the mean of all that the user has merged.
    nearest, best = likeness.argmax(1), likeness.max(1)
    while best.max() >= threshold:
        kept, joined = pair = sorted((int(best.argmax()), int(nearest[best.argmax()])))
        row = np.average(likeness[pair], axis=0, weights=sizes[pair])
        likeness[kept], likeness[:, kept], sizes[kept] = row, row, sizes[pair].sum()
        likeness[joined], likeness[:, joined] = -np.inf, -np.inf
        labels[labels == joined] = kept
        if owners[kept] != owners[joined]:
            owners[kept] = owners[pair].max()
            theirs = owners == owners[kept]
            _keep_apart(likeness, theirs, np.isinf(row) & ~theirs, -np.inf)
        stale = np.flatnonzero(likeness[np.arange(len(best)), nearest] != best)
        nearest[stale], best[stale] = likeness[stale].argmax(1), likeness[stale].max(1)
    return np.where(owners[labels] == FREE, labels + known.max() + 1, owners[labels])


def _keep_apart(table: NDArray[Any], some: Mask, others: Mask, sign: float = True) -> None:
    table[np.ix_(some, others)] = table[np.ix_(others, some)] = sign

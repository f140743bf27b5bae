"""Cluster DINOv2's features, and draw a sheet of each cluster's patches to name it by.

The names in clusters.txt are model-labelled from these sheets, and belong to clusters.npy.
"""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from scipy.cluster.vq import kmeans2

from engine.core.arrays import Floats, Labels
from resources.scripts.parser.pictures import Picture, pictures
from resources.scripts.sources import data_and_work_folders

CENTRES = Path(__file__).with_name("clusters.npy")
NAMES = Path(__file__).with_name("clusters.txt")

_COUNT = 240
_EXAMPLES, _TILE, _ROWS_A_SHEET = 10, 62, 20


def nearest(features: Floats, centres: Floats) -> Labels:
    likeness = features.astype(np.float32) @ centres.T - (centres * centres).sum(1) / 2
    return likeness.argmax(-1).astype(np.int32)


def _fitted(every: Sequence[Picture], rng: np.random.Generator) -> Floats:
    rows = np.concatenate(
        [g.features.reshape(-1, 384)[::5] for p in every for g in p.segmentations]
    )
    return kmeans2(rows.astype(np.float32), _COUNT, 14, minit="points", rng=rng)[0]


def _draw_sheets(
    every: Sequence[Picture], centres: Floats, work: Path, rng: np.random.Generator
) -> None:
    rows = np.zeros((_COUNT, _TILE, (_EXAMPLES + 1) * _TILE, 3), np.uint8)
    filled = np.zeros(_COUNT, int)
    for index in rng.permutation(len(every)):
        segmentation, pixels = (
            rng.choice(np.array(every[index].segmentations)),
            every[index].pixels(),
        )
        clusters = nearest(segmentation.features, centres)
        side = segmentation.box.width / clusters.shape[1]
        for cluster in np.unique(clusters):
            if filled[cluster] < _EXAMPLES:
                y, x = rng.choice(np.argwhere(clusters == cluster)) + 0.5
                middle = segmentation.box.left + x * side, segmentation.box.top + y * side
                tile = cv2.getRectSubPix(pixels, (round(4 * side),) * 2, middle)
                tile = cv2.resize(tile, (_TILE, _TILE), interpolation=cv2.INTER_AREA)
                cv2.rectangle(tile, (3 * _TILE // 8,) * 2, (5 * _TILE // 8,) * 2, (0, 255, 0))
                filled[cluster] += 1
                rows[cluster, :, filled[cluster] * _TILE :][:, :_TILE] = tile
    for cluster, row in enumerate(rows):
        cv2.putText(row, str(cluster), (4, 40), cv2.FONT_HERSHEY_SIMPLEX, 0.8, (255, 255, 255), 2)
    columns = rows.reshape(-1, _ROWS_A_SHEET * _TILE, *rows.shape[2:])
    for number in range(len(columns) // 2):
        sheet = np.hstack([columns[2 * number], columns[2 * number + 1]])
        cv2.imwrite(str(work / f"clusters-{number}.jpg"), sheet[..., ::-1])


def main() -> None:
    data, work = data_and_work_folders(__doc__)
    every, rng = list(pictures(data, work)), np.random.default_rng(0)
    if not CENTRES.exists():
        np.save(CENTRES, _fitted(every, rng).astype(np.float16))
    _draw_sheets(every, np.load(CENTRES).astype(np.float32), work, rng)


if __name__ == "__main__":
    main()

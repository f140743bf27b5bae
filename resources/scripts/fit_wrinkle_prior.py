"""Count how often people have a wrinkle at each place of the face, in each direction."""

import numpy as np
from scipy import ndimage
from skimage.feature import structure_tensor
from skimage.morphology import skeletonize

from engine.detection import prior
from resources.scripts.sources import MODELS, data_folder, mask_to_frame, wrinkle_masks

_PLACE_SIGMA = 0.05  # eye distances; the masks are aligned by the eyes alone
_DIRECTION_SIGMA = 0.6  # bins


def main() -> None:
    counts = np.zeros((prior.DIRECTIONS, *prior.SHAPE))
    for mask in wrinkle_masks(data_folder(__doc__)):
        rows, columns = np.nonzero(skeletonize(mask))
        down, both, right = (part[rows, columns] for part in structure_tensor(mask * 1.0, 3))
        along = 0.5 * np.arctan2(2 * both, right - down) + np.pi / 2
        place = mask_to_frame(np.column_stack([columns, rows]).astype(np.float32))
        for side in (1, -1):  # a face is as likely as its mirror image
            np.add.at(counts, prior.cell(side * place[:, 0], place[:, 1], side * along), 1)
    place_sigma = _PLACE_SIGMA / prior.CELL
    counts = ndimage.gaussian_filter(
        counts, (_DIRECTION_SIGMA, place_sigma, place_sigma), mode=("wrap", "constant", "constant")
    )
    typical = (counts**2).sum() / counts.sum()  # the count where an average wrinkle lies
    np.save(MODELS / prior.FILE, (counts / typical).astype(np.float16))


if __name__ == "__main__":
    main()

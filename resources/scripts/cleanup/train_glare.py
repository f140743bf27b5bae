"""Train the glare network, and write resources/models/glare.onnx.

    python -m resources.scripts.cleanup.train_glare DATA WORK

It needs `resources.scripts.cleanup.pictures`, and goes on from the checkpoint in WORK.
"""

from collections import deque
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from engine.core.arrays import Floats
from engine.tools.glare.planes import INPUTS
from resources.scripts.cleanup.glare_planting import GlarePlanter
from resources.scripts.training import train_as_told
from resources.scripts.unet import UNet

_WIDTHS = 16, 28, 48, 64
_BATCH, _FRESH, _POOL = 8, 3, 1500


def losses(output: Tensor, answer: Tensor, visible: Tensor) -> dict[str, Tensor]:
    """A wrong colour shows more than a wrong brightness, and so does an edge that is left."""

    def cost(values: Tensor) -> Tensor:
        return (values.square() + 0.02**2).sqrt().sub(0.02).mean()

    error = output - answer
    seen = error * visible
    return {
        "light": 20 * cost(seen),
        "colour": 30 * cost(seen - seen.mean(1, keepdim=True)),
        "edges": 20 * sum(cost(error.diff(dim=axis)) for axis in (2, 3)),
    }


def _batches(_data: Path, work: Path, seed: int) -> Iterator[list[Tensor]]:
    """Planting costs as much as learning, so a view is seen a few times. It stays upright."""
    planter, pool = GlarePlanter(work, seed), deque[list[Floats]](maxlen=_POOL)
    for _ in count():
        pool.extend(fresh := [planter.example() for _ in range(_FRESH)])
        again = (pool[index] for index in planter.rng.integers(len(pool), size=_BATCH - _FRESH))
        parts = (torch.from_numpy(np.stack(part)) for part in zip(*fresh, *again, strict=True))
        yield [part.float().contiguous(memory_format=torch.channels_last) for part in parts]


if __name__ == "__main__":
    train_as_told(
        __doc__,
        "glare",
        lambda: UNet(INPUTS, _WIDTHS, 3),
        _batches,
        losses,
        inputs=INPUTS,
        steps=9000,
    )

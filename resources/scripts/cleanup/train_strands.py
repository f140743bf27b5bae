"""Train the strand network, and write resources/models/strands.onnx.

    python -m resources.scripts.cleanup.train_strands DATA WORK

It needs `resources.scripts.cleanup.pictures`, and goes on from the checkpoint in WORK.
"""

from collections.abc import Iterator
from pathlib import Path

from torch import Tensor
from torch.nn import functional

from engine.scene.strand_planes import INPUTS, LOOSE, MATTE, OUTPUTS
from resources.scripts.cleanup.hair_planting import HairPlanter
from resources.scripts.training import pooled_batches, train_as_told
from resources.scripts.unet import UNet

_SIDE = 80
_WIDTHS = 28, 40, 56


class StrandNet(UNet):
    def __init__(self) -> None:
        super().__init__(INPUTS, _WIDTHS, OUTPUTS)

    def forward(self, given: Tensor) -> Tensor:
        return 0.3 * super().forward(given)


def losses(output: Tensor, answer: Tensor, weights: Tensor) -> dict[str, Tensor]:
    """A trace of a hair shows along its length, so the error's local mean counts too."""

    def cost(error: Tensor, bend: float) -> Tensor:
        return (error.square() + bend**2).sqrt().sub(bend).mean()

    error = (output[:, LOOSE] - answer[:, LOOSE]) * weights[:, :1]
    # Most of a matte is 0 or 1, and going past those does no harm.
    matte, wanted = output[:, MATTE], answer[:, MATTE]
    matte = matte.where((matte > 0) | (wanted > 0.005), 0).where((matte < 1) | (wanted < 0.995), 1)
    return {
        "loose": 60 * cost(error, 0.03),
        "trace": 40 * cost(functional.avg_pool2d(error, 4), 0.01),
        "matte": 12 * cost((matte - wanted) * weights[:, 1], 0.05),
    }


def _batches(_data: Path, work: Path, seed: int) -> Iterator[list[Tensor]]:
    planter = HairPlanter(work, seed)
    return pooled_batches(planter.rng, planter.example, [_SIDE])


if __name__ == "__main__":
    train_as_told(__doc__, "strands", StrandNet, _batches, losses, inputs=INPUTS, steps=21000)

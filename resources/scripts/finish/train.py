"""Train the finishing network, and write resources/models/finish.onnx.

    python -m resources.scripts.finish.train DATA WORK

It needs the skins of `resources.scripts.marks.skins`, and goes on from the checkpoint in WORK.
"""

from collections.abc import Iterator
from pathlib import Path

import torch
from torch import Tensor
from torch.nn import functional

from engine.core.arrays import Floats
from engine.tools.evening import planes
from resources.scripts.finish.planting import Planter
from resources.scripts.marks.stamps import log_uniform
from resources.scripts.training import pooled_batches, train_as_told
from resources.scripts.unet import UNet

_WIDTHS = 32, 48, 64
_SCALES = {96: (1.9, planes.FINEST), 72: (1.2, 1.9), 48: (0.7, 1.2)}  # px/mm, by a patch's side
_SIDES = 96, 96, 96, 72, 48
# Light and colour are predicted apart: darkness, redness and yellowness.
_TO_OPPONENT = torch.tensor([[0.3, 0.6, 0.1], [-1, 1, 0], [0, -1, 1]])
_UNITS = torch.tensor([0.15, 0.06, 0.05])  # density, for an output of 1
_COSTS = torch.tensor([1.0, 1.5, 1.0])  # a speck of the wrong colour shows more than one of light


class FinishNet(UNet):
    """It sees about 140 pixels."""

    def __init__(self) -> None:
        super().__init__(planes.INPUTS, _WIDTHS, planes.PLANES)
        to_density = torch.linalg.inv(_TO_OPPONENT) * _UNITS
        self.register_buffer("to_density", torch.block_diag(to_density, to_density))

    def forward(self, features: Tensor) -> Tensor:
        features = self.features(features)
        weight = (self.to_density @ self.head.weight.reshape(planes.PLANES, -1)).reshape(
            -1, _WIDTHS[0], 1, 1
        )
        bias = (self.to_density @ self.head.bias.reshape(planes.PLANES, -1)).flatten()
        return functional.pixel_shuffle(functional.conv2d(features, weight, bias), 2)


def losses(output: Tensor, answer: Tensor, weights: Tensor) -> dict[str, Tensor]:
    """What is left shows as detail, so the error's finer part counts twice."""
    costs = _TO_OPPONENT * _COSTS[:, None]
    error = functional.conv2d(output - answer, torch.block_diag(costs, costs)[..., None, None])
    broad = functional.interpolate(
        functional.avg_pool2d(error[:, :3], 8), scale_factor=8.0, mode="bilinear"
    )

    def cost(values: Tensor) -> Tensor:
        return 30 * ((values.square() + 0.02**2).sqrt().sub(0.02) * weights).mean()

    return {
        "flaws": cost(error[:, planes.FLAWS]),
        "detail": 1.5 * cost(error[:, planes.FLAWS] - broad),
        "brown": 0.5 * cost(error[:, planes.BROWN]),
    }


def _batches(data: Path, work: Path, seed: int) -> Iterator[list[Tensor]]:
    planter = Planter(data, work, seed)

    def example(side: int) -> list[Floats]:
        made = planter.patch(side, log_uniform(planter.rng, *_SCALES[side]))
        return [made.given, made.answer, made.weights]

    return pooled_batches(planter.rng, example, _SIDES)


if __name__ == "__main__":
    train_as_told(__doc__, "finish", FinishNet, _batches, losses, inputs=planes.INPUTS, steps=13000)

"""Train the network that finds flaws, and write resources/models/evidence.onnx.

    python -m resources.scripts.marks.train_evidence DATA WORK

It goes on from the checkpoint in WORK, if there is one.
"""

from collections.abc import Iterator
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.core.arrays import Floats
from engine.detection import planes
from resources.scripts.marks.planting import Planter
from resources.scripts.marks.stamps import MM, log_uniform
from resources.scripts.training import conv, initialise, pooled_batches, train_as_told

_ZOOMS = {112: (0.75, 1.0), 96: (0.45, 0.75), 64: (0.25, 0.45)}  # by a patch's side in pixels
_SIDES = 112, 112, 112, 96, 96, 64
_HARD = torch.tensor([0, 0, 0, 4.0, 4.0])[:, None, None]  # extra weight of a sure false alarm
_DEPTH_UNIT = 0.25  # density, for an output of 1


class EvidenceNet(nn.Module):
    """A U-Net that starts at half scale, and sees about 160 pixels."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [
                nn.Sequential(
                    nn.Conv2d(planes.INPUTS, 32, 4, 2, 1), nn.ReLU(inplace=True), conv(32, 16)
                ),
                nn.Sequential(conv(16, 32, 2), conv(32, 32)),
                nn.Sequential(conv(32, 48, 2), conv(48, 48)),
                nn.Sequential(conv(48, 64, 2), conv(64, 64), conv(64, 64)),
            ]
        )
        self.narrow = nn.ModuleList(nn.Conv2d(*pair, 1) for pair in ((64, 48), (48, 32), (32, 16)))
        self.up = nn.ModuleList(conv(*pair) for pair in ((48, 48), (32, 32), (16, 32)))
        initialise(self)
        self.head = nn.Conv2d(32, planes.PLANES, 1)
        self.head.bias.data[planes.CHANCES] = -3
        # What a mark is shows only from afar, and the top level is too narrow to carry that.
        self.broad = nn.Conv2d(32, planes.PLANES, 1, bias=False)
        nn.init.zeros_(self.broad.weight)
        units = torch.ones(1, planes.PLANES, 1, 1)
        units[:, planes.CREASE_DEPTH : planes.SPOT_DEPTH.stop] = _DEPTH_UNIT
        self.register_buffer("units", units)

    def forward(self, features: Tensor) -> Tensor:
        skips = []
        for level in self.down:
            features = level(features)
            skips.append(features)
        for narrow, level, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            coarser = features
            features = level(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        broad = functional.interpolate(self.broad(coarser), scale_factor=2.0, mode="bilinear")
        return (self.head(features) + broad) * self.units


def losses(output: Tensor, answer: Tensor, weights: Tensor) -> dict[str, Tensor]:
    chances = planes.CHANCES
    wrong = functional.binary_cross_entropy_with_logits(
        output[:, chances], answer[:, chances], reduction="none"
    )
    wrong = wrong * (1 + _HARD * output[:, chances].detach().sigmoid() * (answer[:, chances] == 0))
    spot, crease, hair, personal, scar = (wrong * weights).mean((0, 2, 3))
    off = functional.smooth_l1_loss(output, answer, beta=0.04, reduction="none")
    on_spots = answer[:, planes.SPOT]
    # Freckles come by the hundred, and would drown the other kinds.
    rarity = (answer[:, planes.KINDS] * torch.tensor([1, 2, 0.35])[:, None, None]).sum(1)
    kinds = functional.cross_entropy(
        output[:, planes.KINDS], answer[:, planes.KINDS], reduction="none"
    )
    unlined = weights[:, 1] * (
        answer[:, planes.CREASE_DEPTH].abs() * 50 >= answer[:, planes.CREASE]
    )
    return {
        "spot": 4 * spot,
        "crease": 3.5 * crease,
        "hair": 4 * hair,
        "personal": 4 * personal,
        "scar": 6 * scar,
        "depth": 12 * (off[:, planes.SPOT_DEPTH].mean(1) * weights[:, 0]).mean(),
        "line depth": 4
        * (off[:, planes.CREASE_DEPTH] * unlined + off[:, planes.HAIR_DEPTH]).mean(),
        "radius": 2 * (off[:, planes.RADIUS] * on_spots).mean(),
        "kind": 4 * (kinds * on_spots * rarity).mean(),
    }


def _batches(data: Path, work: Path, seed: int) -> Iterator[list[Tensor]]:
    planter = Planter(data, work, seed)

    def example(side: int) -> list[Floats]:
        zoom = log_uniform(planter.rng, *_ZOOMS[side])
        made = planter.patch(side, zoom)
        return [planes.network_input(made.density, zoom * MM), made.answer, made.weights]

    return pooled_batches(planter.rng, example, _SIDES)


if __name__ == "__main__":
    train_as_told(
        __doc__, "evidence", EvidenceNet, _batches, losses, inputs=planes.INPUTS, steps=11800
    )

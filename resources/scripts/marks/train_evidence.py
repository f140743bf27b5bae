"""Train the network that finds flaws, and write resources/models/evidence.onnx.

    python -m resources.scripts.marks.train_evidence DATA WORK

It goes on from the checkpoint in WORK, if there is one.
"""

import argparse
import copy
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.core.arrays import Floats
from engine.detection import planes
from resources.scripts.marks.planting import Planter
from resources.scripts.sources import MODELS

_SIDE, _BATCH, _FRESH, _POOL = 112, 12, 4, 1200
_RATE, _PLAIN_RATE = 0.008, 1.5e-3
_WARM_UP, _COOLING = 60, 0.5  # steps, and the share of all steps
_CHECKPOINT = 250  # steps
_DEPTH_UNIT = 0.25  # density, for an output of 1


def _conv(given: int, made: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(nn.Conv2d(given, made, 3, stride, 1), nn.ReLU(inplace=True))


class EvidenceNet(nn.Module):
    """A U-Net that starts at half scale, and sees about 40 mm."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [
                nn.Sequential(nn.Conv2d(5, 32, 4, 2, 1), nn.ReLU(inplace=True), _conv(32, 16)),
                nn.Sequential(_conv(16, 32, 2), _conv(32, 32)),
                nn.Sequential(_conv(32, 48, 2), _conv(48, 48)),
                nn.Sequential(_conv(48, 64, 2), _conv(64, 64), _conv(64, 64)),
            ]
        )
        self.narrow = nn.ModuleList(nn.Conv2d(*pair, 1) for pair in ((64, 48), (48, 32), (32, 16)))
        self.up = nn.ModuleList(_conv(*pair) for pair in ((48, 48), (32, 32), (16, 32)))
        for layer in self.modules():
            if isinstance(layer, nn.Conv2d):
                nn.init.kaiming_normal_(layer.weight, a=0.5)
                nn.init.zeros_(layer.bias)
        self.head = nn.Conv2d(32, planes.PLANES, 1)
        self.head.bias.data[: planes.RADIUS] = -3
        units = torch.ones(1, planes.PLANES, 1, 1)
        units[:, planes.CREASE_DEPTH : planes.SPOT_DEPTH.stop] = _DEPTH_UNIT
        self.register_buffer("units", units)

    def forward(self, features: Tensor) -> Tensor:
        skips = []
        for level in self.down:
            features = level(features)
            skips.append(features)
        for narrow, level, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            features = level(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        return self.head(features) * self.units


def losses(said: Tensor, answer: Tensor, weights: Tensor) -> dict[str, Tensor]:
    chances = slice(planes.RADIUS)
    wrong = functional.binary_cross_entropy_with_logits(
        said[:, chances], answer[:, chances], reduction="none"
    )
    spot, crease, hair = (wrong * weights).mean((0, 2, 3))
    off = functional.smooth_l1_loss(said, answer, beta=0.04, reduction="none")
    on_spots = answer[:, planes.SPOT]
    # Freckles come by the hundred, and would drown the other kinds.
    rarity = (answer[:, planes.KINDS] * torch.tensor([1, 2, 0.35])[:, None, None]).sum(1)
    kinds = functional.cross_entropy(
        said[:, planes.KINDS], answer[:, planes.KINDS], reduction="none"
    )
    unlined = weights[:, 1] * (
        answer[:, planes.CREASE_DEPTH].abs() * 50 >= answer[:, planes.CREASE]
    )
    return {
        "spot": 4 * spot,
        "crease": 2.5 * crease,
        "hair": 4 * hair,
        "depth": 12 * (off[:, planes.SPOT_DEPTH].mean(1) * weights[:, 0]).mean(),
        "line depth": 4
        * (off[:, planes.CREASE_DEPTH] * unlined + off[:, planes.HAIR_DEPTH]).mean(),
        "radius": 2 * (off[:, planes.RADIUS] * on_spots).mean(),
        "kind": 4 * (kinds * on_spots * rarity).mean(),
    }


def _batches(planter: Planter) -> Iterator[list[Tensor]]:
    """Planting costs as much as learning, so a patch is seen a few times, turned over."""
    rng, pool = planter.rng, deque[list[Floats]](maxlen=_POOL)
    while True:
        for example in (planter.patch(_SIDE) for _ in range(_FRESH)):
            pool.append([planes.network_input(example.density), example.answer, example.weights])
        again = [
            [np.flip(part, axis) for part in pool[rng.integers(len(pool))]]
            for axis in rng.choice((1, 2), _BATCH - _FRESH, p=(0.2, 0.8))
        ]
        parts = zip(*islice(reversed(pool), _FRESH), *again, strict=True)
        given, answer, weights = (torch.from_numpy(np.stack(part)) for part in parts)
        yield [given.contiguous(memory_format=torch.channels_last), answer, weights]


def _orthogonal_step(weight: Tensor, momentum: Tensor, rate: float) -> None:
    """Muon: follow the momentum with its singular values evened out, by Newton-Schulz steps."""
    momentum.lerp_(weight.grad, 0.08)
    step = weight.grad.lerp(momentum, 0.92).flatten(1)
    step = step / (step.norm() + 1e-9)
    for _ in range(5):
        gram = step @ step.T
        step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
    weight.data.mul_(1 - 0.03 * rate).sub_(step.view(weight.shape), alpha=rate)
    weight.grad = None


def export(net: nn.Module, path: Path) -> None:
    sides = {2: "height", 3: "width"}
    torch.onnx.export(
        net, (torch.zeros(1, 5, 64, 64),), path, input_names=["skin"], output_names=["planes"],
        dynamic_axes={"skin": sides, "planes": {2: "rows", 3: "columns"}},
        opset_version=17, dynamo=False,
    )  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder that holds wrinkle-masks/")
    parser.add_argument("work", type=Path, help="folder that holds skins/")
    parser.add_argument("--steps", type=int, default=6500)
    parser.add_argument("--output", type=Path, default=MODELS / "evidence.onnx")
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    net = EvidenceNet().to(memory_format=torch.channels_last)
    average, first, checkpoint = copy.deepcopy(net), 0, args.work / "evidence.pt"
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        net.load_state_dict(saved["net"])
        average.load_state_dict(saved["average"])
        first = saved["step"]
    momenta = {w: torch.zeros_like(w) for w in net.parameters() if w.dim() == 4 and w.shape[2] > 1}
    plain = torch.optim.Adam([w for w in net.parameters() if w not in momenta], betas=(0.9, 0.98))
    batches, history = _batches(Planter(args.data, args.work, seed=first)), []

    for step in range(first + 1, args.steps + 1):
        pace = min((step - first) / _WARM_UP, 1, 0.02 + (1 - step / args.steps) / _COOLING)
        given, answer, weights = next(batches)
        parts = losses(net(given), answer, weights)
        torch.stack(list(parts.values())).sum().backward()
        nn.utils.clip_grad_norm_(net.parameters(), 2.0)
        for weight, momentum in momenta.items():
            _orthogonal_step(weight, momentum, _RATE * pace)
        plain.param_groups[0]["lr"] = _PLAIN_RATE * pace
        plain.step()
        plain.zero_grad()
        for slow, fast in zip(average.parameters(), net.parameters(), strict=True):
            slow.data.lerp_(fast.data, max(0.01, 1 / step))
        history.append([part.item() for part in parts.values()])
        if step % _CHECKPOINT == 0 or step == args.steps:
            means = zip(parts, np.mean(history[-_CHECKPOINT:], axis=0), strict=True)
            print(step, *(f"{name} {mean:.4f}" for name, mean in means), sep="  ", flush=True)
            state = {"net": net.state_dict(), "average": average.state_dict(), "step": step}
            torch.save(state, checkpoint)
            export(average, args.output)


if __name__ == "__main__":
    main()

"""The loop that trains our convolutional networks, with checkpoints."""

import argparse
import copy
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from engine.core.arrays import Floats
from engine.core.memory import tune_allocator
from resources.scripts.sources import MODELS

_RATE, _PLAIN_RATE = 0.008, 1.5e-3
_WARM_UP, _COOLING = 60, 0.5  # steps, and the share of all steps
_CHECKPOINT = 250  # steps
_BATCH, _FRESH, _POOL = 12, 3, 1500

Losses = Callable[..., dict[str, Tensor]]


def conv(given: int, made: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(nn.Conv2d(given, made, 3, stride, 1), nn.ReLU(inplace=True))


def initialise(net: nn.Module) -> None:
    for layer in net.modules():
        if isinstance(layer, nn.Conv2d):
            nn.init.kaiming_normal_(layer.weight, a=0.5)
            nn.init.zeros_(layer.bias)


def pooled_batches(
    rng: Generator, example: Callable[[int], list[Floats]], sides: Sequence[int]
) -> Iterator[list[Tensor]]:
    """Yield batches of one of the `sides` each. An example's parts are (channels, H, W).

    Planting costs as much as learning, so a patch is seen a few times, turned over.
    """
    pools: dict[int, deque[list[Floats]]] = defaultdict(lambda: deque(maxlen=_POOL))
    while True:
        side = sides[int(rng.integers(len(sides)))]
        fresh = [example(side) for _ in range(_FRESH)]
        (pool := pools[side]).extend(fresh)
        again = [
            [np.flip(part, axis) for part in pool[rng.integers(len(pool))]]
            for axis in rng.choice((1, 2), _BATCH - _FRESH, p=(0.3, 0.7))
        ]
        parts = (torch.from_numpy(np.stack(part)) for part in zip(*fresh, *again, strict=True))
        yield [part.contiguous(memory_format=torch.channels_last) for part in parts]


def train_as_told(
    description: str | None,
    model: str,
    make_net: Callable[[], nn.Module],
    batches: Callable[[Path, Path, int], Iterator[list[Tensor]]],
    losses: Losses,
    *,
    inputs: int,
    steps: int,
) -> None:
    """Read a script's command line, and train. `batches` takes its two folders and a seed."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="folder that holds wrinkle-masks/")
    parser.add_argument("work", type=Path, help="folder that holds skins/")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--output", type=Path, default=MODELS / f"{model}.onnx")
    args = parser.parse_args()
    torch.manual_seed(0)
    _train(
        make_net(),
        partial(batches, args.data, args.work),
        losses,
        args.steps,
        args.work / f"{model}.pt",
        lambda net: _export(net, inputs, args.output),
    )


def _train(
    net: nn.Module,
    batches: Callable[[int], Iterator[list[Tensor]]],
    losses: Losses,
    steps: int,
    checkpoint: Path,
    export: Callable[[nn.Module], None],
) -> None:
    """Go on from `checkpoint`, if there is one, and `export` the weights' running mean.

    `batches` takes a seed. `losses` takes the answer to a batch's first part, and its other parts.
    """
    tune_allocator()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    net = net.to(memory_format=torch.channels_last)
    average, first = copy.deepcopy(net), 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        net.load_state_dict(saved["net"])
        average.load_state_dict(saved["average"])
        first = saved["step"]
    momenta = {w: torch.zeros_like(w) for w in net.parameters() if w.dim() == 4 and w.shape[2] > 1}
    plain = torch.optim.Adam([w for w in net.parameters() if w not in momenta], betas=(0.9, 0.98))
    history = []

    for step, (given, *wanted) in zip(range(first + 1, steps + 1), batches(first), strict=False):
        pace = min((step - first) / _WARM_UP, 1, 0.02 + (1 - step / steps) / _COOLING)
        parts = losses(net(given), *wanted)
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
        if step % _CHECKPOINT == 0 or step == steps:
            means = zip(parts, np.mean(history[-_CHECKPOINT:], axis=0), strict=True)
            print(step, *(f"{name} {mean:.4f}" for name, mean in means), sep="  ", flush=True)
            state = {"net": net.state_dict(), "average": average.state_dict(), "step": step}
            torch.save(state, checkpoint)
            export(average)


def _export(net: nn.Module, inputs: int, path: Path) -> None:
    """Write a network that takes one picture of any size. A reader never sees half a file."""
    sides, unfinished = {2: "height", 3: "width"}, path.with_suffix(".part")
    torch.onnx.export(
        net, (torch.zeros(1, inputs, 64, 64),), unfinished, input_names=["skin"],
        output_names=["planes"], dynamic_axes={"skin": sides, "planes": {2: "rows", 3: "columns"}},
        opset_version=17, dynamo=False,
    )  # fmt: skip
    unfinished.replace(path)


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

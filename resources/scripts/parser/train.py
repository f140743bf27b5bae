"""Train the parser. Views and checkpoints are kept in the work folder, so it can be resumed."""

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from engine.core.arrays import Pixels
from engine.core.raster import resize
from engine.scene.parser import PATCH
from engine.scene.parts import PARTS, Part
from resources.scripts.parser.labels import DOUBTFUL, LabelMap, label_maps
from resources.scripts.parser.network import Parser
from resources.scripts.parser.pictures import Picture, pictures
from resources.scripts.parser.views import SIDE, VIEWS, View, random_view
from resources.scripts.sources import MODELS, data_and_work_folders

_HELD_OUT = 12  # every twelfth picture, and as many of the views
_HEAD_STEPS, _DECODER_STEPS = 1000, 1500
_CROP = 6  # patches; the decoder sees no further
_RARE: dict[Part, float] = {"worn": 2.5, "eye": 1.5, "brow": 1.5, "teeth": 1.5, "beard": 1.3}
_WEIGHTS = torch.tensor([_RARE.get(part, 1.0) for part in PARTS])


def view_of(seed: int, every: Sequence[Picture], labels: Sequence[LabelMap], work: Path) -> View:
    kept = work / f"{seed}.view"
    if not kept.exists():
        own = [n for n in range(len(every)) if (n % _HELD_OUT == 0) == (seed % _HELD_OUT == 0)]
        view = random_view([every[n] for n in own], [labels[n] for n in own], seed)
        kept.write_bytes(pickle.dumps(view))
    return pickle.loads(kept.read_bytes())


def _plain_views(picture: Picture, labels: LabelMap) -> list[View]:
    """Cut views from the crops that labelled a picture, whose features cost nothing more."""
    views, pixels, side = [], picture.pixels(), SIDE // PATCH
    for segmentation in picture.segmentations:
        rows, columns = segmentation.features.shape[:2]
        small = resize(pixels[segmentation.box.slices], (rows * PATCH, columns * PATCH))
        nearest = (
            ((np.arange(count * PATCH) + 0.5) * length / (count * PATCH)).astype(int)
            for count, length in zip((rows, columns), segmentation.box.shape, strict=True)
        )
        own = labels[segmentation.box.slices][np.ix_(*nearest)]
        for top, left in (rows // 5, 0), (rows - side, columns - side):
            at = np.s_[top * PATCH :, left * PATCH :]
            features = segmentation.features[top : top + side, left : left + side]
            views.append(View(small[at][:SIDE, :SIDE], own[at][:SIDE, :SIDE], features))
    return views


def _channels_first(arrays: Sequence[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.stack(arrays)).permute(0, 3, 1, 2).float()


def _loss(logits: Tensor, labels: Sequence[LabelMap]) -> Tensor:
    targets = torch.from_numpy(np.stack(labels)).long()
    return functional.cross_entropy(logits, targets, _WEIGHTS, ignore_index=DOUBTFUL)


def _fit(module: torch.nn.Module, loss: Callable[[], Tensor], steps: int, kept: Path) -> None:
    optimiser = torch.optim.AdamW(module.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, steps, pct_start=0.1)
    parts, recent = (module, optimiser, schedule), []
    if kept.exists():
        for each, state in zip(parts, torch.load(kept), strict=True):
            each.load_state_dict(state)
    module.train()
    for step in range(schedule.last_epoch + 1, steps + 1):
        optimiser.zero_grad()
        (value := loss()).backward()
        optimiser.step()
        schedule.step()
        recent.append(value.item())
        if step % 100 == 0:
            print(f"{kept.stem} {step}: {np.mean(recent[-100:]):.3f}", flush=True)
            torch.save([each.state_dict() for each in parts], kept)
    module.eval()


def train(parser: Parser, views: Sequence[View], work: Path) -> None:
    rng = np.random.default_rng(0)

    def head_loss() -> Tensor:
        batch = [views[n] for n in rng.integers(len(views), size=16)]
        _, logits = parser.head(_channels_first([view.features for view in batch]))
        y, x = rng.integers(1, 6, 2)  # any pixel of each cell, so the head learns its mixture
        return _loss(logits, [view.labels[y :: PATCH // 2, x :: PATCH // 2] for view in batch])

    _fit(parser.head, head_loss, _HEAD_STEPS, work / "head.pt")
    with torch.no_grad():
        summaries = [parser.head(_channels_first([view.features]))[0][0].half() for view in views]
    parser.head.requires_grad_(False)

    def decoder_loss() -> Tensor:
        images: list[Pixels] = []
        summary, labels = [], []
        while len(images) < 12:
            index, (y, x) = (
                int(rng.integers(len(views))),
                rng.integers(SIDE // PATCH - _CROP + 1, size=2),
            )
            at = np.s_[y * PATCH : (y + _CROP) * PATCH, x * PATCH : (x + _CROP) * PATCH]
            skin = np.isin(views[index].labels[at], (PARTS.index("face"), PARTS.index("body")))
            if skin.any() or rng.random() < 0.25:  # the skin's edge is what matters
                images.append(views[index].pixels[at])
                labels.append(views[index].labels[at])
                summary.append(
                    summaries[index][:, 2 * y : 2 * (y + _CROP), 2 * x : 2 * (x + _CROP)]
                )
        coarse = torch.stack(summary).float().contiguous(memory_format=torch.channels_last)
        logits = parser.decoder(_channels_first(images) / 255, coarse, parser.head.logits(coarse))
        return _loss(logits, labels)

    _fit(parser.decoder, decoder_loss, _DECODER_STEPS, work / "decoder.pt")


def agreement(parser: Parser, views: Sequence[View]) -> dict[str, float]:
    """Return each part's intersection over union with the labels."""
    count = len(PARTS)
    pairs = np.zeros(count * count)
    for view in views:
        shares = parser(_channels_first([view.pixels]) / 255, _channels_first([view.features]))
        sure = view.labels != DOUBTFUL
        found = shares.numpy().argmax(0)[sure]
        pairs += np.bincount(found * count + view.labels[sure], minlength=count * count)
    table = pairs.reshape(count, count)
    overlap = table.diagonal() / (table.sum(0) + table.sum(1) - table.diagonal())
    return dict(zip(PARTS, overlap.round(2).tolist(), strict=True))


def export(parser: Parser, path: Path) -> None:
    example = torch.zeros(1, 3, SIDE, SIDE), torch.zeros(1, 384, SIDE // PATCH, SIDE // PATCH)
    sizes = {"image": {2: "height", 3: "width"}, "features": {2: "rows", 3: "columns"}}
    torch.onnx.export(
        parser.eval(), example, path, input_names=list(sizes), dynamic_axes=sizes,
        opset_version=17, dynamo=False,
    )  # fmt: skip


def main() -> None:
    data, work = data_and_work_folders(__doc__)
    every = list(pictures(data, work))
    labels = label_maps(every, work)
    views = [view_of(seed, every, labels, work) for seed in range(VIEWS)]
    training = [view for seed, view in enumerate(views) if seed % _HELD_OUT]
    for number, picture in enumerate(every):
        training += _plain_views(picture, labels[number]) if number % _HELD_OUT else []
    torch.manual_seed(0)
    parser = Parser().to(memory_format=torch.channels_last)
    train(parser, training, work)
    export(parser, MODELS / "parser.onnx")
    with torch.no_grad():
        print("On pictures left out:", agreement(parser, views[::_HELD_OUT]))


if __name__ == "__main__":
    main()

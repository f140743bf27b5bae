"""Train the classifier of each spot's kind, and write resources/models/kinds.onnx.

    python -m resources.scripts.marks.train_kinds DATA WORK

It learns from what the shipped evidence network finds on whole planted faces, so train that first.
Those findings are kept in WORK as judged.pt; delete that when the evidence network changes.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.detection.flaws import find_flaws
from engine.detection.spots import CLASSIFIER, candidates
from resources.scripts.marks.planting import FRECKLE, Planter
from resources.scripts.marks.stamps import MM, log_uniform
from resources.scripts.sources import MODELS

_UNKNOWN = -100  # a spot of the face's own: company for the others, but no example
_REACHES = (7, 20, 65)  # mm; the widest is a face
_ZOOMS = 0.27, 1.5  # of the full analysis scale, at which all larger faces are
_WIDTH, _TRAITS = 48, 8
_FACES_IN_A_STEP = 4
_FRECKLED = 120  # freckles
# How far a real spot's looks may be from a planted one's. Blue is the least sure, as a camera's
# saturation drives it to nothing on brown skin.
_DOUBTS = 0.5 * torch.tensor(
    [0.1, 0.35, 0.4, 0.4, 0.4, 0.2, 0.12, 0.25, 0.2, 0.08, 0.3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.2, 0.05]
)
_COSTS = (1.0, 1.3, 0.5)  # of getting a blemish, a mole and a freckle wrong

Face = tuple[Tensor, Tensor, Tensor]  # its spots' looks, places and kinds


class Judge(nn.Module):
    """Each spot has traits. It is judged by its looks, how they differ from the crowd's, and the
    sum of the traits around it.
    """

    def __init__(self, features: int) -> None:
        super().__init__()
        self.alone = nn.Sequential(nn.Linear(features, _WIDTH), nn.SiLU())
        self.traits = nn.Linear(_WIDTH, _TRAITS)
        self.likeness = nn.Linear(features, 4)
        self.output = nn.Sequential(
            nn.Linear(_WIDTH + (len(_REACHES) + 1) * _TRAITS + features, _WIDTH),
            nn.SiLU(),
            nn.Linear(_WIDTH, 3),
        )

    def forward(self, features: Tensor, places: Tensor) -> Tensor:
        alone = self.alone(features)
        clear = torch.sigmoid(4 * features[:, :1] + 1)
        traits = torch.sigmoid(self.traits(alone)) * clear
        apart = _squared_distances(places)
        nearness = [torch.exp(-(apart / (2 * reach**2)).clamp(max=20)) for reach in _REACHES]
        crowd = nearness[-1] @ clear
        oddness = (features * crowd - nearness[-1] @ (features * clear)) / (crowd + 5)
        nearness.append(nearness[-1] / (1 + _squared_distances(self.likeness(features))) ** 2)
        company = [torch.log1p((near @ traits - traits).clamp(min=0)) for near in nearness]
        return functional.log_softmax(self.output(torch.cat([alone, oddness, *company], 1)), 1)


def _squared_distances(points: Tensor) -> Tensor:
    squares = points.square().sum(1, keepdim=True)
    return (squares + squares.T - 2 * points @ points.T).clamp(min=0)


def _face(planter: Planter) -> Face:
    while True:
        zoom = min(log_uniform(planter.rng, *_ZOOMS), 1)
        density, skin, spots = planter.face(zoom)
        found = candidates(find_flaws(density, skin, zoom * MM), skin)
        if not (len(found.points) and len(spots)):
            continue
        apart = np.linalg.norm(found.points[:, None] - spots[:, :2], axis=2)
        apart /= 0.6 * spots[:, 2] + 1.5
        kinds = np.where(apart.min(1) < 1, spots[apart.argmin(1), 3], _UNKNOWN)
        if (kinds >= 0).any():
            places = torch.tensor(found.points / np.float32(zoom * MM))
            return torch.tensor(found.features), places, torch.tensor(kinds).long()


def _another_person(face: Face) -> Face:
    """Make many people of one: thin each kind by its own share, and shift its looks."""
    features, places, kinds = face
    groups = kinds.clamp(min=-1)  # the face's own spots are the last
    shares = 1.6 * torch.rand(4) + 0.15
    # On brown skin, a scatter of brown spots is far more often left by acne than by the sun.
    brownness = (features[:, -4:-1] @ torch.tensor([1, -1.0, 1])).median()
    if (kinds == FRECKLE).sum() < _FRECKLED and torch.rand(()) < (brownness - 2) / 2:
        shares[FRECKLE] = 0
    shifts = torch.randn(4, features.shape[1]) + torch.randn(features.shape[1])
    features = features + _DOUBTS * (shifts[groups] + 0.7 * torch.randn_like(features))
    chosen = torch.rand(len(kinds)) < shares[groups]
    return features[chosen], places[chosen], kinds[chosen]


def _loss(judge: Judge, face: Face) -> Tensor:
    features, places, kinds = _another_person(face)
    outputs = judge(features, places)
    wrong = functional.nll_loss(outputs, kinds, torch.tensor(_COSTS), reduction="none")
    return (wrong * torch.sigmoid(2 * features[:, 0])).sum() / 50  # a faint spot matters less


def _report(judge: Judge, faces: list[Face]) -> None:
    """Print the shares of blemishes, moles and freckles that would be removed."""
    kinds = torch.cat([face[2] for face in faces])
    for name, outputs in (
        ("alone", torch.cat([features[:, 2:5] for features, _, _ in faces])),
        ("in company", torch.cat([judge(features, places) for features, places, _ in faces])),
    ):
        removed = [(outputs.softmax(1)[kinds == kind, 0] > 0.5).float().mean() for kind in range(3)]
        print(name, *(f"{share:.2f}" for share in removed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder that holds wrinkle-masks/")
    parser.add_argument("work", type=Path, help="folder that holds skins/")
    parser.add_argument("--faces", type=int, default=450)
    parser.add_argument("--steps", type=int, default=2500)
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    if not (kept := args.work / "judged.pt").exists():
        planter = Planter(args.data, args.work, seed=0)
        torch.save([_face(planter) for _ in range(args.faces)], kept)
    faces = torch.load(kept)
    held_out, faces = faces[: len(faces) // 10], faces[len(faces) // 10 :]

    judge = Judge(faces[0][0].shape[1])
    optimiser = torch.optim.AdamW(judge.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.01, total_steps=args.steps)
    for _ in range(args.steps):
        for index in torch.randint(len(faces), (_FACES_IN_A_STEP,)).tolist():
            _loss(judge, faces[index]).backward()
        optimiser.step()
        optimiser.zero_grad()
        schedule.step()
    _report(judge, held_out)
    names = ["looks", "places", "kinds"]
    torch.onnx.export(
        judge, faces[0][:2], MODELS / f"{CLASSIFIER}.onnx", input_names=names[:2],
        output_names=names[2:], dynamic_axes={name: {0: "spots"} for name in names},
        opset_version=17, dynamo=False,
    )  # fmt: skip


if __name__ == "__main__":
    main()

"""The small U-Net that our picture-to-picture networks share."""

from collections.abc import Sequence
from itertools import pairwise

from torch import Tensor, nn
from torch.nn import functional

from resources.scripts.training import conv, initialise


class UNet(nn.Module):
    """It works on blocks of 2 × 2 pixels, and halves them again for each further width."""

    def __init__(self, inputs: int, widths: Sequence[int], outputs: int) -> None:
        super().__init__()
        first = nn.Sequential(nn.Conv2d(inputs, widths[0], 4, 2, 1), nn.ReLU(inplace=True))
        levels = [nn.Sequential(first, conv(widths[0], widths[0]))]
        levels += [nn.Sequential(conv(a, b, 2), conv(b, b)) for a, b in pairwise(widths)]
        levels[-1].append(conv(widths[-1], widths[-1]))
        self.down = nn.ModuleList(levels)
        self.narrow = nn.ModuleList(nn.Conv2d(a, b, 1) for a, b in pairwise(widths[::-1]))
        self.up = nn.ModuleList(conv(width, width) for width in widths[-2::-1])
        initialise(self)
        self.head = nn.Conv2d(widths[0], 4 * outputs, 1)
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)

    def features(self, given: Tensor) -> Tensor:
        skips = []
        for level in self.down:
            given = level(given)
            skips.append(given)
        for narrow, level, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            given = level(functional.interpolate(narrow(given), scale_factor=2.0) + skip)
        return given

    def forward(self, given: Tensor) -> Tensor:
        return functional.pixel_shuffle(self.head(self.features(given)), 2)

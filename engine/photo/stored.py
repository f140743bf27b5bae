"""A picture as a file holds it: what each format reads and writes."""

from dataclasses import dataclass, field
from typing import Literal

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.photo.colour import ColourSpace
from engine.photo.metadata import Metadata
from engine.recipe import Crop

Model = Literal["grey", "rgb", "cmyk", "lab"]
CHANNELS: dict[Model, int] = {"grey": 1, "rgb": 3, "cmyk": 4, "lab": 3}

MAX_MEGAPIXELS = 300
DAMAGED = "the file is damaged or cut short"


@dataclass(frozen=True)
class Sensor:
    """What it takes to develop the samples of a raw file."""

    baseline: float  # stops from the sensor's limit at white to a normal exposure
    checksum: int
    crop: Box  # the camera's, in the samples
    user_crop: Crop | None = None  # the photographer's, in shares of that


@dataclass(frozen=True, eq=False)
class Stored:
    """In CMYK 0 is no ink. In Lab, a and b are offset by half their range."""

    samples: Pixels  # (H, W, C): the model's channels, then alpha if there is one
    model: Model
    icc: bytes | None = None
    metadata: Metadata = field(default_factory=Metadata)
    orientation: int = 1  # as EXIF counts them
    turned: bool = False  # the decoder has applied `orientation` already
    premultiplied: bool = False
    selections: bool = False  # the channels after the model's are not alpha; TIFF only
    lossless: bool = False  # of the formats that have the choice
    space: ColourSpace | None = None  # stated otherwise than by `icc`, over which it wins
    sensor: Sensor | None = None  # a raw file's; its samples are linear
    notices: tuple[str, ...] = ()

    @property
    def colour(self) -> Pixels:
        return self.samples[..., : CHANNELS[self.model]]

    @property
    def alpha(self) -> Pixels | None:
        channels = CHANNELS[self.model]
        has_alpha = self.samples.shape[2] > channels and not self.selections
        return self.samples[..., channels] if has_alpha else None

    @property
    def only_for_tiff(self) -> bool:
        return self.premultiplied or self.selections


def check_size(width: int, height: int) -> None:
    """Refuse a picture from its header, before memory is spent on it."""
    if width < 1 or height < 1:
        raise RetouchError(f"{DAMAGED}.")
    if width * height > MAX_MEGAPIXELS * 10**6:
        raise RetouchError(
            f"it has {width} × {height} pixels, and the limit is {MAX_MEGAPIXELS} megapixels."
        )


def thumbnail_step(width: int, height: int, size: int | None) -> int:
    """Return a step that leaves enough samples to average a smooth thumbnail from."""
    return 1 if size is None else max(min(max(width, height) // (4 * size), width, height), 1)

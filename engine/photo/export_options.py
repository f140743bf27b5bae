"""How a photo is to be exported. The command line imports this, so it loads no image library."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta

from engine.core.errors import RetouchError
from engine.recipe import Frozen

Format = Literal["jpeg", "png", "tiff", "webp", "avif", "jxl", "psd"]
Place = Literal["top-left", "top-right", "centre", "bottom-left", "bottom", "bottom-right"]
Percent = Annotated[int, Meta(ge=1, le=100)]


@dataclass(frozen=True)
class OutputFormat:
    label: str
    suffixes: tuple[str, ...]  # the first is the one that we give
    depths: tuple[int, ...]
    models: tuple[str, ...]
    longest_side: int
    lossy: bool = False
    alpha: bool = True
    paths: bool = True  # whether it has a place for Photoshop's


FORMATS: dict[Format, OutputFormat] = {
    "jpeg": OutputFormat(
        "JPEG", (".jpg", ".jpeg", ".jpe"), (8,), ("grey", "rgb", "cmyk"), 65500, True, alpha=False
    ),
    "png": OutputFormat("PNG", (".png",), (8, 16), ("grey", "rgb"), 10**7),
    "tiff": OutputFormat(
        "TIFF", (".tif", ".tiff"), (8, 16, 32), ("grey", "rgb", "cmyk", "lab"), 10**7
    ),
    "webp": OutputFormat("WebP", (".webp",), (8,), ("rgb",), 16383, lossy=True, paths=False),
    "avif": OutputFormat("AVIF", (".avif",), (8, 16), ("rgb",), 16384, lossy=True, paths=False),
    "jxl": OutputFormat(
        "JPEG XL", (".jxl",), (8, 16), ("grey", "rgb"), 10**7, lossy=True, paths=False
    ),
    "psd": OutputFormat("Layered PSD", (".psd",), (8, 16), ("grey", "rgb", "cmyk", "lab"), 30000),
}
COLOUR_SPACES = {
    "source": "Same as the photo",
    "srgb": "sRGB",
    "adobe-rgb": "Adobe RGB",
    "display-p3": "Display P3",
    "prophoto": "ProPhoto RGB",
}
SHARPENING = {"none": "None", "screen": "For the screen", "print": "For print"}
WATERMARK_PLACES = {place: place.replace("-", " ").capitalize() for place in get_args(Place)}
DEFAULT_QUALITY = 95
RATIOS = ("1:1", "4:5", "5:7", "3:4", "2:3", "7:9", "9:16", "5:4", "7:5", "4:3", "3:2", "16:9")
FRAMING_FIELDS = ("crop", "head", "eye_line")
_LONGEST_RATIO = 20

NAME_TOKEN = re.compile(r"\{(name|number|date)\}")
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|]')


class ExportOptions(Frozen, frozen=True, kw_only=True):
    format: Format | None = None  # None: by the target's suffix, or else like the source
    content: Literal["photo", "mask", "sheet", "ages"] = "photo"
    quality: Percent | None = None  # WebP and JPEG XL are lossless at 100
    depth: Literal[8, 16, 32] | None = None  # None: the source's, or the deepest there is
    colour_space: Literal["source", "srgb", "adobe-rgb", "display-p3", "prophoto"] = "source"
    long_edge: Annotated[int, Meta(ge=1)] | None = None  # pixels; never enlarges
    metadata: Literal["all", "no-location", "none"] = "all"
    name: str = "{name}"
    overwrite: bool = False
    sharpen: Literal["none", "screen", "print"] = "none"  # at the exported size
    watermark_text: str | None = None
    watermark_picture: str | None = None  # its path
    watermark_place: Place = "bottom-right"
    watermark_size: Percent = 20  # its longer side, against the export's
    watermark_opacity: Percent = 60
    crop: str | None = None  # width to height, as in "4:5"
    head: Percent | None = None  # from chin to crown, against the height
    eye_line: Percent | None = None  # from the top; None goes by `head`

    @property
    def crops(self) -> bool:
        return bool(self.crop or self.head)

    @property
    def ratio(self) -> float | None:
        return None if self.crop is None else ratio_of(self.crop)

    @property
    def has_watermark(self) -> bool:
        return bool(self.watermark_picture or (self.watermark_text or "").strip())

    @property
    def keeps_metadata(self) -> bool:
        return self.content == "photo" and self.metadata != "none"

    def check(self) -> None:
        """Raise `RetouchError` if no photo could be exported this way."""
        try:
            msgspec.convert(msgspec.structs.asdict(self), ExportOptions)
        except (msgspec.ValidationError, UnicodeError) as error:
            raise RetouchError(f"The export options are not valid: {error}.") from error
        plain = NAME_TOKEN.sub("x", self.name)
        if unknown := re.search(r"\{[^}]*\}", plain):
            raise RetouchError(f"The name has {unknown[0]}. Use {{name}}, {{number}} or {{date}}.")
        if forbidden := _NOT_IN_NAMES.search(plain):
            raise RetouchError(f"A file name cannot contain {forbidden[0]!r}.")
        if not plain.strip() or plain.startswith("."):
            raise RetouchError("The name cannot be empty or start with a dot.")
        if self.watermark_text and self.watermark_picture:
            raise RetouchError("A watermark is a text or a picture, not both.")
        if re.search("[\0\ud800-\udfff]", self.watermark_text or ""):
            raise RetouchError("The watermark's text is not valid Unicode.")
        if self.watermark_picture and not os.path.isfile(self.watermark_picture):  # noqa: PTH113
            raise RetouchError(f"There is no watermark picture {self.watermark_picture}.")
        if self.crop is not None:
            ratio_of(self.crop)
        if self.eye_line and not self.head:
            raise RetouchError("An eye line needs the head's share of the height too.")
        if self.format is not None:
            self._check_format(self.format)

    def format_for(self, target: Path) -> Format:
        """Return the format of `target`, having checked that it suits these options."""
        by_suffix = format_of_suffix(target)
        chosen = self.format or by_suffix
        if chosen is None:
            suffixes = ", ".join(output.suffixes[0] for output in FORMATS.values())
            raise RetouchError(f"Cannot write {target}: its name must end in one of {suffixes}.")
        if by_suffix not in (None, chosen):
            raise RetouchError(
                f"Cannot write {target}: that is no name for {FORMATS[chosen].label}."
            )
        self._check_format(chosen)
        return chosen

    def _check_format(self, chosen: Format) -> None:
        output = FORMATS[chosen]
        if self.depth is not None and self.depth not in output.depths:
            raise RetouchError(f"{output.label} cannot hold {self.depth} bits. Choose TIFF.")
        if chosen == "psd" and self.content != "photo":
            raise RetouchError("Such a picture has no layers. Choose another format than PSD.")


def ratio_of(text: str) -> float:
    """Return the width over the height of a text such as "4:5", "3.5x4.5" or "8 × 10"."""
    found = re.fullmatch(r"\s*(\d{1,6}(?:\.\d+)?)\s*[:x×/]\s*(\d{1,6}(?:\.\d+)?)\s*", text.lower())
    width, height = map(float, found.groups()) if found else (0, 0)
    if not (height and 1 / _LONGEST_RATIO <= width / height <= _LONGEST_RATIO):
        raise RetouchError(
            f"The crop {text!r} is not a ratio of width to height such as 4:5, "
            f"from 1:{_LONGEST_RATIO} to {_LONGEST_RATIO}:1."
        )
    return width / height


def format_of_suffix(path: Path) -> Format | None:
    suffix = path.suffix.lower()
    return next((key for key, output in FORMATS.items() if suffix in output.suffixes), None)

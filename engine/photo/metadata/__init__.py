"""What a file says about its photo: EXIF, XMP, IPTC and plain text."""

from dataclasses import dataclass

from engine.photo.metadata.exif import Exif
from engine.photo.metadata.extras import Extra
from engine.photo.metadata.photoshop import Resource


@dataclass(frozen=True)
class Metadata:
    exif: Exif | None = None
    xmp: bytes = b""
    iptc: bytes = b""  # IIM records
    dpi: tuple[float, float] | None = None
    texts: tuple[tuple[str, str], ...] = ()  # PNG's keywords and texts; JPEG has only "Comment"
    resources: tuple[Resource, ...] = ()  # Photoshop's paths and copyright flag
    extras: frozenset[Extra] = frozenset()  # what else the file holds

    def __post_init__(self) -> None:
        if self.dpi and not all(1 <= value < 2**15 for value in self.dpi):  # no format holds more
            object.__setattr__(self, "dpi", None)

    @property
    def orientation(self) -> int:
        return self.exif.orientation if self.exif else 1

    @property
    def adobe_rgb(self) -> bool:
        return self.exif is not None and self.exif.adobe_rgb

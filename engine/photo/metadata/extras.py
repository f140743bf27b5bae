"""What a file may hold besides its picture, and no export carries."""

from enum import Enum


class Extra(Enum):
    """Each value ends the sentence "The export leaves out …"."""

    LAYERS = "the layers, and holds the flattened picture"
    GAIN_MAP = "the HDR gain map, so it has the standard dynamic range"
    CREDENTIALS = "the content credentials, which vouch only for the original"
    DEPTH_MAP = "the depth map and portrait mattes"
    MOTION = "the motion clip"
    HIDDEN_COPY = "an unretouched copy of the picture that was hidden in the metadata"
    MORE_PICTURES = "all pages, frames or pictures of the file but the first"
    CHANNELS = "the saved selections and other spare channels"
    TRANSPARENCY = "the transparency, and lays the picture on white"
    PATHS = "Photoshop's paths"
    PANORAMA = "the panorama tags, which a turned or straightened picture does not fit"
    DAMAGED_XMP = "the XMP metadata, which is damaged"
    LARGE_EXIF = "the largest EXIF values, since a JPEG holds only 64 KB of them"

    @property
    def notice(self) -> str:
        return f"The export leaves out {self.value}."

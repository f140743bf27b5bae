"""Turning a picture as its EXIF orientation says, and back."""

from engine.core.arrays import Pixels
from engine.photo.vips import to_image, to_samples

_TURNS = {2: 0, 3: 180, 4: 180, 5: 90, 6: 90, 7: 270, 8: 270}
"""Degrees clockwise that make each orientation upright, before any mirroring."""
_MIRRORED = (2, 4, 5, 7)


def upright(samples: Pixels, orientation: int) -> Pixels:
    if orientation not in _TURNS:
        return samples
    image = to_image(samples).rot(f"d{_TURNS[orientation]}")
    return to_samples(image.fliphor() if orientation in _MIRRORED else image)


def as_stored(samples: Pixels, orientation: int) -> Pixels:
    """Undo `upright`. Every turn but the two quarter ones is its own inverse."""
    return upright(samples, {6: 8, 8: 6}.get(orientation, orientation))

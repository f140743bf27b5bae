"""Where a point of the stored picture lies in an export, so that tags can follow it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.photo.frame import ORIENTATIONS, Framing, Matrix, Size, mapped


@dataclass(frozen=True)
class ExportGeometry:
    """Shares run from 0 to 1 across a picture. Sizes are (width, height)."""

    framing: Framing  # on the upright photo
    shown: Size  # of the frame, once it is shrunk
    turn: int = 1  # the EXIF orientation that made the photo upright
    orientation: int = 1  # the one that the export's samples lie in, for a viewer to apply

    @cached_property
    def source(self) -> Size:
        return _as_stored(self.framing.source, self.turn)

    @cached_property
    def size(self) -> Size:
        return _as_stored(self.shown, self.orientation)

    @property
    def moves(self) -> bool:
        return self.size != self.source or not np.array_equal(self._matrix, np.eye(3))

    @property
    def scale(self) -> float:
        return max(self.shown) / max(self.framing.size)

    @cached_property
    def _matrix(self) -> Matrix:
        upright = Framing(ORIENTATIONS[self.turn], self.source).matrix
        shrinking = np.diag([*np.divide(self.shown, self.framing.size), 1])
        viewing = Framing(ORIENTATIONS[self.orientation], self.size).matrix
        return np.asarray(np.linalg.inv(viewing) @ shrinking @ self.framing.matrix @ upright)

    def sides(self, width: float, height: float) -> tuple[float, float]:
        quarters = sum(ORIENTATIONS[each].turns for each in (self.turn, self.orientation))
        return (height, width) if (quarters + self.framing.frame.turns) % 2 else (width, height)

    def pixel(self, x: float, y: float) -> tuple[float, float]:
        x, y = mapped(self._matrix, (x, y)).tolist()
        return x, y

    def share(self, x: float, y: float) -> tuple[float, float]:
        x, y = self.pixel(x * self.source[0], y * self.source[1])
        return x / self.size[0], y / self.size[1]

    def box(
        self, x: float, y: float, width: float, height: float, *, in_pixels: bool = False
    ) -> tuple[float, float, float, float] | None:
        """Move a box's centre and sides. It stays upright, and is cut to a crop.

        Return None if its centre is cropped away.
        """
        before, after = ((1, 1), (1, 1)) if in_pixels else (self.source, self.size)
        centre = np.array(self.pixel(x * before[0], y * before[1]))
        half = np.array(self.sides(width * before[0], height * before[1])) * self.scale / 2
        start, end = centre - half, centre + half
        if self.framing.frame.crop or self.framing.frame.angle:
            if np.any(centre < 0) or np.any(centre > self.size):
                return None
            start, end = np.maximum(start, 0), np.minimum(end, self.size)
        x, y, width, height = (np.array([(start + end) / 2, end - start]) / after).ravel().tolist()
        return x, y, width, height

    def subject_area(self, numbers: tuple[int, ...]) -> list[int] | None:
        """EXIF gives a centre, and then nothing, a diameter, or a width and a height."""
        x, y, *extent = numbers[:4]
        width, height = extent if len(extent) == 2 else (0, 0)
        box = self.box(x, y, width, height, in_pixels=True)
        moved = box and (box if len(extent) == 2 else (*box[:2], *(d * self.scale for d in extent)))
        return [min(max(round(value), 0), 65535) for value in moved] if moved else None


def _as_stored(size: Size, orientation: int) -> Size:
    return (size[1], size[0]) if ORIENTATIONS[orientation].turns % 2 else size

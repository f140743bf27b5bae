"""Where a point of the stored picture lies in an export, so that tags can follow it."""

from dataclasses import dataclass

_TRANSPOSED = (5, 6, 7, 8)
_FLIPPED_ACROSS = (2, 3, 6, 7)
_FLIPPED_DOWN = (3, 4, 7, 8)


@dataclass(frozen=True)
class Placement:
    """Shares run from 0 to 1 across a picture. Sizes are (width, height)."""

    size: tuple[int, int]  # of the export
    full_size: tuple[int, int]  # what that would be, had it not been shrunk
    turn: int = 1  # the EXIF orientation that was applied to the pixels
    orientation: int = 1  # the one that a viewer must still apply

    @property
    def moves(self) -> bool:
        return self.turn != 1 or self.size != self.full_size

    @property
    def scale(self) -> float:
        return max(self.size) / max(self.full_size)

    def sides(self, width: float, height: float) -> tuple[float, float]:
        return (height, width) if self.turn in _TRANSPOSED else (width, height)

    def share(self, x: float, y: float) -> tuple[float, float]:
        x, y = self.sides(x, y)
        return (
            1 - x if self.turn in _FLIPPED_ACROSS else x,
            1 - y if self.turn in _FLIPPED_DOWN else y,
        )

    def pixel(self, x: float, y: float) -> tuple[float, float]:
        stored_width, stored_height = self.sides(*self.full_size)
        x, y = self.share(x / stored_width, y / stored_height)
        return x * self.size[0], y * self.size[1]

    def subject_area(self, numbers: tuple[int, ...]) -> list[int]:
        """EXIF gives a centre, and then nothing, a diameter, or a width and a height."""
        x, y, *extent = numbers
        lengths = self.sides(*extent) if len(extent) == 2 else extent
        moved = [*self.pixel(x, y), *(length * self.scale for length in lengths)]
        return [min(max(round(value), 0), 65535) for value in moved]

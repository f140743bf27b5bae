"""Choosing which photos of the shoot are shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from retouch_gui.document.state.document import Document

KINDS: dict[str, Callable[[Document], object]] = {
    "All photos": lambda photo: True,
    "Not rejected": lambda photo: not photo.rejected,
    "Rejected": lambda photo: photo.rejected,
    "Retouched": lambda photo: photo.retouched,
    "Not retouched": lambda photo: not (photo.retouched or photo.left_untouched),
    "Left untouched": lambda photo: photo.left_untouched,
    "Edited": lambda photo: photo.edited,
    "Not edited": lambda photo: not photo.edited,
    "Exported": lambda photo: photo.delivery,
    "Not exported": lambda photo: not photo.delivery,
    "Changed since export": lambda photo: photo.delivery == "changed",
    "With a face": lambda photo: photo.faces,
    "No face": lambda photo: photo.faces == 0,
    "Closed eyes or soft": lambda photo: photo.has_closed_eyes or photo.is_soft,
    "Unreadable": lambda photo: photo.problem,
}


@dataclass(frozen=True)
class Filter:
    kind: str = "All photos"
    least_stars: int = 0
    most_stars: int = 5
    person: str | None = None  # their id

    def of(self, person: str | None) -> "Filter":
        return replace(self, person=person)

    def passes(self, photo: Document) -> bool:
        if self.person is not None and self.person not in photo.person_ids:
            return False
        return self.least_stars <= photo.rating <= self.most_stars and bool(KINDS[self.kind](photo))

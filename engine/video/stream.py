"""Run the pigment sliders over a stream of frames."""

from collections.abc import Generator, Iterable

from engine.core.arrays import Pixels
from engine.core.threads import read_ahead
from engine.photo.photo import Photo
from engine.recipe import Look
from engine.video.face_filter import FaceFilter
from engine.video.tracking import Tracker


class PigmentStream:
    """Iterate over it for the edited 8-bit sRGB frames."""

    def __init__(self, frames: Iterable[Pixels], look: Look) -> None:
        self._frames, self._look = frames, look
        self.saw_face = False

    def __iter__(self) -> Generator[Pixels, None, None]:
        tracker = Tracker()
        filters: dict[int, FaceFilter] = {}
        photos = map(Photo, self._frames)
        for photo, faces in read_ahead((photo, tracker.track(photo)) for photo in photos):
            self.saw_face |= bool(faces)
            filters = {number: filters.get(number) or self._new_filter() for number in faces}
            result = photo.pixels.copy()
            for number, face in faces.items():
                filters[number].apply(photo, face, result)
            yield result

    def _new_filter(self) -> FaceFilter:
        return FaceFilter({"melanin": self._look.melanin, "haemoglobin": self._look.redness})

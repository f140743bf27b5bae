"""Run the pigment sliders over a stream of frames."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from engine.arrays import Pixels
from engine.photo.photo import Photo
from engine.recipe import Look
from engine.video.face_filter import FaceFilter
from engine.video.tracking import Tracker

T = TypeVar("T")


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


def read_ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """Make each next item on another thread while this one is in use."""

    def take() -> list[T]:
        return list(islice(items, 1))

    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(take)
        while taken := coming.result():
            coming = worker.submit(take)
            yield taken[0]

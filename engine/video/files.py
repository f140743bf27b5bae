"""Reading clips and cameras, and writing clips. OpenCV carries no sound."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import cv2

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.raster import whole_blocks
from engine.storage.atomic import atomic_path
from engine.video.colour_tag import tag_colours

CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".avi": "MJPG", ".mkv": "FFV1"}

_USUAL_RATE = 30.0
_COUNT_SLACK = 0.9  # containers only estimate their number of frames


class Source:
    """A clip, or for a number a camera. Iterate over it once for its RGB frames."""

    def __init__(self, origin: Path | int) -> None:
        if isinstance(origin, int):
            self.name, self._capture = f"camera {origin}", cv2.VideoCapture(origin)
        elif not origin.is_file():
            raise RetouchError(f"Cannot read {origin}: there is no such file.")
        else:
            # An absolute path cannot be taken for one of FFmpeg's protocols.
            self.name = str(origin)
            self._capture = cv2.VideoCapture(str(origin.absolute()), cv2.CAP_FFMPEG)
        if not self._capture.isOpened():
            cause = "it is absent or in use" if isinstance(origin, int) else "it is not a video"
            raise RetouchError(f"Cannot read {self.name}: {cause}.")
        self._capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)  # its default has changed before
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        self.rate: float = rate if 0 < rate <= 1000 else _USUAL_RATE
        self.length = max(int(self._capture.get(cv2.CAP_PROP_FRAME_COUNT)), 0)  # 0 if unknown

    def __iter__(self) -> Iterator[Pixels]:
        count = 0
        try:
            while (frame := self._capture.read()[1]) is not None:
                count += 1
                yield cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)
        finally:
            self._capture.release()
        if count == 0 or count < _COUNT_SLACK * self.length - 1:
            raise RetouchError(f"Cannot read {self.name}: it breaks off after {count} frames.")


def recorded(
    frames: Iterable[Pixels], target: Path, rate: float, *, overwrite: bool = False
) -> Generator[Pixels, None, None]:
    """Pass the frames on and write them. The clip appears only once they have all passed."""
    codec = CODECS[target.suffix.lower()]
    with atomic_path(target, overwrite=overwrite) as temporary:
        temporary.touch()  # OpenCV would not say why a folder cannot be written to
        writer, count = None, 0
        with ExitStack() as stack:
            for frame in frames:
                # OpenCV would drop an odd last row or column.
                picture = whole_blocks(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR), 2)
                if writer is None:
                    size = picture.shape[1::-1]
                    writer = cv2.VideoWriter(
                        str(temporary.absolute()),
                        cv2.CAP_FFMPEG,
                        cv2.VideoWriter.fourcc(*codec),
                        rate,
                        size,
                    )
                    stack.callback(writer.release)
                writer.write(picture)
                count += 1
                yield frame
        # Nor does it report a full disk.
        written = cv2.VideoCapture(str(temporary.absolute()), cv2.CAP_FFMPEG)
        length = written.get(cv2.CAP_PROP_FRAME_COUNT)
        written.release()
        if not length >= max(count - 1, 1):
            raise RetouchError(f"Cannot write {target}: the clip is incomplete. Is the disk full?")
        if codec == "mp4v":
            tag_colours(temporary)

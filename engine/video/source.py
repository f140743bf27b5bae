"""Reading the frames of a clip or a camera."""

import os
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np

from engine.core.arrays import Floats, Pixels
from engine.core.errors import RetouchError
from engine.photo.formats.code_points import HLG, PQ
from engine.storage.reading import cause_of, open_file
from engine.video.containers import UNSPECIFIED, ClipContainer, ends_blank, read_clip_container
from engine.video.parameter_sets import is_untagged

_USUAL_RATE = 30.0


def open_clip(path: Path, *settings: int) -> cv2.VideoCapture:
    # An absolute path cannot be taken for one of FFmpeg's protocols. OpenCV crashes on a
    # string that is not UTF-8, but takes bytes.
    return cv2.VideoCapture(os.fsencode(path.absolute()), cv2.CAP_FFMPEG, list(settings))


class FrameSource:
    """A clip, or for a number a camera. Iterate over it once for its upright RGB frames."""

    def __init__(self, origin: Path | int) -> None:
        self.path = origin if isinstance(origin, Path) else None
        self.name = str(self.path or f"camera {origin}")
        container, self._ends_blank = self._look_inside()
        self._capture = capture = open_clip(self.path) if self.path else cv2.VideoCapture(origin)
        if not capture.isOpened():
            cause = "it is not a video" if self.path else "it is absent or in use"
            raise RetouchError(f"Cannot read {self.name}: {cause}.")
        capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)  # its default has changed before
        rate = capture.get(cv2.CAP_PROP_FPS)
        self.rate: float = rate if 0 < rate <= 1000 else _USUAL_RATE
        self.length = max(int(capture.get(cv2.CAP_PROP_FRAME_COUNT)), 0)  # a guess; 0 if none
        self.times: list[float] = []  # in seconds, of a clip's frames so far
        self.has_sound = container.has_sound
        self.is_hdr = container.transfer in (PQ, HLG)
        self.pixel_aspect = _pixel_aspect(capture)
        self._is_misread = self.path is not None and _is_untagged_hd(self.path, capture, container)

    def _look_inside(self) -> tuple[ClipContainer, bool]:
        if self.path is None:
            return ClipContainer(has_sound=False), False
        try:
            with open_file(self.path) as file:
                container = read_clip_container(file)
                if not container.is_whole:
                    raise RetouchError("it breaks off before its end.")
                return container, ends_blank(file)
        except (OSError, RetouchError) as error:
            raise RetouchError(f"Cannot read {self.name}: {cause_of(error)}") from error

    def __iter__(self) -> Iterator[Pixels]:
        count = 0
        try:
            while (frame := self._capture.read()[1]) is not None:
                count += 1
                if self.path:
                    self.times.append(self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1000)
                frame = cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)
                yield cv2.transform(frame, _BT_601_TO_709) if self._is_misread else frame
        finally:
            self._capture.release()
        if count == 0 or (self._ends_blank and count < self.length - 1):
            raise RetouchError(f"Cannot read {self.name}: it breaks off after {count} frames.")


def _pixel_aspect(capture: cv2.VideoCapture) -> Fraction:
    sides = [int(capture.get(side)) for side in (cv2.CAP_PROP_SAR_NUM, cv2.CAP_PROP_SAR_DEN)]
    aspect = Fraction(*sides) if min(sides) > 0 else Fraction(1)
    return 1 / aspect if capture.get(cv2.CAP_PROP_ORIENTATION_META) % 180 == 90 else aspect


def _is_untagged_hd(path: Path, capture: cv2.VideoCapture, container: ClipContainer) -> bool:
    """Players take such a clip for BT.709, but OpenCV for BT.601."""
    sides = [capture.get(side) for side in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)]
    codec, layout = (
        (int(capture.get(code)) % 2**32).to_bytes(4, "little").decode("latin-1")
        for code in (cv2.CAP_PROP_FOURCC, cv2.CAP_PROP_CODEC_PIXEL_FORMAT)
    )
    is_hd = max(sides) >= 1280 or min(sides) > 576
    if not is_hd or container.matrix != UNSPECIFIED or not layout.startswith(("I4", "Y", "44")):
        return False
    packets = open_clip(path, cv2.CAP_PROP_FORMAT, -1)
    first = packets.read()[1]
    packets.release()
    return first is not None and is_untagged(codec.lower(), first.tobytes())


def _to_ycbcr(red: float, blue: float) -> Floats:
    luma = np.array([red, 1 - red - blue, blue], np.float32)
    return np.stack([luma, ([0, 0, 1] - luma) / (1 - blue), ([1, 0, 0] - luma) / (1 - red)])


_BT_601_TO_709 = np.linalg.solve(_to_ycbcr(0.2126, 0.0722), _to_ycbcr(0.299, 0.114))

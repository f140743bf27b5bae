"""Writing clips."""

import os
import secrets
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

import cv2

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.raster import whole_blocks
from engine.storage.atomic import atomic_path
from engine.video import ffmpeg
from engine.video.movie_index import complete_index
from engine.video.source import FrameSource, open_clip
from engine.video.timing import Timing

CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".avi": "MJPG", ".mkv": "FFV1"}

_AS_MOVIE = {"MJPG": (".mov", "jpeg"), "FFV1": (".mp4", "FFV1")}
"""Only in a movie can we set times and shape. FFmpeg then moves the frames to their container."""


def recorded(
    frames: Iterable[Pixels],
    target: Path,
    rate: float,
    *,
    overwrite: bool = False,
    like: FrameSource | None = None,
    notify: Callable[[str], None] = lambda notice: None,
) -> Generator[Pixels, None, None]:
    """Pass the frames on and write them. The clip appears only once they have all passed.

    It gets the times, shape and sound of `like`. `notify` hears what could not be kept.
    """
    suffix, codec = target.suffix.lower(), CODECS[target.suffix.lower()]
    sound = like.path if like and like.has_sound else None
    aspect = like.pixel_aspect if like else Fraction(1)
    can_join = like is not None and like.path is not None and ffmpeg.is_installed()
    if can_join:
        suffix, codec = _AS_MOVIE.get(codec, (suffix, codec))
    is_movie, must_join = CODECS[suffix] == "mp4v", suffix != target.suffix.lower()

    with atomic_path(target, overwrite=overwrite) as temporary, ExitStack() as stack:
        silent = temporary.with_name(f".retouch-{secrets.token_hex(6)}{suffix}")
        silent.touch()  # OpenCV would not say why a folder cannot be written to
        stack.callback(silent.unlink, missing_ok=True)
        # MPEG-4 cannot count in fine fractions of a second. The index gets the true times.
        count = yield from _written(
            frames, silent, codec, max(round(rate), 1) if is_movie else rate
        )
        if not _is_whole(silent, count):
            raise RetouchError(f"Cannot write {target}: the clip is incomplete. Is the disk full?")
        timing = Timing.of(like.times[:count] if like and like.path else [0.0] * count, rate)
        if is_movie:
            complete_index(silent, timing, aspect)
        elif timing.rate is None or aspect != 1:
            notify(
                "The clip's uneven timing or pixel shape is lost. Write .mp4, or install FFmpeg."
            )
        if like and like.is_hdr:
            notify("The clip is HDR, and its highlights are clipped. Tone-map it first.")
        if can_join and (sound or must_join):
            try:
                return ffmpeg.join(silent, timing.rate, sound, temporary)
            except RetouchError as error:
                if must_join:
                    raise RetouchError(f"Cannot write {target}: {error}") from error
                notify(f"The sound is left out: {error}")
        elif sound:
            notify("The sound is left out. To keep it, install FFmpeg.")
        silent.replace(temporary)
    return None


def _written(
    frames: Iterable[Pixels], path: Path, codec: str, rate: float
) -> Generator[Pixels, None, int]:
    writer, count = None, 0
    with ExitStack() as stack:
        for frame in frames:
            # OpenCV would drop an odd last row or column.
            picture = whole_blocks(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR), 2)
            if writer is None:
                name, size = os.fsencode(path.absolute()), picture.shape[1::-1]
                fourcc = cv2.VideoWriter.fourcc(*codec)
                writer = cv2.VideoWriter(name, cv2.CAP_FFMPEG, fourcc, rate, size)
                stack.callback(writer.release)
                if not writer.isOpened():
                    raise RetouchError(
                        f"The encoder refuses {size[0]} × {size[1]} pixels at {rate:g} frames a "
                        "second, or the disk is full. Try .mkv."
                    )
            writer.write(picture)
            count += 1
            yield frame
    return count


def _is_whole(clip: Path, count: int) -> bool:
    """OpenCV does not report a full disk."""
    written = open_clip(clip)
    length = written.get(cv2.CAP_PROP_FRAME_COUNT)
    written.release()
    return bool(length >= max(count - 1, 1))

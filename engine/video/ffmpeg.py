"""Joining new frames and the old sound with an installed FFmpeg, as OpenCV carries no sound."""

import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

from engine.core.errors import RetouchError
from engine.core.frozen import system_environment

_PLAYABLE = {
    ".mp4": {"aac", "mp3", "ac3", "eac3", "alac"},
    ".mov": {"aac", "mp3", "ac3", "eac3", "alac", "pcm_s16le", "pcm_s16be", "pcm_s24le"},
    ".avi": {"mp3", "ac3", "pcm_s16le"},
}
"""Sound that is copied as it is. Matroska takes nearly any."""
_SOUND_STREAM = re.compile(r"^ +Stream #0:(\d+)\S*: Audio: (\w+)", re.MULTILINE)
_SHOW_FIRST_FRAME = ("-map", "0:V:0", "-vf", "showinfo", "-frames:v", "1", "-f", "null", "-")
_LEAD_IN = 0.1  # seconds by which coded sound starts early, to settle its decoder
_FIRST_FRAME = re.compile(r"^\[Parsed_showinfo.* pts_time:(-?[\d.]+)", re.MULTILINE)


def is_installed() -> bool:
    return shutil.which("ffmpeg") is not None


def join(frames: Path, rate: Fraction | None, sound: Path | None, target: Path) -> None:
    """Write the pictures of `frames` as they are, with every sound track of `sound`."""
    suffix = target.suffix.lower()
    inputs, streams = _input(frames), ["-map", "0:v", "-c", "copy"]
    if sound:
        report = _run(*_input(sound), *_SHOW_FIRST_FRAME)
        tracks = [track for track in _SOUND_STREAM.findall(report) if track[1] != "none"]
        # The first frame may come later than the sound starts.
        start = float(found[1]) if tracks and (found := _FIRST_FRAME.search(report)) else 0
        delay = start if start > _LEAD_IN else 0
        inputs = ["-itsoffset", f"{delay:f}", *inputs, "-itsoffset", f"{delay - start:f}"]
        inputs += _input(sound)
        for number, (index, codec) in enumerate(tracks):
            streams += ["-map", f"1:{index}"]
            if codec not in _PLAYABLE.get(suffix, {codec}):
                streams += [f"-c:a:{number}", "pcm_s16le" if suffix == ".avi" else "aac"]
    if rate and suffix in (".avi", ".mkv"):  # these state it, and FFmpeg would guess
        streams += ["-r", str(rate)]
    _run("-loglevel", "error", *inputs, *streams, "-y", f"file:{target.absolute()}")


def _input(path: Path) -> list[str]:
    return ["-protocol_whitelist", "file", "-i", f"file:{path.absolute()}"]


def _run(*arguments: str) -> str:
    command = [shutil.which("ffmpeg") or "ffmpeg", "-nostdin", "-hide_banner", *arguments]
    try:
        done = subprocess.run(command, capture_output=True, env=system_environment(), check=False)
    except OSError as error:
        raise RetouchError(f"FFmpeg does not start ({error.strerror}).") from error
    report = done.stderr.decode(errors="replace")
    if done.returncode:
        last = report.strip().rpartition("\n")[2] or f"status {done.returncode}"
        raise RetouchError(f"FFmpeg failed ({last}).")
    return report

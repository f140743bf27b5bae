"""Clips as cameras and editors leave them. FFmpeg makes them, and is the witness."""

import json
import os
import subprocess

import numpy as np
import pytest

from engine.cli import main
from engine.core.errors import RetouchError
from engine.video import ffmpeg
from engine.video.files import recorded
from engine.video.source import FrameSource
from tests.needs import program

PICTURE = "-f lavfi -i testsrc=s=64x48:r=30:d=1"
TONE = "-f lavfi -i sine=d=3"
UNEVEN = "-vf setpts='(N+2*max(N-10,0))/30/TB' -fps_mode passthrough"
HEVC = "-c:v libx265 -preset ultrafast -x265-params log-level=0"
SKIN = (200, 140, 110)


def made(path, arguments):
    subprocess.run([program("ffmpeg"), "-v", "error", *arguments.split(), path], check=True)
    return path


def probed(path):
    options = ["-v", "error", "-show_streams", "-show_frames", "-of", "json"]
    command = [program("ffprobe"), *options, path]
    found = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    frames = [frame for frame in found["frames"] if frame["media_type"] == "video"]
    return found["streams"], np.array([float(f["best_effort_timestamp_time"]) for f in frames])


def copied(clip, target):
    source, notices = FrameSource(clip), []
    for _ in recorded(source, target, source.rate, like=source, notify=notices.append):
        pass
    return notices


@pytest.fixture
def no_ffmpeg(monkeypatch):
    monkeypatch.setattr(ffmpeg, "is_installed", lambda: False)


@pytest.fixture(scope="module")
def odd_clip(tmp_path_factory):
    """It has uneven times, wide pixels, and sound that outlasts it."""
    path = tmp_path_factory.mktemp("clips") / "a.mkv"
    return made(path, f"{PICTURE} {TONE} {UNEVEN} -aspect 16:9 -c:a flac")


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".avi"])
def test_times_shape_and_sound_are_kept(odd_clip, tmp_path, suffix):
    target = tmp_path / f"b{suffix}"
    assert copied(odd_clip, target) == []
    (picture, sound), times = probed(target)
    assert times == pytest.approx(probed(odd_clip)[1], abs=0.002)
    assert (picture["display_aspect_ratio"], sound["codec_type"]) == ("16:9", "audio")
    assert list(tmp_path.iterdir()) == [target]


def test_without_ffmpeg_what_is_lost_is_said(odd_clip, tmp_path, no_ffmpeg):
    (notice,) = copied(odd_clip, tmp_path / "b.mp4")
    assert "sound is left out" in notice
    (picture,), times = probed(tmp_path / "b.mp4")
    assert times == pytest.approx(probed(odd_clip)[1], abs=0.002)
    assert picture["display_aspect_ratio"] == "16:9"
    assert "uneven timing" in copied(odd_clip, tmp_path / "b.mkv")[0]


def test_a_failing_ffmpeg_costs_only_the_sound(odd_clip, tmp_path, monkeypatch):
    monkeypatch.setattr(ffmpeg.shutil, "which", lambda name: str(tmp_path / name))
    assert "FFmpeg does not start" in copied(odd_clip, tmp_path / "b.mp4")[0]
    assert len(list(FrameSource(tmp_path / "b.mp4"))) == 30


def test_a_picture_that_starts_after_its_sound_stays_in_step(tmp_path):
    clip = made(tmp_path / "a.mkv", f"-itsoffset 0.5 {PICTURE} {TONE} -c:a flac")
    copied(clip, tmp_path / "b.mkv")
    assert probed(tmp_path / "b.mkv")[1] == pytest.approx(probed(clip)[1], abs=0.002)


@pytest.mark.parametrize("rate, suffix", [("119947/1000", ".mp4"), ("24000/1001", ".avi")])
def test_a_fractional_rate_is_kept_exactly(tmp_path, rate, suffix):
    clip = made(tmp_path / "a.mp4", f"-f lavfi -i testsrc=s=64x48:r={rate}:d=0.2 -r {rate}")
    target = tmp_path / f"b{suffix}"
    assert copied(clip, target) == []
    assert probed(target)[0][0]["avg_frame_rate"] == rate


def test_a_trimmed_and_turned_clip_is_written_as_it_is_shown(tmp_path):
    whole = made(tmp_path / "whole.mp4", f"{PICTURE} -aspect 16:9")
    clip = made(tmp_path / "a.mp4", f"-ss 0.5 -i {whole} -c copy")
    upright = b"".join(n.to_bytes(4) for n in (65536, 0, 0, 0, 65536))
    turned = b"".join(n.to_bytes(4, signed=True) for n in (0, 65536, 0, -65536, 0))
    before, _, after = clip.read_bytes().rpartition(upright)
    clip.write_bytes(before + turned + after)
    copied(clip, tmp_path / "b.mp4")
    (picture,), times = probed(tmp_path / "b.mp4")
    assert (len(times), picture["display_aspect_ratio"]) == (15, "9:16")


@pytest.mark.parametrize("name, more", [("a.mp4", "-movflags faststart"), ("a.mkv", "")])
def test_a_clip_that_breaks_off_is_refused(tmp_path, name, more):
    clip = made(tmp_path / name, f"{PICTURE} -c:v mpeg4 -q:v 1 -g 1 {more}")
    whole = clip.read_bytes()
    half = whole[: len(whole) // 2]
    for broken in (whole[: len(whole) * 19 // 20], half.ljust(len(whole), b"\0")):
        clip.write_bytes(broken)
        with pytest.raises(RetouchError, match="breaks off"):
            list(FrameSource(clip))


@pytest.mark.parametrize(
    "name, size, matrix, more",
    [
        ("a.mp4", "1280x720", "bt709", ""),
        ("a.ts", "720x1280", "bt709", ""),
        ("a.mp4", "640x480", "bt601", ""),
        ("a.mp4", "720x608", "bt709", "-x264-params colormatrix=bt709:cqm=jvt"),
        ("a.mp4", "720x608", "bt601", "-x264-params colormatrix=smpte170m"),
        ("a.mp4", "720x608", "bt709", HEVC),
        ("a.mp4", "720x608", "bt709", f"{HEVC}:colormatrix=bt709"),
        ("a.ts", "720x608", "bt709", "-colorspace bt709"),
        ("a.mov", "720x608", "bt709", "-c:v prores"),
        ("a.webm", "720x608", "bt709", "-deadline realtime"),
        ("a.avi", "1280x720", "bt709", "-c:v mpeg4"),
        ("a.mkv", "1280x720", "bt709", "-c:v ffv1 -colorspace bt709"),
    ],
)
def test_colours_are_read_as_players_show_them(tmp_path, name, size, matrix, more):
    picture = f"-f lavfi -i color=0x{bytes(SKIN).hex()}:s={size}:d=0.08,format=rgb24"
    coding = f"-vf scale=out_color_matrix={matrix} -pix_fmt yuv420p {more}"
    frame = next(iter(FrameSource(made(tmp_path / name, f"{picture} {coding}"))))
    assert np.abs(frame[100, 100].astype(int) - SKIN).max() <= 3


def test_paths_need_not_be_utf_8(odd_clip, tmp_path):
    (folder := tmp_path / os.fsdecode(b"caf\xe9")).mkdir()
    (clip := folder / "-a.mkv").write_bytes(odd_clip.read_bytes())
    assert main(["video", str(clip), "-o", str(folder / "b.mp4")]) == 0
    assert sorted(path.name for path in folder.iterdir()) == ["-a.mkv", "b.mp4"]
    assert FrameSource(folder / "b.mp4").has_sound


@pytest.mark.parametrize("name, curve", [("a.mov", "arib-std-b67"), ("a.mkv", "smpte2084")])
def test_an_hdr_clip_gets_a_notice(tmp_path, name, curve):
    tags = f"-color_primaries bt2020 -colorspace bt2020nc -color_trc {curve}"
    (notice,) = copied(made(tmp_path / name, f"{PICTURE} {tags}"), tmp_path / "b.mp4")
    assert "HDR" in notice

from pathlib import Path

import numpy as np
import pytest

from engine.cli import main
from engine.core.raster import blur
from engine.photo.colour import SRGB
from engine.recipe import Look
from engine.storage.identity import file_state
from engine.video.files import recorded
from engine.video.source import FrameSource
from engine.video.stream import PigmentStream
from engine.video.tracking import Tracker
from tests import synthetic as syn

CHEEK = np.s_[350:400, 530:590]


def write(frames, path):
    for _ in recorded(frames, path, 25):
        pass
    return str(path)


def mottle(frame):
    brown = SRGB.density(frame) @ np.float32([-1, 0, 1])
    return (blur(brown, 1.5) - blur(brown, 6))[CHEEK].std()


def test_a_moving_face_is_evened_without_flicker():
    clip = list(syn.moving_portrait(40))
    results = list(PigmentStream((frame for frame, _ in clip), Look(melanin=-1)))
    steady = [
        (steadied(frame), steadied(result))
        for (frame, steadied), result in zip(clip, results, strict=True)
    ]
    ratios = [mottle(result) / mottle(frame) for frame, result in steady]
    assert max(ratios) < 0.85
    changes = np.array([(result.astype(float) - frame)[CHEEK] for frame, result in steady])
    assert np.abs(np.diff(changes.mean((1, 2)), axis=0)).max() < 0.3  # of an 8-bit level
    assert np.abs(np.diff(changes, axis=0)).mean() < 0.5 * np.abs(changes).mean()
    assert all(
        np.array_equal(r[:, :300], f[:, :300]) for (f, _), r in zip(clip, results, strict=True)
    )


def test_a_face_that_leaves_and_returns_is_found_again():
    face = next(syn.moving_portrait(1))[0]
    frames = [face] * 2 + [np.zeros_like(face)] * 3 + [face] * 7
    changed = [
        (r != f).any() for f, r in zip(frames, PigmentStream(frames, Look(redness=1)), strict=True)
    ]
    assert changed[:5] == [True, True, False, False, False]
    assert changed[-1]


@pytest.mark.parametrize("name", ["a 100%d é.mp4", "b.mkv", "c.avi"])
def test_the_command_keeps_size_rate_and_length(tmp_path, name):
    clip = write((frame for frame, _ in syn.moving_portrait(4)), tmp_path / "clip.avi")
    assert main(["video", clip, "-o", str(tmp_path / name), "--melanin", "-80"]) == 0
    result = FrameSource(tmp_path / name)
    assert (result.rate, [frame.shape for frame in result]) == (25, [(720, 1280, 3)] * 4)


@pytest.mark.parametrize("suffix, kind", [(".mp4", b"nclx"), (".mov", b"nclc")])
def test_a_clip_says_how_its_colours_are_coded(tmp_path, suffix, kind):
    skin = np.full((3, 720, 1280, 3), (224, 150, 120), np.uint8)
    write(skin, path := tmp_path / f"a{suffix}")
    assert np.abs(np.array(list(FrameSource(path)), int) - skin).max() <= 4
    tagged = path.read_bytes()  # that the tag is in its place shows in a reader obeying another
    path.write_bytes(tagged.replace(kind + bytes([0, 1, 0, 1, 0, 6]), kind + bytes([0, 1] * 3)))
    assert np.abs(np.array(list(FrameSource(path)), int) - skin).max() > 4


def test_an_odd_last_row_and_column_are_kept(tmp_path):
    frames = np.random.default_rng(0).integers(0, 255, (2, 33, 65, 3), np.uint8)
    write(frames, path := tmp_path / "a.mkv")
    assert np.array_equal(np.array(list(FrameSource(path)))[:, :33, :65], frames)


def test_bad_clips_and_calls_leave_nothing_behind(tmp_path, capsys):
    noise = np.random.default_rng(0).integers(0, 255, (30, 64, 64, 3), np.uint8)
    clip, out = write(noise, tmp_path / "clip.avi"), str(tmp_path / "out.mp4")
    whole = (tmp_path / "clip.avi").read_bytes()
    (tmp_path / "cut.avi").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "text.mp4").write_text("no video")
    for call, status, cause in [
        ([clip], 2, "needs -o"),
        ([clip, "-o", out + ".gif"], 2, "must end in"),
        ([clip, "-o", clip, "--overwrite"], 1, "original"),
        ([str(tmp_path / "gone.mp4"), "-o", out], 1, "no such file"),
        ([str(tmp_path / "text.mp4"), "-o", out], 1, "not a video"),
        ([str(tmp_path / "cut.avi"), "-o", out], 1, "breaks off"),
    ]:
        assert main(["video", *call]) == status
        assert cause in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {"clip.avi", "cut.avi", "text.mp4"}
    assert main(["video", clip, "-o", out, "--melanin", "50"]) == 0
    assert "No face" in capsys.readouterr().err


def test_no_original_clip_is_replaced_but_our_own_is(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Tracker, "track", lambda *_: {})
    for name in ("card/a.avi", "card/b.avi", "other/a.avi", "rated/a.avi", "out/a.avi"):
        write(np.zeros((2, 16, 16, 3), np.uint8), Path(name))
    Path("rated/a.xmp").touch()

    def run(clip, target):
        return main(["video", clip, "-o", target, "--overwrite"])

    assert run("other/a.avi", "out/a.avi") == 0
    assert run("card/a.avi", "card/even.avi") == run("card/a.avi", "card/even.avi") == 0
    assert run("card/a.avi", "card/b.avi") == 0  # as one that an earlier release wrote
    for target in ("other/a.avi", "rated/a.avi"):
        before = file_state(Path(target))
        assert run("card/a.avi", target) == 1
        assert "may be an original" in capsys.readouterr().err
        assert file_state(Path(target)) == before

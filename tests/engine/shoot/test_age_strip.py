from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from engine.cli import main
from engine.core.raster import shrink
from tests import synthetic as syn
from tests.engine.photo.pictures import by_vips, smooth


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("age", "count"), [(60, 5), (20, 3)])
def test_the_strip_runs_from_young_to_old_and_leaves_out_childhood(age, count):
    Image.fromarray(shrink(syn.sample().pixels, 3)).save("a.png")
    flags = "--content", "ages", "--current-age", str(age), "--age", "5", "--format", "png"
    assert main(["apply", "a.png", "-o", "out", *flags]) == 0
    strip = by_vips(Path("out/a-ages.png")).astype(float)
    panels = np.array_split(strip[: -len(strip) // 16], count, axis=1)
    assert panels[0].shape[1] / len(panels[0]) == pytest.approx(3 / 4, abs=0.05)
    foreheads = [each[len(each) // 5 : len(each) // 3, 85:-85] for each in panels]
    lines = [np.diff(each, axis=0).std() for each in foreheads]
    assert lines == sorted(set(lines))


def test_a_photo_without_a_face_gets_no_strip(capsys):
    Image.fromarray(smooth()).save("a.png")
    assert main(["apply", "a.png", "-o", "strip.jpg", "--content", "ages"]) != 0
    assert "face" in capsys.readouterr().err
    assert not Path("strip.jpg").exists()

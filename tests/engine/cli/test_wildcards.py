from argparse import Namespace
from pathlib import Path

import pytest

from engine.cli import wildcards
from engine.cli.wildcards import expand_photos, expanded
from tests.engine.shoot.shoots import convert, delivered, shoot


@pytest.fixture
def on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(wildcards, "sys", Namespace(platform="win32"))
    for seed, name in enumerate(["[1]/b.jpg", "[1]/A.jpg", "[1]/c.png", "1/d.jpg"]):
        shoot(name, seed)


def test_patterns_are_expanded_but_brackets_are_ordinary(on_windows):
    names = expanded(["[1]/*.jpg", "[1]/c.png", "none*.tif"])
    assert [Path(name).name for name in names] == ["A.jpg", "b.jpg", "c.png", "none*.tif"]


def test_only_photos_are_patterns(on_windows):
    args = Namespace(photos=[Path("1/?.jpg")], watermark="*")
    expand_photos(args)
    assert args == Namespace(photos=[Path("1/d.jpg")], watermark="*")


def test_a_pattern_reaches_a_command(on_windows):
    assert convert("*/*.png", "-o", "out/") == 0
    assert delivered("out") == {"c.png": 2}

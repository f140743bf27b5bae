import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from engine.cli import main
from engine.recipe import UNTOUCHED, Recipe, Region
from engine.shoot.presets import write_preset
from tests.engine.photo.pictures import by_vips, smooth
from tests.sidecars import save_sidecar

SQUARE = "40,40 260,40 260,260 40,260"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Image.fromarray(smooth()).save("in/a.png")


def apply(*arguments):
    return main(["apply", *map(str, arguments)])


def skin_with_a_pimple():
    y, x = np.mgrid[:300, :300]
    spot = np.exp(-((x - 150) ** 2 + (y - 150) ** 2) / 50)[..., None]
    grain = np.random.default_rng(0).normal(0, 2, (300, 300, 1))
    pixels = (grain + np.array([205, 160, 135]) - spot * [15, 55, 45]).astype(np.uint8)
    Image.fromarray(pixels).save("skin.png")
    return pixels


def test_a_region_is_healed_and_the_rest_keeps_its_bits():
    before = skin_with_a_pimple()
    assert apply("skin.png", "-o", "out.png", "--region", SQUARE, "--heal", 100) == 0
    after = by_vips(Path("out.png")).copy()
    assert after[148:153, 148:153, 1].mean() > 145 > before[148:153, 148:153, 1].mean() + 25
    after[40:261, 40:261] = before[40:261, 40:261]
    assert np.array_equal(after, before)


def test_a_sidecar_is_used_by_itself_or_as_the_recipe():
    before = skin_with_a_pimple()
    square = ((40, 40), (260, 40), (260, 260), (40, 260))
    sidecar = save_sidecar(Path("skin.png"), Recipe(regions=(Region(0, square),)))
    assert apply("skin.png", "-o", "own.png") == 0
    assert apply("skin.png", "-o", "given.png", "--recipe", sidecar.rename("r.json")) == 0
    assert np.array_equal(by_vips(Path("own.png")), by_vips(Path("given.png")))
    assert not np.array_equal(by_vips(Path("own.png")), before)


def test_a_slider_that_can_do_nothing_says_why(capsys):
    Image.fromarray(skin_with_a_pimple()).convert("L").save("grey.png")
    assert apply("grey.png", "-o", "out.png", "--region", SQUARE, "--melanin", -50) == 0
    assert re.search("grey.png: .*black.and.white", capsys.readouterr().err, re.IGNORECASE)


def test_a_preset_is_applied():
    write_preset(Path("off.json"), UNTOUCHED)
    assert apply("in/a.png", "-o", "b.png", "--recipe", "off.json") == 0


@pytest.mark.parametrize(
    ("output", "written"), [("b.TIF", "b.TIF"), ("new", "new/a.png"), ("v1.2/", "v1.2/a.png")]
)
def test_heal_0_only_converts(output, written, capsys):
    assert apply("in/a.png", "-o", output, "--heal", 0) == 0
    assert np.array_equal(by_vips(Path(written)), smooth())
    assert capsys.readouterr().out == ""


def test_export_flags_reach_the_file():
    flags = ["--format", "TIF", "--depth", 16, "--long-edge", 32, "--name", "{number} {name}"]
    assert apply("in", "-o", "out", "--heal", 0, *flags) == 0
    result = by_vips(Path("out/001 a.tif"))
    assert (result.shape, result.dtype) == ((24, 32, 3), np.uint16)


def test_no_face_asks_for_a_region(capsys):
    assert apply("in/a.png", "-o", "b.png") == 1
    assert "a.png: No face found" in capsys.readouterr().err
    assert not Path("b.png").exists()


def test_an_existing_file_needs_overwrite_and_the_original_is_safe(capsys):
    Path("b.png").write_text("delivered")
    assert apply("in/a.png", "-o", "b.png", "--heal", 0) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert apply("in/a.png", "-o", "b.png", "--heal", 0, "--overwrite") == 0
    for output in ("in/a.png", "in", "in/../in/a.png", "missing/../in/a.png"):
        assert apply("in/a.png", "-o", output, "--heal", 0, "--overwrite") == 1
        assert "original" in capsys.readouterr().err


def test_a_folder_goes_on_past_a_bad_photo_and_skips_what_is_done(capsys):
    Image.fromarray(smooth()).save("in/a.jpg")
    Path("in/bad\x9b.jpg").write_text("not a photo")
    call = ["in", "in/a.png", "-o", "out", "--heal", 0, "--format", "jpeg", "--jobs", 2]
    assert apply(*call) == 1
    assert sorted(path.name for path in Path("out").iterdir()) == ["a-jpg.jpg", "a-png.jpg"]
    assert r"bad\x9b.jpg: it is not a JPEG" in capsys.readouterr().err
    Path("in/bad\x9b.jpg").unlink()
    assert apply(*call) == 0
    assert "0 exported, 2 skipped" in capsys.readouterr().err


def test_a_missing_photo_or_empty_folder_fails(capsys):
    Path("empty").mkdir()
    assert apply("gone.jpg", "-o", "b.jpg") == apply("empty", "-o", "out") == 1
    assert capsys.readouterr().err.splitlines() == [
        "Cannot open gone.jpg: there is no such file or folder.",
        "There are no photos in empty.",
    ]


@pytest.mark.parametrize(
    "flags",
    [
        ["--heal", "101"],
        ["--heal", "nan"],
        ["--melanin", "inf"],
        ["--age", "41"],
        ["--jobs", "0"],
        ["--region", "1,2 3,4"],
        ["--region", "1,2 3,4 5"],
        ["--region", "1,2 3,4 nan,6"],
        ["--depth", "16"],
        ["--format", "png"],
        ["--name", "../{name}"],
        ["--recipe", "in/a.png"],
        ["--crossed", "gone.tif"],
        ["--in-place"],
        ["--flatten"],
        ["--no-face", "maybe"],
        ["--export-preset", "none such"],
        ["--over"],
        ["-o", "b.gif"],
        ["-o", ""],
    ],
    ids=" ".join,
)
def test_a_wrong_call_exits_with_2(flags, capsys):
    assert apply("in/a.png", "-o", "b.jpg", *flags) == 2
    assert "error:" in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("in")]


def test_several_photos_cannot_go_to_one_file():
    assert apply("in", "-o", "b.jpg") == 2

"""No flag replaces a file that may be an original."""

from pathlib import Path

import pytest

from engine.recipe import UNTOUCHED, Recipe, Shine
from engine.shoot.rating import Rating
from engine.shoot.sidecar import save_rating
from tests.engine.shoot.shoots import convert, delivered, shoot
from tests.sidecars import save_sidecar

pytestmark = pytest.mark.usefixtures("here")


def refused(capsys, target, *call):
    before = Path(target).read_bytes()
    for flags in ([], ["--overwrite"], ["--update"]):
        assert convert(*call, *flags) == 1
        message = capsys.readouterr().err
        assert "original" in message
        assert "--overwrite" not in message
    return Path(target).read_bytes() == before


@pytest.mark.parametrize(
    "neighbour",
    ["a.dng", "A.NEF", "a.CR3", "a.jpg.xmp", "a.xmp", "a.jpg.pp3", "a.jpg.retouch.json"],
)
@pytest.mark.parametrize("output", ["card", "card/a.jpg"])
def test_a_raws_twin_or_a_photo_with_a_sidecar_is_safe_in_any_folder(capsys, neighbour, output):
    shoot("in/a.jpg", 1), shoot("card/a.jpg", 2)
    Path("card", neighbour).write_text("?")
    assert refused(capsys, "card/a.jpg", "in/a.jpg", "-o", output)


@pytest.mark.parametrize("output", ["in", "link", "in/../in/a.jpg"])
def test_a_picture_among_the_sources_is_safe(capsys, output):
    shoot("in/a.png", 1), shoot("in/a.jpg", 2)
    Path("link").symlink_to("in")
    assert refused(capsys, "in/a.jpg", "in/a.png", "-o", output, "--format", "jpeg")


def test_the_folder_that_a_link_points_into_is_a_source_folder(capsys):
    shoot("card/a.png", 1), shoot("card/a.jpg", 2)
    Path("a.png").symlink_to("card/a.png")
    assert refused(capsys, "card/a.jpg", "a.png", "-o", "card", "--format", "jpeg")


def test_the_source_of_an_earlier_export_is_safe(capsys):
    shoot("one/a.jpg", 1), shoot("two/a.jpg", 2)
    assert convert("one", "-o", "out") == 0
    assert refused(capsys, "one/a.jpg", "two", "-o", "one")


def test_a_raw_is_safe_under_any_format(capsys):
    shoot("in/a.jpg", 1)
    Path("a.dng").write_text("sensor")
    assert refused(capsys, "a.dng", "in/a.jpg", "-o", "a.dng", "--format", "jpeg")


def test_another_photos_twin_is_safe(capsys):
    shoot("in/a.png", 1), shoot("out/b.png", 2), shoot("in/b.png", 3)
    save_sidecar(Path("in/a.png"), Recipe(shine=Shine(str(Path("out/b.png").absolute()))))
    assert refused(capsys, "out/b.png", "in", "-o", "out")


def test_an_export_becomes_an_original_once_it_is_worked_on(capsys):
    shoot("in/a.png", 1), shoot("in/b.png", 2)
    assert convert("in", "-o", "out") == 0
    save_sidecar(Path("out/a.png"), UNTOUCHED), save_rating(Path("out/b.png"), Rating(3))
    assert convert("in", "-o", "out", "--overwrite", "--long-edge", 32) == 1
    assert capsys.readouterr().err.count("sidecar of its own") == 2


def test_our_export_among_the_sources_may_be_replaced_until_another_program_changes_it(capsys):
    shoot("a.png", 1)
    Path("a.nef").write_text("sensor")
    call = ["a.png", "-o", "a.jpg", "--overwrite"]
    assert convert(*call) == convert(*call, "--quality", 50) == 0
    with Path("a.jpg").open("ab") as file:
        file.write(b"more work")
    assert convert(*call) == 1
    assert Path("a.jpg").read_bytes().endswith(b"more work")


def test_overwrite_replaces_files_of_no_record_in_an_ordinary_export_folder():
    shoot("in/a.jpg", 1), shoot("in/b.jpg", 2), shoot("in/Retouched/a.jpg", 3)
    Path("in/Retouched/b.jpg").symlink_to("gone")
    assert convert("in", "-o", "in/Retouched", "--overwrite") == 0
    assert delivered("in/Retouched") == {"a.jpg": 1, "b.jpg": 2}


def test_a_subfolder_of_photos_is_no_export_folder(capsys):
    shoot("in/a.jpg", 1), shoot("in/day 2/a.jpg", 2)
    assert refused(capsys, "in/day 2/a.jpg", "in", "--recursive", "-o", "in/day 2")

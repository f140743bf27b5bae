"""Each photo is delivered once, or named with its reason."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from engine.cli import main
from engine.photo.facts import read_rating
from engine.recipe import UNTOUCHED, Healing, Recipe, Stroke
from engine.shoot.export_presets import load_export_preset
from engine.shoot.kept import open_photo
from engine.shoot.rating import Rating
from engine.shoot.sidecar import save_rating
from engine.shoot.status import photo_status
from tests.engine.shoot.shoots import FIXTURES, apply, convert, delivered, picture, shoot
from tests.sidecars import save_sidecar

pytestmark = pytest.mark.usefixtures("here")
NUMBERED = ["--name", "client-{number}"]


@pytest.fixture
def another_computer(tmp_path_factory, monkeypatch):
    return lambda: monkeypatch.setenv("RETOUCH_DATA_DIR", str(tmp_path_factory.mktemp("data")))


def written(folder):
    return {path.name: path.stat().st_ino for path in Path(folder).iterdir()}


@pytest.mark.parametrize("flags", [[], ["--overwrite"], ["--update"], ["--metadata", "none"]])
def test_a_late_pick_gets_the_next_number(flags):
    shoot("in/b.jpg", 1), shoot("in/c.png", 2)
    assert convert("in", "-o", "out", *NUMBERED, *flags) == 0
    shoot("in/a.jpg", 3)
    assert convert("in", "-o", "out", *NUMBERED, *flags) == 0
    assert delivered("out") == {"client-001.jpg": 1, "client-002.png": 2, "client-003.jpg": 3}


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("second_card", ["card", "other"])
def test_two_cards_with_the_same_names_are_both_delivered(dated, second_card, capsys):
    for seed, card in enumerate(["card", second_card]):
        os.utime(shoot(f"{card}/IMG_1.png", seed, dated=dated), (0, 0))
        for _ in range(2):
            assert convert(card, "-o", "out") == 0
    assert delivered("out") == {"IMG_1.png": 0, "IMG_1-2.png": 1}
    assert "so it is IMG_1-2.png" in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--overwrite", "--update"])
def test_no_flag_replaces_another_cards_photo(flag):
    for seed in range(2):
        shoot("card/a.jpg", seed)
        assert convert("card", "-o", "out", flag) == 0
    assert delivered("out") == {"a.jpg": 0, "a-2.jpg": 1}


@pytest.mark.parametrize("dated", [True, False])
def test_exports_of_the_first_release_are_told_by_their_looks(dated):
    shoot("in/a.jpg", 3, dated=dated), shoot("in/b.jpg", 1, dated=dated)
    for old in ("numbered/client-001.jpg", "named/a.jpg", "named/b.jpg"):
        shoot(old, 1, dated=dated)
    assert convert("in", "-o", "numbered", *NUMBERED) == convert("in", "-o", "named") == 0
    assert delivered("numbered") == {"client-001.jpg": 1, "client-002.jpg": 3}
    assert delivered("named") == {"a.jpg": 1, "a-2.jpg": 3, "b.jpg": 1}


@pytest.mark.parametrize("move", ["photo", "shoot", "copy", "export", "exports", "computer"])
def test_a_move_delivers_nothing_twice(move, another_computer, capsys):
    shoot("in/a.jpg", 1, dated=False), shoot("in/b.jpg", 2, dated=False)
    assert convert("in", "-o", "out") == 0
    source, output = (
        {"shoot": "new", "copy": "new"}.get(move, "in"),
        "sent" if move == "exports" else "out",
    )
    moves = {
        "photo": lambda: Path("in/a.jpg").rename("in/z.jpg"),
        "shoot": lambda: Path("in").rename("new"),
        "copy": lambda: shutil.copytree("in", "new", copy_function=shutil.copy),
        "export": lambda: Path("out/a.jpg").rename("out/best.jpg"),
        "computer": another_computer,
        "exports": lambda: Path("out").rename("sent"),
    }
    moves[move]()
    before = written(output)
    assert convert(source, "-o", output, "--update") == 0
    assert written(output) == before
    assert "0 exported, 2 skipped, 0 failed. 2 up to date." in capsys.readouterr().err


@pytest.mark.parametrize("elsewhere", [False, True])
def test_our_exports_are_no_sources_on_a_rerun_but_may_be_later(elsewhere, another_computer):
    shoot("in/a.jpg", 1)
    for _ in range(3):
        assert convert("in", "-o", "in", "--name", "{name}-final") == 0
        if elsewhere:
            another_computer()
    assert convert("in", "-o", "out") == convert("out", "-o", "web") == 0
    assert delivered("in") == {"a.jpg": 1, "a-final.jpg": 1}
    assert delivered("out") == delivered("web") == {"a.jpg": 1}


def test_equal_files_are_photos_each():
    for name in "abc":
        shoot(f"in/{name}.png", 1)
        assert convert("in", "-o", "out") == 0
    assert delivered("out") == {"a.png": 1, "b.png": 1, "c.png": 1}


def test_every_picture_is_exported_or_named_and_counted(capsys):
    photo = shoot("in/a.jpg", 1)
    for name in ("a.jpg_original", "MVI_1.THM", ".b.jpg", "a.jpg~"):
        shutil.copy(photo, f"in/{name}")
    shoot("in/day 2/a.jpg", 2)
    Path("in/layers.xcf").write_text("gimp"), Path("in/notes.txt").write_text("notes")
    Path("in/gone.jpg").symlink_to("nowhere")
    assert convert("in", "-o", "out") == 1
    message = capsys.readouterr().err
    for name in ("a.jpg_original", "MVI_1.THM", ".b.jpg", "layers.xcf", "gone.jpg", "day 2"):
        assert name in message
    assert "--recursive" in message
    assert "notes" not in message
    assert "1 exported, 0 skipped, 2 failed. Other pictures passed over: 4." in message
    assert delivered("out") == {"a.jpg": 1}


def test_recursive_mirrors_the_folders_and_stays_out_of_its_own_output():
    shoot("in/a.jpg", 1), shoot("in/x/a.jpg", 2), shoot("in/x/y/a.jpg", 3)
    Path("in/x/circle").symlink_to("..")
    for _ in range(2):
        assert convert("in", "--recursive", "-o", "in/out") == 0
    assert delivered("in/out") == {"a.jpg": 1, "x/a.jpg": 2, "x/y/a.jpg": 3}


@pytest.mark.parametrize(
    ("choice", "status", "files", "words"),
    [
        ("fail", 1, {}, "1 failed"),
        ("skip", 0, {}, "1 with no face left out"),
        ("keep", 0, {"rings.png": 1}, "1 with no face delivered unchanged"),
    ],
)
def test_a_photo_with_no_face(choice, status, files, words, capsys):
    shoot("in/rings.png", 1)
    assert apply("in", "-o", "out", "--no-face", choice) == status
    assert delivered("out") == files
    assert words in capsys.readouterr().err
    assert all(np.array_equal(Image.open(f"out/{name}"), picture(1)) for name in files)


def test_update_exports_just_what_has_changed(capsys):
    names = ["same", "touched", "edited", "rewritten", "described", "deleted", "worked on"]
    for seed, name in enumerate(names):
        save_sidecar(shoot(f"in/{name}.png", seed), UNTOUCHED)
    assert apply("in", "-o", "out") == 0
    assert photo_status(Path("in/edited.png")).exported == "current"
    for name in ("edited", "worked on"):
        save_sidecar(Path(f"in/{name}.png"), Recipe(healing=Healing(enabled=False, amount=1)))
    os.utime("in/touched.png", (0, 0))
    shoot("in/rewritten.png", 3, pixels=picture(20))
    Path("in/described.xmp").write_text((FIXTURES / "keywords.xmp").read_text())
    Path("out/deleted.png").rename("bin.png")
    with Path("out/worked on.png").open("ab") as file:
        file.write(b"more work")
    before = {path.name: path.read_bytes() for path in Path("out").iterdir()}

    def anew():
        return {p.stem for p in Path("out").iterdir() if p.read_bytes() != before.get(p.name)}

    assert apply("in", "-o", "out") == 0
    assert anew() == {"deleted"}
    assert "4 changed since the export; --update" in capsys.readouterr().err
    states = [photo_status(Path(f"in/{name}.png")).exported for name in names[:4]]
    assert states == ["current", "current", "changed", "changed"]
    assert apply("in", "-o", "out", "--update") == 0
    assert anew() == {"deleted", "edited", "rewritten", "described"}
    assert f"another program has changed {Path('out/worked on.png')}" in capsys.readouterr().err
    assert apply("in", "-o", "out", "--update", "--long-edge", 32) == 0
    assert "6 exported" in capsys.readouterr().err


@pytest.mark.parametrize("change", [np.fliplr, lambda pixels: pixels[8:, 8:]])
def test_strokes_are_not_applied_to_a_changed_picture(change, capsys):
    stroke = Recipe(healing=Healing(enabled=False), strokes=(Stroke("heal", ((20, 20),), 3),))
    for name, recipe in (("painted", stroke), ("sliders", UNTOUCHED)):
        photo = shoot(f"in/{name}.png", 1)
        save_sidecar(photo, recipe, open_photo(photo))
        shoot(photo, 1, pixels=change(picture(1)))
    assert apply("in", "-o", "out") == 1
    assert "painted.png: The picture has changed" in capsys.readouterr().err
    assert list(delivered("out")) == ["sliders.png"]


@pytest.mark.parametrize(
    ("metadata", "stars", "anew"), [("no-location", [2, 0, 4, 5], "abd"), ("none", [0] * 4, "")]
)
def test_stars_are_delivered_with_the_metadata_and_outdate_nothing_else(metadata, stars, anew):
    photos = [shoot(f"in/{name}.jpg", seed) for seed, name in enumerate("abcd")]
    for name in "abc":
        shutil.copy(FIXTURES / "keywords.xmp", f"in/{name}.xmp")  # with four stars
    call = ["in", "-o", "out", "--metadata", metadata, "--update"]
    assert convert(*call) == 0
    ratings = Rating(2), Rating(0), Rating(4, rejected=True), Rating(5)
    for photo, rating in zip(photos, ratings, strict=True):
        save_rating(photo, rating)
    dates = {path: path.stat().st_mtime_ns for path in sorted(Path("out").iterdir())}
    assert convert(*call) == 0
    assert "".join(p.stem for p, date in dates.items() if p.stat().st_mtime_ns != date) == anew
    assert [read_rating(path) for path in dates] == stars
    files = written("out")
    assert convert(*call) == 0
    assert written("out") == files


def test_several_presets_in_one_run(capsys):
    shoot("in/a.png", 1)
    assert main(["export-preset", "save", "Proofs/2", "--long-edge", "32", "--format", "png"]) == 0
    call = ["in", "-o", "out", "--export-preset", "proofs/2", "--export-preset", "Web"]
    assert convert(*call, "--name", "x{name}") == 0
    assert delivered("out") == {"Proofs%2F2/xa.png": 1, "Web/xa.jpg": 1}
    assert Image.open("out/Proofs%2F2/xa.png").size == (32, 24)
    assert main(["export-preset", "list"]) == 0
    assert "Proofs/2: --format png --long-edge 32" in capsys.readouterr().err
    assert main(["export-preset", "delete", "Proofs/2"]) == 0
    assert main(["export-preset", "delete", "Web"]) == convert(*call) == 2


def test_version_1_of_an_export_preset_opens(user_data):
    (user_data / "export-presets").mkdir()
    shutil.copy(FIXTURES / "export-preset-1.json", user_data / "export-presets" / "Gallery.json")
    options = load_export_preset("Gallery")
    assert (options.long_edge, options.sharpen, options.watermark_text) == (1600, "screen", "© Me")


def test_damaged_records_stop_no_export(user_data):
    shoot("in/a.jpg", 1)
    (user_data / "records-1.sqlite").write_text("rubbish " * 100)
    assert convert("in", "-o", "out") == 0
    assert photo_status(Path("in/a.jpg")).exported == "current"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have only Unicode names")
def test_names_that_are_not_text(capfd):
    folder = Path(os.fsdecode(b"caf\xe9"))
    save_sidecar(photo := shoot(folder / os.fsdecode(b"\xff.jpg"), 1), UNTOUCHED)
    assert apply(folder, "-o", folder / "out") == apply(folder, "-o", folder / "out") == 0
    assert photo_status(photo.rename("b.jpg")).exported == "current"
    assert list(delivered(folder / "out").values()) == [1]

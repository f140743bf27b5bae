import shutil
import zipfile
from pathlib import Path

import cv2
import numpy as np
import pytest

from engine.cli import main
from engine.core.errors import RetouchError
from engine.core.raster import shrink
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Look, Recipe
from engine.render import Renderer
from engine.tools.aging.ages_table import read_ages
from engine.tools.aging.library import load_library
from tests import synthetic as syn

VERSION_1 = Path(__file__).with_name("version-1.facelib")
TABLE = "file,age\nzoë.jpg,34\nb c.jpg,61.5\n"


def test_a_version_1_library_opens_whole():
    library = load_library(str(VERSION_1))
    assert [(e.age, e.people, e.largest_share) for e in library.entries] == [(61.5, 16, 0.1)]
    assert library.picture(0)[[0, 8], 0].tolist() == [[200, 160, 140], [170, 130, 110]]


def test_the_built_in_library_is_anonymous_and_spans_the_ages():
    entries = load_library(None).entries
    assert all(entry.people >= 15 and entry.largest_share < 0.2 for entry in entries)
    assert np.bincount([int(entry.age // 10) for entry in entries])[2:7].min() >= 2


def test_the_chosen_library_is_the_one_used():
    renderer = Renderer(Photo(shrink(syn.sample().pixels, 4)))
    built_in, own = (
        renderer.pixels(Recipe(healing=UNTOUCHED.healing, look=Look(age=30), library=path))
        for path in (None, str(VERSION_1))
    )
    assert (built_in != own).mean() > 0.05


@pytest.mark.parametrize(
    ("member", "content", "cause"),
    [
        ("library.json", b'{"format": "retouch-face-library", "version": 2}', "newer Retouch"),
        ("library.json", b'{"format": "other"}', "damaged"),
        ("library.json", b" " * 5_000_000, "too large"),
        ("0.png", b"\x80\x04cos\nsystem\n.", "not a PNG"),
        ("0.png", cv2.imencode(".png", np.zeros((8, 8, 3), np.uint8))[1].tobytes(), "right size"),
    ],
    ids=["newer", "foreign", "huge", "pickle", "small"],
)
def test_a_bad_library_is_refused_with_its_cause(tmp_path, member, content, cause):
    with zipfile.ZipFile(VERSION_1) as good, zipfile.ZipFile(tmp_path / "bad", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, content if name == member else good.read(name))
    with pytest.raises(RetouchError, match=cause):
        load_library(str(tmp_path / "bad"))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA])
def test_a_library_that_was_packed_anew_and_damaged_is_refused(tmp_path, method):
    path = tmp_path / "bad"
    with zipfile.ZipFile(path, "w", method) as archive:
        archive.writestr("library.json", bytes(range(256)))
    path.write_bytes(path.read_bytes()[:46] + b"\xff" * 20 + path.read_bytes()[66:])
    with pytest.raises(RetouchError, match="damaged"):
        load_library(str(path))


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.encode("cp1252"),
        TABLE.replace("\n", "\r").encode("mac_roman"),
        'sep=;\nMy sitters\n\n Age ;File Name\n34;C:\\shoot\\ZOË.JPG\n;\n61,5;"b c.jpg"\n'.encode(),
    ],
)
def test_the_table_of_ages_reads_however_it_was_saved(tmp_path, saved):
    (tmp_path / "ages.csv").write_bytes(saved)
    rows, problems = read_ages(tmp_path / "ages.csv", {"zoë.jpg", "b c.jpg"})
    assert ({name: row.age for name, row in rows.items()}, problems) == (
        {"zoë.jpg": 34, "b c.jpg": 61.5},
        {},
    )


@pytest.mark.parametrize(("name", "page"), [("Раде.jpg", "cp1251"), ("写真.jpg", "cp932")])
def test_the_photos_names_tell_the_code_page(tmp_path, name, page):
    (tmp_path / "ages.csv").write_bytes(f"file,age\n{name},3.4E+01\n".encode(page))
    assert read_ages(tmp_path / "ages.csv", {name.casefold()})[0][name.casefold()].age == 34


def test_doubtful_ages_are_named_and_not_guessed(tmp_path):
    (tmp_path / "ages.csv").write_text("file,age\na.jpg,1984\nb.jpg,30\nb.jpg,50\nc.jpg,\n")
    rows, problems = read_ages(tmp_path / "ages.csv", ())
    assert not rows
    assert "line 2" in problems["a.jpg"]
    assert "different age" in problems["b.jpg"]
    (tmp_path / "ages.csv").write_text("a.jpg,30\n")
    with pytest.raises(RetouchError, match="headed 'file' and 'age'"):
        read_ages(tmp_path / "ages.csv", ())


def test_building_a_library_skips_and_names_unusable_photos(data, tmp_path, capsys):
    photos = tmp_path / "photos"
    photos.mkdir()
    for name in "london-341a", "london-342a", "london-346a", "congress-001a":
        shutil.copyfile(data / "faces" / f"{name}.jpg", photos / f"{name}.jpg")
    (photos / "empty.jpg").touch()
    ages = tmp_path / "ages.csv"
    ages.write_text(
        "file,age\nlondon-341a.jpg,22\nlondon-342a,26\ncongress-001a.jpg,25\nempty.jpg,25\ngone.jpg,25\n"
    )
    call = ["library", "build", str(photos), "--ages", str(ages), "-o"]
    assert main([*call, str(tmp_path / "own.facelib")]) == 0
    message = capsys.readouterr().err
    assert all(
        cause in message for cause in ("glasses", "empty.jpg", "gone.jpg", "london-346a.jpg")
    )
    (entry,) = load_library(str(tmp_path / "own.facelib")).entries
    assert (entry.age, entry.people) == (24, 2)
    assert main([*call, str(ages), "--overwrite"]) == 1
    assert ages.read_text().startswith("file,age")

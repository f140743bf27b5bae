"""Photos are numbered by name, with digits by value, or by the time taken."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from engine.photo.formats import photos_in
from engine.photo.ordering import name_order
from engine.shoot.sources import list_photos
from tests.engine.photo.pictures import packet
from tests.engine.shoot.shoots import convert, delivered, picture, shoot

NUMBERED = ("-o", "out", "--name", "{number}")
pytestmark = pytest.mark.usefixtures("here")


def taken(name, time, subsecond=None, zone=None):
    exif = Image.Exif()
    stated = {36867: time, 37521: subsecond, 36881: zone}
    exif[0x8769] = {tag: text for tag, text in stated.items() if text}
    Image.fromarray(picture(0)).save(name, exif=exif)


def by_time():
    listing = list_photos([Path()])
    listing.sort("time")
    return "".join(path.stem for path in listing.photos)


def test_digits_count_by_value_in_names_and_folders():
    names = ["day2/a.jpg", "day2/A2.jpg", "day2/a2-1.jpg", "day2/a010.jpg", "day10/a1.jpg"]
    for name in names:
        shoot(name, 0)
    assert [path.as_posix() for path in list_photos([Path()], recursive=True).photos] == names
    assert [path.as_posix() for path in photos_in(Path("day2"))] == names[:4]


@given(st.lists(st.text("aB0 19٣²-.", min_size=1, max_size=6), max_size=6))
def test_any_names_have_one_order(names):
    paths = [Path(name) for name in names]
    backwards = paths[::-1]
    assert sorted(paths, key=name_order) == sorted(backwards, key=name_order)


@pytest.mark.parametrize(
    ("order", "seeds"),
    [((), [1, 3, 2]), (("--order", "name"), [3, 1, 2]), (("--order", "time"), [1, 2, 3])],
)
def test_files_go_as_given_unless_an_order_is_asked_for(order, seeds):
    files = shoot("in/10.jpg", 1), shoot("in/9.jpg", 3), shoot("in/11.jpg", 2)
    assert convert(*files, *NUMBERED, *order) == 0
    assert list(delivered("out").values()) == seeds


def test_exported_photos_keep_their_numbers_and_undated_ones_come_last(capsys):
    shoot("in/b.jpg", 5)
    convert("in", *NUMBERED)
    shoot("in/a.jpg", 7, dated=False)
    shoot("in/c.jpg", 2)
    assert convert("in", *NUMBERED, "--order", "time") == 0
    assert delivered("out") == {"001.jpg": 5, "002.jpg": 2, "003.jpg": 7}
    assert "a.jpg does not say when it was taken" in capsys.readouterr().err


def test_a_burst_goes_by_fractions_of_a_second():
    for name, subsecond in (("a", "5"), ("b", "25"), ("c", "075")):
        taken(f"{name}.jpg", "2025:06:14 15:00:00", subsecond)
    taken("0.jpg", "0000:00:00 00:00:00")
    assert by_time() == "cba0"


def test_zones_count_only_if_every_photo_has_one():
    taken("a.jpg", "2025:06:14 14:30:00", zone="+00:00")
    taken("b.jpg", "2025:06:14 15:00:00", zone="+02:00")
    assert by_time() == "ba"
    taken("c.jpg", "2025:06:14 14:45:00")
    assert by_time() == "acb"


def test_a_clock_that_a_catalogue_corrected_counts():
    taken("a.jpg", "2025:06:14 14:00:00")
    taken("b.jpg", "2025:06:14 15:00:00")
    corrected = "<exif:DateTimeOriginal>2025-06-14T16:00:00.00</exif:DateTimeOriginal>"
    Path("a.xmp").write_bytes(packet(corrected))
    assert by_time() == "ba"

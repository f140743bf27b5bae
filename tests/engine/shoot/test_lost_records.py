"""Save Back and Revert when the database is damaged or gone."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from engine.cli import main
from engine.shoot.exported import is_ours
from engine.shoot.kept import kept_folder, kept_of, saves_from
from tests.engine.shoot.shoots import FIXTURES, apply, convert, shoot
from tests.engine.shoot.test_save_back import HEAL, PHOTO, hand_over, skin

pytestmark = pytest.mark.usefixtures("here")
PAGE = 4096


@pytest.fixture
def database(user_data):
    return user_data / "records-1.sqlite"


@pytest.fixture
def original(here):
    content = hand_over(skin())
    assert apply(PHOTO, "--in-place", *HEAL) == 0
    return content


def zeroed(content, page):
    return content[: page * PAGE] + bytes(PAGE) + content[(page + 1) * PAGE :]


def test_no_zeroed_page_stops_save_back_or_revert(original, database):
    whole, retouched = database.read_bytes(), PHOTO.read_bytes()
    assert len(whole) >= 5 * PAGE
    for page in range(len(whole) // PAGE):
        database.write_bytes(damaged := zeroed(whole, page))
        assert main(["revert", str(PHOTO)]) == 0
        assert PHOTO.read_bytes() == original
        database.write_bytes(damaged)
        assert apply(PHOTO, "--in-place", *HEAL) == 0
        assert PHOTO.read_bytes() == retouched
        assert database.with_suffix(".damaged").read_bytes()[page * PAGE :][:PAGE] == bytes(PAGE)
        with closing(sqlite3.connect(database)) as rebuilt:
            assert rebuilt.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("fate", ["deleted", "emptied", "cut short", "a folder"])
def test_the_untouched_copy_is_found_without_the_database(original, database, fate):
    content = database.read_bytes()
    database.unlink()
    if fate == "a folder":  # which can be neither read nor made anew
        database.mkdir()
    elif fate != "deleted":
        database.write_bytes(content[: PAGE + 99] if fate == "cut short" else b"")
    moved = PHOTO.rename("renamed.tif")
    assert main(["revert", str(moved)]) == 0
    assert moved.read_bytes() == original


def test_a_rebuilt_database_still_knows_the_other_exports(database):
    for seed in range(30):
        shoot(f"in/{seed}.jpg", seed)
    assert convert("in", "-o", "out", "--metadata", "none") == 0
    whole = database.read_bytes()
    for page in range(1, len(whole) // PAGE):
        database.write_bytes(zeroed(whole, page))
        known = sum(map(is_ours, Path("out").iterdir()))
        assert known >= 20 or page == 1  # the root, from which all records hang


def test_a_save_from_before_the_receipts_gets_one(original, database):
    (receipt,) = kept_folder().glob("*/*.receipt")
    receipt.unlink()
    with closing(sqlite3.connect(database)) as old, old:
        old.execute("DELETE FROM keys WHERE key = ?", [b"restored kept"])
    assert kept_of(PHOTO).copy.read_bytes() == original
    database.unlink()
    assert kept_of(PHOTO).copy.read_bytes() == original


def test_with_no_record_at_all_revert_names_the_copy(original, database, capsys):
    copy = kept_of(PHOTO).copy
    next(kept_folder().glob("*/*.receipt")).write_text("{")
    database.unlink()
    assert main(["revert", str(PHOTO)]) == 1
    assert str(copy) in capsys.readouterr().err


def test_a_receipt_of_version_1_is_read():
    (folder := kept_folder() / "0123456789abcdef").mkdir(parents=True)
    shutil.copy(FIXTURES / "version-1.receipt", folder)
    (kept,) = saves_from(folder)
    assert (kept.copy, kept.checksum) == (folder / "a-Edit.tif", 3735928559)

"""Edits stay with their photo, wherever it goes and whoever else edits it."""

import dataclasses
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from engine.recipe import UNTOUCHED, Healing, Look, Recipe, Region, Shine, Stroke
from engine.shoot.kept import open_photo
from engine.shoot.merging import merged
from engine.shoot.rating import Rating
from engine.shoot.sidecar import (
    load_and_settle,
    load_sidecar,
    merge_into_sidecar,
    save_rating,
)
from engine.shoot.status import photo_status
from tests.engine.photo.pictures import dng
from tests.engine.shoot.shoots import FIXTURES, convert, picture, shoot
from tests.sidecars import save_sidecar

pytestmark = pytest.mark.usefixtures("here")
MOSAIC = np.random.default_rng(0).integers(0, 4000, (48, 64), np.uint16)
OLDER, YOUNGER = Recipe(look=Look(age=10)), Recipe(look=Look(age=-10))


def edited(name, seed, recipe):
    path = shoot(name, seed)
    save_sidecar(path, recipe, open_photo(path))
    return path


def edits_of(name):
    return load_sidecar(Path(name)).recipe


def stroke(x):
    return Stroke("heal", ((x, 5),), 3)


def region(number, x):
    return Region(number, ((x, 0), (x + 9, 0), (x, 9)))


@pytest.mark.parametrize("name", ["in/b.jpg", "picks/a.jpg", "picks/b.JPG"])
def test_edits_follow_a_renamed_photo_and_its_next_save_takes_them_along(name):
    Path("picks").mkdir()
    moved = edited("in/a.jpg", 1, OLDER).rename(name)
    assert edits_of(moved) == OLDER
    save_rating(moved, Rating(2))
    assert list(Path().rglob("*.json")) == [Path(f"{name}.retouch.json")]
    assert edits_of(moved) == OLDER


def test_photos_that_swap_names_keep_their_own_edits(monkeypatch):
    edited("in/1.jpg", 1, OLDER), edited("in/2.jpg", 2, YOUNGER)
    for old, new in ("1x", "21", "x2"):
        Path(f"in/{old}.jpg").rename(f"in/{new}.jpg")
    shutil.copytree("in", "sent")
    monkeypatch.setenv("RETOUCH_DATA_DIR", "another computer")
    save_sidecar(Path("sent/1.jpg"), UNTOUCHED)
    assert [edits_of("in/1.jpg"), edits_of("in/2.jpg")] == [YOUNGER, OLDER]
    assert [edits_of("sent/1.jpg"), edits_of("sent/2.jpg")] == [UNTOUCHED, OLDER]


def test_another_shot_of_the_name_has_no_edits_but_a_corrected_clock_changes_nothing():
    path = edited("a.png", 1, OLDER)
    Path("picks").mkdir()
    shoot(path, 9, pixels=picture(1))
    assert edits_of(path) == OLDER
    save_rating(path, Rating(1))
    path.rename("picks/a.png")
    assert "for another photo" in load_sidecar(shoot(path, 2)).spent
    save_sidecar(path, YOUNGER)
    assert [edits_of(path), edits_of("picks/a.png")] == [YOUNGER, OLDER]


def test_a_copy_is_unedited_even_after_the_photo_changes():
    shutil.copy(edited("a.jpg", 1, OLDER), "copy.jpg")
    assert edits_of("copy.jpg") is None
    shoot("a.jpg", 1, caption="Rated")
    assert [edits_of("a.jpg"), edits_of("copy.jpg")] == [OLDER, None]
    assert not load_sidecar(Path("a.jpg"), open_photo(Path("a.jpg"))).photo_changed


def test_a_photo_that_was_renamed_and_captioned_is_found_by_its_picture():
    edited("a.png", 1, OLDER).unlink()
    path = shoot("b.png", 1, caption="Rated")
    assert load_sidecar(path, open_photo(path)).recipe == OLDER
    other = shoot("c.png", 1, pixels=picture(2))
    assert load_sidecar(other, open_photo(other)).recipe is None


def test_edits_apply_through_links():
    edited("in/a.jpg", 1, OLDER)
    Path("soft.jpg").symlink_to("in/a.jpg"), os.link("in/a.jpg", "hard.jpg")
    assert edits_of("soft.jpg") == edits_of("hard.jpg") == OLDER
    save_sidecar(Path("soft.jpg"), YOUNGER)
    assert edits_of("in/a.jpg") == YOUNGER


@pytest.mark.parametrize("version", [1, 2])
def test_a_twin_moves_with_the_folder_and_a_library_may_stay_behind(here, version):
    twin, library = shoot(here / "shoot/crossed/a.png", 2), shoot(here / "studio.png", 3)
    photo = edited("shoot/a.png", 1, Recipe(shine=Shine(str(twin)), library=str(library)))
    if version == 1:
        paths = json.dumps({"shine": {"crossed": str(twin)}, "library": str(library)})[1:-1]
        Path(f"{photo}.retouch.json").write_text(f'{{"version": 1, "recipe": {{{paths}}}}}')
    Path("archive/2025").mkdir(parents=True)
    recipe = edits_of(Path("shoot").rename("archive/2025/june") / "a.png")
    assert recipe.shine.crossed == str(here / "archive/2025/june/crossed/a.png")
    assert recipe.library == str(library)


def test_a_sidecar_that_cannot_find_its_photo_is_pointed_out(capsys):
    shoot("in/new.jpg", 1)
    Path("in/old.jpg.retouch.json").write_text('{"version": 1, "recipe": {}}')
    assert convert("in", "-o", "out") == 0
    assert "old.jpg.retouch.json belong to no photo" in capsys.readouterr().err


def test_a_raw_is_unchanged_whatever_libraw_makes_of_it():
    path = dng(Path("a.dng"), MOSAIC)
    photo = open_photo(path)
    save_sidecar(path, Recipe(strokes=(stroke(20),)), photo)
    otherwise = dataclasses.replace(photo, pixels=photo.pixels[2:] // 2)
    assert not load_sidecar(path, otherwise).photo_changed
    assert load_sidecar(path, open_photo(dng(path, MOSAIC[::-1]))).is_misplaced


def test_version_1_strokes_on_a_raw_move_with_the_cameras_crop_once():
    path = dng(Path("a.dng"), MOSAIC, [(50719, "I", 2, (8, 4)), (50720, "I", 2, (48, 40))])
    Path("a.dng.retouch.json").write_text(
        '{"version": 1, "photo": {"width": 64, "height": 48, "checksum": 1},'
        '"recipe": {"strokes": [{"mode": "heal", "points": [[28, 9]], "radius": 3}]}}'
    )
    save_rating(path, Rating(5))
    for _ in range(2):
        saved = load_and_settle(path, open_photo(path))
        assert (saved.recipe.strokes, saved.photo_changed) == ((stroke(20),), False)
    assert edits_of(path).strokes == (stroke(20),)


def test_stars_are_no_edit_and_start_from_the_photos_own():
    path = shoot("a.jpg", 1)
    shutil.copy(FIXTURES / "keywords.xmp", "a.xmp")
    assert photo_status(path).rating == Rating(4)
    save_rating(path, Rating(0, rejected=True))
    assert edits_of(path) is None
    save_sidecar(path, OLDER)
    assert photo_status(path).rating == Rating(0, rejected=True)


def test_version_2_of_a_sidecar_opens_whole():
    shutil.copy(FIXTURES / "rated-sidecar-2.json", "a.jpg.retouch.json")
    saved = load_sidecar(Path("a.jpg"))
    assert (saved.problem, saved.rating) == (None, Rating(4))
    assert saved.recipe.corrections.dismissed == ((3, 4),)
    assert saved.recipe.faces[0].place == (30, 20)
    assert saved.recipe.develop.exposure == 0.5


def test_two_windows_keep_each_others_work():
    base = Recipe(regions=(region(0, 0), region(1, 10)), strokes=(stroke(1),))
    mine = replace(
        base,
        regions=(replace(region(0, 0), strength=0.5), region(2, 20)),
        strokes=(stroke(1), stroke(2)),
        look=Look(age=5, melanin=0.1),
    )
    theirs = replace(
        base,
        regions=(region(0, 3), region(1, 10), region(2, 30)),
        strokes=(stroke(3),),
        look=Look(age=9, redness=0.2),
        healing=Healing(amount=1),
    )
    both = merged(base, mine, theirs)
    assert set(both.regions) == {replace(region(0, 3), strength=0.5), region(2, 20), region(3, 30)}
    assert both.strokes == (stroke(3), stroke(2))
    assert (both.look, both.healing.amount) == (Look(age=5, melanin=0.1, redness=0.2), 1)
    assert merged(mine, mine, both) == merged(base, both, both) == both


def test_saves_at_the_same_moment_lose_nothing():
    path = shoot("a.jpg", 1)

    def paint(first):
        base = None
        for count in range(1, 6):
            recipe = Recipe(strokes=tuple(stroke(first + x) for x in range(count)))
            merge_into_sidecar(path, base, recipe)
            base = recipe

    with ThreadPoolExecutor(2) as windows:
        list(windows.map(paint, [0, 100]))
    assert len(edits_of(path).strokes) == 10

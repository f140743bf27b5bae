"""Save Back, as the external editor of a catalogue."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.photo.export import export
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED
from engine.shoot.kept import kept_folder
from tests.engine.shoot.shoots import in_this_process
from tests.gui import pictures
from tests.gui.answers import answer
from tests.gui.pictures import LINED, line_depth
from tests.gui.user import wait_until


def converted(photo, suffix):
    source = read_photo(photo)
    export(source, source.pixels, target := photo.with_suffix(suffix))
    return target


def depth_in(path):
    return line_depth(read_photo(path).pixels) / line_depth(pictures.lined_skin())


def edit(user):
    user.draw(LINED)
    user.retouch()
    return user


def press(user, keys):
    user.keys(keys)
    user.wait()


@pytest.fixture
def tiff(photos):
    return converted(photos[0], ".tif")


def test_the_edit_stays_adjustable_and_can_be_reverted(launch, tiff):
    content, user = tiff.read_bytes(), edit(launch(tiff))
    recipe = user.recipe
    press(user, "Ctrl+S")
    assert str(kept_folder()) in user.notices
    assert depth_in(tiff) < 0.6
    first = read_photo(tiff).pixels

    user = launch(tiff)
    assert (user.recipe, user.notices) == (recipe, "")
    assert np.array_equal(user.editor.session.opened.photo.pixels, pictures.lined_skin())
    press(user, "Ctrl+S")
    assert np.array_equal(read_photo(tiff).pixels, first)
    user.window.commands.exports.round_trip.revert.trigger()
    user.wait()
    assert (tiff.read_bytes(), user.recipe) == (content, recipe)


def test_all_that_were_handed_over_are_saved_and_no_others(launch, photos, monkeypatch):
    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)
    tiffs = [converted(photo, ".tif") for photo in photos]
    before = [tiff.read_bytes() for tiff in tiffs]
    user = edit(launch(*tiffs[:2]))
    user.open(tiffs[2])
    press(edit(user), "Ctrl+Alt+S")
    assert [t.read_bytes() == old for t, old in zip(tiffs, before, strict=True)] == [0, 1, 1]
    assert "1 left unchanged" in user.notices


@pytest.mark.parametrize(
    ("suffix", "words", "verb"),
    [(".psd", "layers", "Flatten and Save Back"), (".jpg", "original file", "Save Back")],
)
def test_it_asks_before_flattening_or_replacing_a_cameras_file(launch, photos, suffix, words, verb):
    path = converted(photos[0], suffix)
    content, user = path.read_bytes(), edit(launch(path))
    press(user, "Ctrl+S")
    assert words in user.dialog.text()
    user.confirm()
    user.wait()
    assert path.read_bytes() == content
    press(user, "Ctrl+S")
    answer(user, verb)
    user.wait()
    assert depth_in(path) < 0.6


def test_clearing_the_copies_leaves_the_retouch_in_the_photo_once(launch, tiff):
    user = edit(launch(tiff))
    press(user, "Ctrl+S")
    user.push_named("Clear copies…")
    user.wait()
    answer(user, "Clear")
    user.wait()
    assert not list(kept_folder().iterdir())
    assert (user.recipe, user.history) == (replace(UNTOUCHED, retouched=True), [])
    assert np.array_equal(user.editor.session.opened.photo.pixels, read_photo(tiff).pixels)


def test_quitting_waits_for_a_save_and_reminds_of_one_that_is_due(launch, tiff, photos):
    user = edit(launch(tiff))
    user.keys("Ctrl+S", "Ctrl+Q")
    wait_until(user.window.isHidden)
    assert depth_in(tiff) < 0.6

    user = edit(launch(second := converted(photos[1], ".tif")))
    user.keys("Ctrl+Q")
    answer(user, "Save Back and Quit")
    wait_until(user.window.isHidden)
    assert depth_in(second) < 0.6

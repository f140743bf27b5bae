"""Opening a shoot, stepping through it, and coming back to it."""

import os
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt

from retouch_gui.preferences import Preferences
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINED
from tests.gui.user import pump, wait_until


def paths_of(documents):
    return [document.path for document in documents]


@pytest.fixture
def other_folder(tmp_path):
    (folder := tmp_path / "other").mkdir()
    pictures.write(folder / "one.png", pictures.lined_skin(7))
    return folder


def test_open_folder_starts_a_shoot_with_its_own_export_folder(launch, photos, other_folder):
    user = launch(photos[0].parent)
    user.session.use_export_folder(other_folder / "client")
    user.keys("Right", "Ctrl+Shift+O")
    user.pick_file(other_folder)
    assert paths_of(user.session.documents) == [other_folder / "one.png"]
    assert user.session.shoot.export_folder is None

    recent = user.window.commands.photos.recent
    recent.aboutToShow.emit()
    assert [action.text() for action in recent.actions()] == ["photos"]
    recent.actions()[0].trigger()
    user.wait()
    assert paths_of(user.session.documents) == photos
    assert user.open_path == photos[1]
    assert user.session.shoot.export_folder == other_folder / "client"


def test_the_last_shoot_comes_back_as_it_was_left(launch, photos):
    user = launch(photos[0].parent)
    user.keys("Ctrl+W")
    user.wait()
    user.keys("Right")
    new = pictures.write(photos[0].with_name("skin-9.png"), pictures.lined_skin())
    user = launch()
    assert paths_of(user.session.documents) == [*photos[1:], new]
    assert user.open_path == photos[2]
    bar = user.workspace.shoot_bar
    assert (bar.name.text(), bar.place.text()) == ("skin-2.png", "2 of 3")


def test_a_shoot_that_is_gone_is_named_and_can_come_back(launch, other_folder):
    launch(other_folder)
    away = other_folder.rename(other_folder.with_name("unplugged"))
    user = launch()
    assert "other" in user.notices
    assert user.window.welcome.isVisible()
    away.rename(other_folder)
    user.push(user.window.welcome.recent[0])
    user.wait()
    assert user.open_path.name == "one.png"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_folder_whose_name_is_not_text_comes_back(launch, other_folder):
    folder = other_folder.rename(other_folder.with_name(os.fsdecode(b"caf\xe9")))
    launch(folder)
    assert launch().open_path == folder / "one.png"


def test_the_first_releases_recent_photos_are_still_listed(launch, photos):
    Preferences().write("recent", [str(photos[1]), str(photos[0])])
    assert [link.text() for link in launch().window.welcome.recent] == ["skin-1.png", "skin-0.png"]


def test_arrows_step_after_a_slider_was_touched_and_show_the_prepared_retouch(launch, photos):
    user = launch(*photos)
    user.draw(LINED)
    user.retouch()
    user.slide(user.adjust.retouch.amount, 90)
    user.wait()
    recipe = user.recipe
    user.keys("Right")
    assert user.open_path == photos[1]
    assert user.session.documents[0].recipe == recipe

    user = launch(photos[1], photos[0])
    user.session.step(1)  # with no turn of the event loop, so no worker can have helped
    assert user.recipe == recipe
    assert user.editor.preview.exact
    assert user.editor.preview.frame.patches


def test_the_original_is_named_while_it_stands_in_for_the_result(drawn, gate):
    drawn.look_away()
    drawn.keys("Escape")
    quiet = drawn.screen()[:40]
    drawn.keys("Ctrl+R")
    gate.wait_for_job()
    assert "still the original" in drawn.editor.preview.status
    assert not np.array_equal(drawn.screen()[:40], quiet)
    gate.opened.set()
    drawn.wait()
    assert not drawn.editor.preview.status


def test_a_broken_photo_stays_in_the_shoot_and_is_stepped_over(launch, photos):
    photos[1].write_bytes(b"\x89PNG broken")
    user = launch(photos[0].parent)
    user.keys("Right")
    user.wait()
    assert user.open_path == photos[2]
    assert "cannot be opened" in user.workspace.filmstrip.photos.index(1).data()
    user.pick_photo(1)
    user.wait()
    assert "skin-1.png" in user.notices
    assert paths_of(user.session.selected) == [user.open_path] == [photos[2]]


def test_problems_wait_behind_one_another_and_go_with_their_photo(launch, photos):
    user = launch(*photos)
    for text in ("First.", "Second.", "Second."):
        user.editor.notices.error(text)
    user.editor.notices.post("Not saved.", "error", lasting=True)
    pump()
    (card,) = (card for card in user.window.notice_board.cards.values() if card.isVisible())
    assert card.more.text() == "+2 more"
    assert user.canvas.mapFrom(user.window, user.on(card)).y() > 0.85 * user.canvas.height()
    user.keys("Right")
    assert user.notices == "Not saved."


@pytest.mark.parametrize("which", [0, 1], ids=["open", "prepared"])
def test_a_photo_saved_by_another_program_is_read_again(launch, photos, which):
    user, saved = launch(*photos), pictures.lined_skin(9)
    pictures.write(photos[which], saved)
    user.pick_photo(which)
    user.keys("Ctrl+1")
    wait_until(lambda: "another program" in user.notices)
    assert user.editor.viewport.zoom == 1
    assert np.array_equal(user.seen(FRAME), saved)


def test_an_export_waits_for_the_pixels_on_disk(user, photos):
    saved, seen = pictures.lined_skin(9), []
    pictures.write(photos[0], saved)
    user.session.when_up_to_date(lambda: seen.append(user.session.opened.photo.pixels))
    user.wait()
    assert np.array_equal(*seen, saved)


def test_stars_and_rejects_filter_the_shoot_and_are_kept(launch, photos):
    photos[2].with_suffix(".xmp").write_text(
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="4"/>'
        "</rdf:RDF></x:xmpmeta>"
    )
    user = launch(*photos)
    user.keys("3", "Right", "2", "X")
    user = launch(*photos)
    documents, bar = user.session.documents, user.workspace.shoot_bar
    assert [(d.rating, d.rejected) for d in documents] == [(3, False), (2, True), (4, False)]
    assert not any(document.edited for document in documents)

    user.choose(bar.kind, "Not rejected")
    user.keys("Right")
    user.wait()
    assert (user.open_path, bar.place.text()) == (photos[2], "2 of 2 (1 hidden)")
    user.choose(bar.least, "★★★ or")
    user.push(bar.stars[0])
    wait_until(lambda: paths_of(user.session.shown) == photos[:1])
    user.wait()
    assert user.open_path == photos[0]


def test_a_filter_takes_hidden_photos_out_of_the_selection(launch, photos):
    user = launch(*photos)
    user.keys("5")
    user.pick_photo(2, held=Qt.KeyboardModifier.ShiftModifier)
    assert paths_of(user.session.selected) == photos
    user.choose(user.workspace.shoot_bar.least, "★★★★★")
    assert paths_of(user.session.selected) == photos[:1]


def test_the_first_click_on_retouch_finds_its_picture_ready(launch, portrait):
    user = launch(portrait)
    assert user.editor.preview.frame.is_empty
    user.window.commands.retouching.retouch.trigger()
    assert user.editor.preview.exact
    assert user.editor.preview.frame.patches

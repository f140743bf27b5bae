"""What a new user does to a shoot, none of which may lose work or pass a photo over in silence."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QRect
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QDialogButtonBox

from engine.recipe import UNTOUCHED, Light, Stroke
from engine.shoot.sidecar import load_sidecar
from engine.shoot.status import photo_status
from engine.tools.looks import look_name
from retouch_gui.document.background import retouch_all
from tests.engine.shoot.shoots import in_this_process
from tests.gui import pictures
from tests.gui.user import wait_until


def names(user):
    return [document.path.name for document in user.session.documents]


def stars(photos):
    return [photo_status(photo).rating.stars for photo in photos]


def test_stars_go_to_the_photos_in_view_and_can_be_undone(launch, photos):
    user = launch(*photos)
    user.keys("5", "Right")
    user.wait()
    user.keys("Ctrl+A", "2")
    user.wait()
    assert stars(photos) == [5, 2, 0]
    user.keys("G", "1")
    user.wait()
    assert stars(photos) == [1, 1, 1]
    user.keys("Ctrl+Z")
    user.wait()
    assert stars(photos) == [each.rating for each in user.session.documents] == [5, 2, 0]
    user.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z")
    user.wait()
    assert stars(photos) == [5, 0, 0]


def test_digits_after_going_to_a_slider_are_its_value(drawn):
    drawn.keys("Ctrl+Shift+M", "-", "4", "5", "Return")
    assert (drawn.recipe.look.melanin, drawn.session.current.rating) == (-0.45, 0)
    drawn.keys("3", "Ctrl+Z")
    assert (drawn.recipe.look.melanin, drawn.session.current.rating) == (-0.45, 0)


@pytest.fixture
def five(launch, photos, monkeypatch):
    """After the open one: light alone, a dab alone, left untouched, and rejected."""
    monkeypatch.setattr(retouch_all, "open_and_render", lambda *_: (None, 1))
    photos += [
        pictures.write(photos[0].with_name(f"z{n}.png"), pictures.lined_skin(n)) for n in (3, 4)
    ]
    user = launch(*photos)
    _, lit, dabbed, left, rejected = user.session.documents
    lit.commit(replace(UNTOUCHED, light=Light(1)), "Exposure")
    dabbed.commit(replace(UNTOUCHED, strokes=(Stroke("heal", ((9, 9),), 3),)), "Heal")
    user.session.select([left])
    user.keys("Ctrl+U", "Ctrl+D")
    user.editor.catalogue.rate([rejected], rejected=True)
    menu = user.window.commands.shoot.retouch_all_with
    menu.aboutToShow.emit()
    next(each for each in menu.actions() if each.text() == "Polished").trigger()
    user.wait()
    return user


def test_retouch_all_takes_a_look_and_says_what_it_passed_over(five):
    _, lit, dabbed, *_ = documents = five.session.documents
    assert [look_name(each.recipe) for each in documents] == [None, *["polished"] * 2, None, None]
    assert lit.recipe.light == Light(1) and dabbed.recipe.strokes
    assert "Passed over 1 left untouched, 1 rejected, 1 with no face." in five.notices


def test_one_photos_history_touches_that_photo(five):
    documents = five.session.documents
    documents[1].history.setIndex(0)
    assert [each.retouched for each in documents[1:3]] == [False, True]
    five.keys("Ctrl+Alt+Z")
    assert not documents[2].retouched and documents[2].recipe.strokes


def test_the_shoot_follows_its_folder(launch, photos, monkeypatch):
    monkeypatch.setattr("retouch_gui.document.background.folder_watch._EVERY_MS", 50)
    user = launch(photos[0].parent)
    user.draw(pictures.LINED)
    user.wait()
    recipe = user.recipe
    photos[0].rename(photos[0].with_name("z.png"))
    wait_until(lambda: user.session.current and user.open_path.name == "z.png")
    user.wait()
    assert user.recipe == recipe
    pictures.write(photos[0].with_name("skin-1b.png"), pictures.lined_skin(5))
    photos[2].unlink()
    wait_until(lambda: names(user) == ["z.png", "skin-1.png", "skin-1b.png"])
    assert "Added 1 photo" in user.notices and "Took out 1 photo" in user.notices


def test_a_raw_and_its_jpeg_are_one_photo(launch, photos):
    for name in "z.JPG", "z.dng":
        photos[0].with_name(name).write_bytes(b"only its name counts here")
    user = launch(photos[0].parent)
    assert names(user)[3:] == ["z.dng"] and "both a raw file and a JPEG" in user.notices
    assert photos[0].with_name("z.JPG") in user.session.originals
    for choice, shown in (2, {"z.JPG"}), (3, {"z.JPG", "z.dng"}), (1, {"z.dng"}):
        user.window.commands.shoot.pairs[choice].trigger()
        user.wait()
        assert set(names(user)[3:]) == shown


def test_edits_that_are_tied_to_places_can_be_dropped(retouched, launch, photos):
    look = retouched.recipe.look
    retouched.window.close()
    pictures.write(photos[0], pictures.lined_skin()[40:, 40:].copy())
    user = launch(photos[0])
    user.push_named("Drop them")
    user.wait()
    saved = load_sidecar(photos[0], user.session.opened.photo)
    assert (saved.recipe.regions, saved.recipe.look, saved.photo_changed) == (None, look, False)


def test_a_good_export_is_news_and_its_folder_is_not_warned_of(launch, photos, monkeypatch):
    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: QRect(0, 0, 1366, 500))
    user = launch(photos[0].parent)
    user.keys("Ctrl+Shift+E")
    user.wait()
    assert user.dialog.findChild(QDialogButtonBox).geometry().bottom() < user.dialog.height() < 470
    user.confirm()
    user.wait()
    assert user.window.notice_board.cards["batch"].notice.level == "news"
    assert not launch(photos[0].parent).notices

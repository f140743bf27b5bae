import os
import weakref

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from engine.core.resources import resource_path
from engine.photo.display import Display
from engine.photo.icc import profile_of
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINED
from tests.gui.user import LEFT, PLAIN


def open_paths(user):
    return [document.path for document in user.editor.session.documents]


def test_dropping_a_folder_opens_its_photos(launch, photos):
    user, content = launch(), QMimeData()
    content.setUrls([QUrl.fromLocalFile(photos[0].parent)])
    offered = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    enter = QDragEnterEvent(QPointF(300, 300), offered, content, LEFT, PLAIN)
    drop = QDropEvent(QPointF(300, 300), offered, content, LEFT, PLAIN)
    for event in (enter, drop):
        QApplication.sendEvent(user.window, event)
    user.wait()
    assert drop.dropAction() == Qt.DropAction.CopyAction
    assert open_paths(user) == photos
    assert user.editor.session.current.path == photos[0]


@pytest.mark.parametrize("content", [b"", b"not a photo", None], ids=["empty", "text", "missing"])
def test_an_unreadable_file_is_named_and_the_open_work_stays(retouched, tmp_path, content):
    bad, recipe, before = tmp_path / "bad.jpg", retouched.recipe, open_paths(retouched)
    if content is not None:
        bad.write_bytes(content)
    retouched.open(bad)
    assert "bad.jpg" in retouched.notices
    assert (retouched.recipe, open_paths(retouched)) == (recipe, before)
    assert retouched.editor.ready
    assert retouched.editor.preview.exact


def test_a_bad_first_file_gives_way_to_the_next(launch, photos, tmp_path):
    user = launch(tmp_path / "gone.jpg", photos[1])
    assert user.editor.session.current.path == photos[1]


def test_an_empty_folder_is_explained(launch, tmp_path):
    user = launch(tmp_path)
    assert "no photos" in user.notices
    assert user.window.welcome.isVisible()


def test_one_photo_by_two_paths_is_opened_once(launch, photos):
    user = launch(photos[0], photos[0].parent / ".." / "photos" / photos[0].name)
    assert open_paths(user) == photos[:1]


def test_names_stay_text(launch, tmp_path):
    name = "R&D [*] 写真 %1.png" if os.name == "nt" else "<h1>R&D [*] 写真 %1.png"
    user = launch(pictures.write(tmp_path / name, pictures.lined_skin()))
    assert user.window.windowHandle().title() == f"{name} – Retouch"
    user.open(tmp_path / f"{name}.missing")
    showing = [each for each in user.window.findChildren(QLabel) if name in each.text()]
    assert showing
    assert all(each.textFormat() == Qt.TextFormat.PlainText for each in showing)


def test_the_empty_window_lists_recent_shoots(launch, photos):
    launch(photos[0])
    launch(photos[1]).keys("Ctrl+W")
    user = launch()
    assert [link.text() for link in user.window.welcome.recent] == ["skin-1.png", "skin-0.png"]
    user.push(user.window.welcome.recent[1])
    user.wait()
    assert open_paths(user) == photos[:1]
    user.keys("Ctrl+W")
    assert user.window.welcome.isVisible()


def test_the_filmstrip_switches_photos_and_each_keeps_its_history(launch, photos):
    user = launch(*photos)
    user.draw(LINED)
    user.pick_photo(2)
    user.wait()
    model = user.workspace.filmstrip.photos
    assert user.editor.session.current.path == photos[2]
    assert user.history == []
    assert ["edited" in model.index(row).data() for row in range(3)] == [True, False, False]
    user.pick_photo(0)
    user.wait()
    assert user.history == ["Draw region"]


@pytest.mark.usefixtures("own_renderers")
def test_only_the_open_photo_and_its_neighbours_stay_in_memory(launch, photos):
    user = launch(*photos)
    user.draw(LINED)
    user.keys("O", "Ctrl+R")
    user.wait()
    first = weakref.ref(user.editor.session.opened.photo)
    for _ in range(2):
        user.keys("Right")
        user.wait()
    assert first() is None


def test_the_preview_goes_through_the_chosen_display_profile(user, photos, tmp_path, launch):
    profile = tmp_path / "wide.icc"
    profile.write_bytes(b"no profile")
    user.window.commands.display.own.trigger()
    user.pick_file(profile)
    assert "wide.icc" in user.notices
    assert user.editor.session.display_profile is None

    profile.write_bytes(profile_of(ADOBE_RGB, "rgb"))
    user.window.commands.display.own.trigger()
    user.pick_file(profile)
    user, photo = launch(photos[0]), read_photo(photos[0])
    user.keys("Ctrl+1")
    assert np.array_equal(user.seen(FRAME), Display(profile).convert(photo.pixels, photo.space))
    assert not np.array_equal(user.seen(FRAME), photo.pixels)


def test_the_sample_opens_as_a_copy(launch, user_data):
    user = launch()
    user.push(user.window.welcome.sample)
    user.wait()
    user.retouch()
    assert user.editor.face_count == 1
    assert user.editor.session.current.path.parent == user_data.resolve()
    assert not list(resource_path("samples").glob("*.json"))

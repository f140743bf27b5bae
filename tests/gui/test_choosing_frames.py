"""The order of a shoot, comparing two frames, the navigator, and the badges that help to choose."""

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF

from retouch_gui.panels.badges import status_text
from tests.engine.shoot.shoots import shoot
from tests.gui import pictures
from tests.gui.user import wait_until


def names(user):
    return [document.path.stem for document in user.session.shown]


def test_the_shoot_goes_by_name_or_by_time_and_remembers_which(launch, tmp_path):
    for name, second in (("10", 1), ("2", 3), ("9", 2)):
        shoot(tmp_path / "in" / f"{name}.jpg", second)
    user = launch(tmp_path / "in")
    assert names(user) == ["2", "9", "10"]
    user.window.commands.choosing.orders["time"].trigger()
    user.wait()
    assert (names(user), user.open_path.stem) == (["10", "9", "2"], "2")
    user = launch(tmp_path / "in")
    assert names(user) == ["10", "9", "2"]
    user.window.commands.choosing.orders["name"].trigger()
    assert names(user) == ["2", "9", "10"]


def test_two_frames_lie_side_by_side_face_on_face(launch, portrait, face_pixels, tmp_path):
    shifted = pictures.write(tmp_path / "shifted.png", np.roll(face_pixels, 60, axis=1))
    user = launch(portrait, shifted)
    pane = user.workspace.reference
    user.keys("Shift+C")
    user.wait()
    assert (pane.isVisible(), user.open_path) == (True, shifted)
    assert abs(pane.width() - user.canvas.width()) <= 2
    user.keys("Ctrl+1", "3")
    user.drag(user.on(pane), user.on(pane) + QPoint(30, 20))
    apart = user.editor.viewport.centre - pane.viewport.centre
    assert (pane.viewport.zoom, apart.x(), apart.y()) == pytest.approx((1, 60, 0), abs=4)
    seen = pane.viewport.to_photo(QPointF(100, 200))
    colour = pane.grab().toImage().pixelColor(100, 200).getRgb()[:3]
    assert colour == tuple(face_pixels[int(seen[1] + 0.6), int(seen[0] + 0.6)])
    assert [document.rating for document in user.session.documents] == [0, 3]
    user.double_click(user.on(pane))
    user.wait()
    assert (user.open_path, user.editor.reference.document.path) == (portrait, shifted)
    user.keys("Shift+C")
    assert not pane.isVisible()


def test_the_navigator_comes_with_the_zoom_and_moves_the_view(user):
    navigator, viewport = user.canvas.navigator, user.editor.viewport
    assert not navigator.isVisible()
    viewport.zoom_to(8)
    user.click(user.on(navigator, QPoint(navigator.width() // 4, navigator.height() * 3 // 4)))
    assert (viewport.centre.x(), viewport.centre.y()) == pytest.approx((160, 360), abs=6)
    user.keys("Ctrl+0")
    assert not navigator.isVisible()


def test_a_soft_frame_gets_a_badge_and_is_not_rejected(launch, portrait, face_pixels, tmp_path):
    soft = pictures.write(tmp_path / "soft.png", cv2.GaussianBlur(face_pixels, (0, 0), 4))
    user = launch(portrait, soft)
    user.editor.people.search.begin()
    sharp, blurred = user.session.documents
    wait_until(lambda: blurred.is_soft)
    assert (status_text(sharp), status_text(blurred)) == ([], ["soft face"])
    user.choose(user.workspace.shoot_bar.kind, "Closed eyes or soft")
    assert names(user) == ["soft"]

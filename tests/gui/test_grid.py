"""The grid, and the zoom that stays on the face."""

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPoint

from retouch_gui.document.background import thumbnails
from tests.gui import pictures
from tests.gui.pictures import LINED
from tests.gui.user import wait_until


def levels(image):
    pixels = np.frombuffer(image.constBits(), np.uint8)
    return pixels.reshape(image.height(), image.width(), 4)[..., 2::-1]


def thumbnail(user, document, **which):
    wait_until(lambda: user.editor.thumbnails.image(document, 640, **which))
    return levels(user.editor.thumbnails.image(document, 640, **which)).copy()


def test_the_grid_shows_before_and_after_and_renders_each_only_once(launch, photos, monkeypatch):
    user = launch(photos[2])
    user.draw(LINED)
    user.retouch()
    user = launch(*photos)
    user.keys("G")
    user.wait()
    assert not user.canvas.isVisible()
    document = user.session.documents[2]
    before, after = thumbnail(user, document), thumbnail(user, document, after=True)
    assert pictures.line_depth(after) < 0.6 * pictures.line_depth(before)
    shown = user.workspace.grid.grab().toImage()
    user.keys("Shift+B")
    user.wait()
    assert user.workspace.grid.grab().toImage() != shown

    monkeypatch.setattr(thumbnails, "open_and_render", lambda *_: pytest.fail("rendered again"))
    user = launch(*photos)
    assert np.array_equal(thumbnail(user, user.session.documents[2], after=True), after)
    assert user.session.documents[2].faces == 0


def test_each_face_has_a_cell_that_leads_to_it(launch, photos, couple):
    user = launch(photos[0], couple)
    user.keys("Shift+F")
    grid = user.workspace.grid
    wait_until(lambda: [cell.face for cell in grid.photos.cells] == [None, 0, 1])
    user.keys("Right", "Right", "4", "Return")
    user.wait()
    assert user.canvas.isVisible()
    assert (user.open_path, user.session.current.rating) == (couple, 4)
    left, right = user.editor.analysis.detected.faces
    assert user.editor.viewport.visible.holds(right.box)
    assert not user.editor.viewport.visible.holds(left.box)


def test_thumbnails_stay_within_their_memory(launch, photos, monkeypatch):
    user = launch(*photos)
    monkeypatch.setattr(thumbnails, "MOST_BYTES", 2 * 640 * 480 * 4 + 100_000)
    for document in user.session.documents:
        thumbnail(user, document)
    assert 0 < user.editor.thumbnails.bytes_held <= thumbnails.MOST_BYTES


def test_a_locked_zoom_finds_the_same_place_on_the_next_face(launch, portrait, face_pixels, photos):
    smaller = cv2.resize(face_pixels, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA)
    moved = np.pad(smaller, ((100, 300), (600, 200), (0, 0)), mode="edge")
    user = launch(portrait, photos[0], pictures.write(portrait.with_name("moved.png"), moved))
    viewport = user.editor.viewport

    def eyes_on_screen():
        eyes = user.editor.analysis.detected.faces[0].mesh.eyes.tolist()
        return [viewport.to_pane(eye).toTuple() for eye in eyes]

    user.keys("L")
    assert not viewport.fitted
    user.wheel(user.on(user.canvas) - QPoint(30, 30), 4)
    eyes = eyes_on_screen()
    user.keys("Right")
    user.wait()
    assert viewport.fitted  # no face
    user.keys("Right")
    user.wait()
    assert np.allclose(eyes_on_screen(), eyes, atol=12)
    user.keys("Ctrl+1", "Left", "Left")
    user.wait()
    assert (user.open_path, viewport.zoom) == (portrait, 1)


def test_scrolling_and_new_pictures_leave_no_cell_out_of_date(launch, photos):
    folder = photos[0].parent
    for number in range(70):
        pictures.write(folder / f"z{number:02}.png", np.full((24, 32, 3), 3 * number, np.uint8))
    user = launch(folder)
    user.keys("G", "Shift+B")
    grid, window = user.workspace.grid, user.window
    for notches in (-1, -1, -3, 2, -1):
        user.wheel(user.on(grid), notches)
    user.editor.catalogue.rate([user.session.documents[35]], stars=3)
    user.wait()
    assert grid.verticalScrollBar().value() > 0

    def on_screen():
        return window.screen().grabWindow(window.winId()).toImage()

    piecemeal = on_screen()
    grid.viewport().update()
    user.wait()
    assert not piecemeal.isNull()
    assert on_screen() == piecemeal


def test_the_open_photo_is_not_read_again_for_its_thumbnail(launch, photos, monkeypatch):
    monkeypatch.setattr("engine.photo.reading.read_thumbnail", lambda *_: pytest.fail("read again"))
    user = launch(photos[0])
    small, whole = thumbnail(user, user.session.current), user.session.opened.photo.pixels
    assert np.allclose(small.mean((0, 1)), whole.mean((0, 1)), atol=1)


def test_a_locked_zoom_waits_in_place_for_the_next_photo_s_faces(launch, portrait, face_pixels):
    others = [pictures.write(portrait.with_name(f"z{n}.png"), face_pixels // n) for n in (1, 2)]
    user = launch(portrait, *others)
    user.keys("L")
    viewport, zooms = user.editor.viewport, []
    zoom = viewport.zoom
    viewport.changed.connect(lambda: zooms.append(viewport.zoom))
    user.session.show(user.session.documents[2])  # which is no neighbour, and so not prepared
    user.wait()
    assert zooms
    assert np.allclose(zooms, zoom, rtol=0.03)


def test_a_prepared_photo_comes_with_its_faces_and_marks(launch, portrait, face_pixels):
    user = launch(portrait, pictures.write(portrait.with_name("z.png"), face_pixels[:, ::-1]))
    analysis, known = user.editor.analysis, []
    first = analysis.detected
    analysis.changed.connect(lambda: known.append(bool(analysis.detected and analysis.sites)))
    user.keys("Right")
    assert analysis.detected is not first
    assert analysis.sites[0].findings.site.photo is user.session.opened.photo
    user.keys("Left")
    assert analysis.detected is first
    assert known
    assert all(known)

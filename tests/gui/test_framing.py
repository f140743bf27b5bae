"""Cropping, straightening and turning in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from engine.core.geometry import Box
from engine.photo.frame import Framing
from engine.recipe import Frame
from engine.shoot.sidecar import load_sidecar
from tests.engine.photo.pictures import packet
from tests.gui import pictures
from tests.gui.answers import answer
from tests.gui.user import wait_until


def on_screen(user):
    area = user.editor.viewport.picture.toRect()
    return user.screen()[area.top() : area.bottom() + 1, area.left() : area.right() + 1]


def exported(user):
    user.keys("Ctrl+E")
    user.confirm()
    user.wait()
    return pictures.read(user.open_path.parent / "Retouched" / user.open_path.name)


def crop_of(user):
    corner, size = user.editor.viewport.framing.rectangle
    return [*corner, *(corner + size)]


def test_a_cropped_and_turned_retouch_is_shown_as_it_is_exported(retouched):
    user, regions = retouched, retouched.recipe.regions
    user.keys("T")
    user.choose(user.workspace.crop_bar.ratio, "Free")
    user.drag((0, 0), (60, 40), (100, 80))
    user.drag((639, 280), (540, 280))
    assert crop_of(user) == pytest.approx([100, 80, 541, 480], abs=2)
    user.keys("Return", "Ctrl+]", "Ctrl+1")
    user.look_away()
    user.wait()
    assert (user.history[-3:], user.recipe.regions) == (["Crop", "Crop", "Turn right"], regions)
    shown = on_screen(user)
    assert shown.shape[0] > shown.shape[1]
    assert np.array_equal(shown, exported(user))
    assert load_sidecar(user.open_path).recipe.frame == user.recipe.frame


def test_a_ratio_holds_and_the_crop_stops_at_the_photos_edge(user):
    user.keys("T")
    user.choose(user.workspace.crop_bar.ratio, "1:1")
    assert crop_of(user) == [80, 0, 560, 480]
    user.drag((559, 479), (380, 300))
    assert crop_of(user) == pytest.approx([80, 0, 380, 300], abs=2)
    user.drag((200, 150), (630, 250))
    assert crop_of(user) == pytest.approx([340, 100, 640, 400], abs=2)
    user.drag((340, 100), (0, 0))
    assert crop_of(user) == pytest.approx([240, 0, 640, 400], abs=2)
    user.press(user.place((400, 200)))
    user.move((300, 200))
    user.keys("Esc")
    user.release((300, 200))
    assert crop_of(user) == pytest.approx([240, 0, 640, 400], abs=2)
    user.push_named("Reset")
    assert user.recipe.frame is None


def test_straightening_turns_the_picture_and_a_brush_still_lands_under_the_pointer(user):
    user.keys("T")
    middle = user.canvas.mapTo(user.window, user.canvas.rect().center())
    reach = user.canvas.width() // 2 - 4
    user.drag(middle + QPoint(reach, 0), middle + QPoint(reach, reach // 10))
    assert user.recipe.frame.angle == pytest.approx(5.7, abs=0.3)
    user.slide(user.workspace.crop_bar.angle, 150)
    user.push_named("Done")
    user.keys("Ctrl+1")
    user.look_away()
    shown, result = on_screen(user).astype(int), exported(user)
    assert np.abs(shown[4:-4, 4:-4] - result[4:-4, 4:-4]).mean() < 1.5
    user.keys("B")
    place = user.place(pictures.PIMPLE)
    at = user.canvas.mapFrom(user.window, place)
    assert user.screen()[at.y(), at.x(), 1] < 135 < np.median(shown[..., 1])
    user.click(place)
    assert user.recipe.strokes[0].points[0] == pytest.approx(pictures.PIMPLE, abs=1)


def test_a_catalogues_turn_shows_in_the_canvas_and_the_filmstrip(launch, photos):
    photos[0].with_suffix(".xmp").write_bytes(packet("<tiff:Orientation>8</tiff:Orientation>"))
    user = launch(photos[0])
    assert user.editor.viewport.framing.size == (480, 640)
    thumbnail = lambda: user.editor.thumbnails.image(user.session.current, 64)  # noqa: E731
    wait_until(thumbnail)
    assert (thumbnail().width(), thumbnail().height()) == (48, 64)
    user.keys("Ctrl+]")
    assert user.recipe.frame == Frame()


def test_head_size_frames_the_selected_photos_in_one_step(launch, face_pixels, photos, tmp_path):
    roomy = np.pad(face_pixels, ((200, 500), (300, 100), (0, 0)), "edge")
    user = launch(
        pictures.write(tmp_path / "a.png", roomy),
        pictures.write(tmp_path / "b.png", face_pixels),
        photos[0],
    )
    user.keys("Ctrl+A", "Shift+T")
    user.type(70, into=user.dialog.fields.head)
    user.confirm()
    user.wait()
    first, tight, faceless = user.session.documents
    width, height = Framing(first.recipe.frame, roomy.shape[1::-1]).size
    (face,) = user.editor.analysis.detected.faces
    assert width / height == pytest.approx(0.8, abs=0.002)
    assert 3.6 * face.eye_distance / height == pytest.approx(0.7, abs=0.05)
    assert user.editor.viewport.visible.width < width + 6
    assert (tight.recipe.frame is not None, faceless.edited) == (True, False)
    assert "Framed 2 photos" in user.notices
    user.push_named("Undo All")
    user.wait()
    assert (first.recipe.frame, tight.recipe.frame) == (None, None)


def test_pasting_leaves_each_photo_its_own_frame(launch, photos):
    user = launch(*photos[:2])
    user.keys("Ctrl+]", "Alt+L")
    user.slide(user.workspace.light.sliders["contrast"], 40)
    light = user.recipe.light
    user.keys("Ctrl+Shift+C", "Ctrl+A", "Ctrl+Shift+V", "Ctrl+[")
    user.wait()
    first, second = (document.recipe for document in user.session.documents)
    assert (first.frame, second.frame, second.light) == (Frame(), Frame(3), light)


def test_the_export_dialog_crops_the_exports_alone(user):
    user.keys("Ctrl+E")
    user.choose(user.dialog.framing.ratio, "1:1")
    user.confirm()
    user.wait()
    assert pictures.read(user.open_path.parent / "Retouched" / "skin-0.png").shape[:2] == (480, 480)
    assert user.recipe.frame is None


@pytest.mark.parametrize(
    ("choice", "shape"), [("Keep the Size", (480, 640)), ("Crop and Turn Too", (640, 480))]
)
def test_save_back_asks_before_it_changes_the_size(retouched, choice, shape):
    retouched.keys("Ctrl+]", "Ctrl+S")
    retouched.wait()
    answer(retouched, choice)
    retouched.wait()
    assert pictures.read(retouched.open_path).shape[:2] == shape
    assert retouched.session.opened.frame == Box(0, 0, 640, 480)

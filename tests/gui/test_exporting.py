import sys
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from psd_tools import PSDImage
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from engine.photo.reading import read_photo
from engine.recipe import Shine
from engine.shoot.sidecar import load_sidecar
from retouch_gui.commands.deliveries import show_folder
from retouch_gui.dialogs.form import PathField
from tests.engine.shoot.shoots import in_this_process
from tests.gui import pictures
from tests.gui.answers import answer
from tests.gui.pictures import LINED, line_depth
from tests.gui.user import pump, wait_until


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def quick_batches(monkeypatch):
    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)


@pytest.fixture
def long_batch(launch, tmp_path, out):
    skin = pictures.write(tmp_path / "0.png", pictures.lined_skin()).read_bytes()
    for number in range(1, 60):
        (tmp_path / f"{number}.png").write_bytes(skin)
    user = launch(tmp_path)
    user.choose(begin(user, out, "Ctrl+Shift+E").unedited, "Export as")
    user.confirm()
    return user


def begin(user, folder, keys="Ctrl+E"):
    user.keys(keys)
    user.wait()
    dialog = user.dialog
    assert dialog.focusWidget() is dialog.folder.line
    user.type(folder, dialog.folder.line)
    return dialog


def finish(user):
    user.confirm()
    user.wait()


def test_the_choices_reach_the_file_and_are_remembered(retouched, out):
    dialog = begin(retouched, out)
    retouched.type("web-{name}", dialog.name)
    retouched.choose(dialog.format, "TIFF")
    retouched.choose(dialog.bits, "16")
    retouched.choose(dialog.space, "Adobe")
    dialog.shrink.click()
    retouched.type(320, dialog.edge)
    dialog.edge.interpretText()
    assert not dialog.quality.isEnabled()
    finish(retouched)
    photo = read_photo(out / "web-skin-0.tif")
    assert (photo.pixels.shape, photo.pixels.dtype) == ((240, 320, 3), np.uint16)
    assert "Adobe" in photo.space.name

    retouched.keys("Ctrl+E")
    again = retouched.dialog
    assert (again.folder.path, again.format.value, again.bits.value) == (out, "tiff", 16)


def test_quality_changes_a_jpeg(retouched, out):
    for quality in (30, 98):
        dialog = begin(retouched, out)
        retouched.choose(dialog.format, "JPEG")
        retouched.type(quality, dialog.name)
        retouched.type(quality, dialog.quality)
        dialog.quality.setFocus()
        finish(retouched)
    assert (out / "30.jpg").stat().st_size < (out / "98.jpg").stat().st_size / 3


def test_layers_mask_and_sheet(retouched, out):
    for content in ("Layers", "Mask", "Before"):
        retouched.choose(begin(retouched, out).content, content)
        finish(retouched)
    assert [layer.name for layer in PSDImage.open(out / "skin-0.psd")][:2] == [
        "Original",
        "Lines and Blemishes",
    ]
    mask = read_photo(out / "skin-0-mask.png").pixels
    assert mask[160, 320, 0] > 0 == mask[400, 320, 0]
    assert read_photo(out / "skin-0-before-after.jpg").pixels.size >= 2 * mask.size


def test_the_age_strip(launch, face_pixels, tmp_path, out):
    user = launch(pictures.write(tmp_path / "portrait.png", face_pixels[::3, ::3].copy()))
    user.choose(begin(user, out).content, "Age strip")
    finish(user)
    height, width = read_photo(out / "portrait-ages.jpg").pixels.shape[:2]
    assert width > 3 * height


def test_a_bad_name_keeps_the_dialog_open(user, out):
    user.type("{nmae}", begin(user, out).name)
    finish(user)
    assert "{nmae}" in user.dialog.problem.text()


def test_an_existing_file_is_replaced_only_on_request(retouched, out):
    out.mkdir()
    (out / "skin-0.png").write_text("precious")
    begin(retouched, out)
    finish(retouched)
    assert (out / "skin-0.png").read_text() == "precious"
    retouched.push_named("Replace it")
    retouched.wait()
    assert pictures.read(out / "skin-0.png").shape == (480, 640, 3)


@pytest.mark.parametrize("name", ["skin-0", "skin-1"])
def test_no_original_in_the_filmstrip_is_replaced(launch, photos, name):
    user, before = launch(*photos), [photo.read_bytes() for photo in photos]
    dialog = begin(user, photos[0].parent)
    user.type(name, dialog.name)
    dialog.overwrite.click()
    finish(user)
    assert "it is an original" in user.notices
    assert [photo.read_bytes() for photo in photos] == before


def test_a_cross_polarised_twin_is_an_original_too(drawn, photos):
    before = photos[1].read_bytes()
    drawn.editor.commit(replace(drawn.recipe, shine=Shine(str(photos[1]))), "Choose twin")
    dialog = begin(drawn, photos[0].parent)
    drawn.type(photos[1].stem, dialog.name)
    dialog.overwrite.click()
    finish(drawn)
    assert "it is an original" in drawn.notices
    assert photos[1].read_bytes() == before


def test_a_folder_that_cannot_be_written_is_explained(user, photos):
    begin(user, photos[1] / "under a file")
    finish(user)
    assert "Cannot write" in user.notices


def test_closing_lets_an_export_finish(retouched, out):
    begin(retouched, out)
    retouched.confirm()
    retouched.window.close()
    wait_until(retouched.window.isHidden)
    assert (out / "skin-0.png").exists()


def test_a_batch_uses_each_photos_edits_and_names_what_failed(launch, photos, out):
    user = launch(*photos)
    user.draw(LINED)
    user.retouch()
    photos[1].write_bytes(b"spoilt")
    user.choose(begin(user, out, "Ctrl+Shift+E").unedited, "Export as")
    finish(user)
    assert line_depth(pictures.read(out / "skin-0.png")) < 0.6 * line_depth(pictures.lined_skin())
    assert np.array_equal(pictures.read(out / "skin-2.png"), pictures.lined_skin(2))
    notice = user.window.notice_board.cards["batch"].notice
    assert notice.text == "Exported 2 photos. 1 failed."
    assert "skin-1.png" in notice.details[0]


def test_a_batch_shows_progress_and_can_be_cancelled(long_batch, out):
    user = long_batch
    activity = user.window.status.tasks
    wait_until(lambda: activity.isVisible() and activity.bar.value() > 0 and any(out.glob("*.png")))
    user.push(activity.cancel)
    user.wait()
    written = list(out.iterdir())
    assert 0 < len(written) < 60
    assert all(pictures.read(path).shape == (480, 640, 3) for path in written)
    assert "was cancelled" in user.notices


def test_quitting_asks_before_it_stops_a_batch(long_batch):
    long_batch.keys("Ctrl+Q")
    assert "Exporting 60 photos has not finished" in long_batch.dialog.text()
    long_batch.confirm()
    assert long_batch.window.isVisible()
    assert long_batch.editor.workers.tasks.title
    long_batch.keys("Ctrl+Q")
    answer(long_batch, "Quit Now")
    assert long_batch.window.isHidden()


def test_quitting_can_wait_for_the_batch(launch, photos, out, quick_batches):
    user = launch(*photos)
    user.choose(begin(user, out, "Ctrl+Shift+E").unedited, "Export as")
    dialog = user.dialog
    dialog.accept()  # with no event between, so that the batch is still running
    user.window.close()
    answer(user, "Quit When Done")
    wait_until(user.window.isHidden)
    assert len(list(out.iterdir())) == 3


@pytest.mark.parametrize("undoing", ["Ctrl+U", "untick"])
def test_export_all_leaves_a_photo_untouched_and_delivers_the_faceless(
    launch, portrait, photos, face_pixels, out, quick_batches, undoing
):
    user = launch(portrait, photos[0])
    user.retouch()
    if undoing == "untick":
        for group in ("marks", "skin", "eyes"):
            user.editor.commit(user.recipe.switched(group, on=False), "Off")
    else:
        user.keys(undoing)
    user.wait()
    user = launch(photos[0], portrait)
    assert begin(user, out, "Ctrl+Shift+E").unedited.value == "retouch"
    finish(user)
    assert np.array_equal(pictures.read(out / "portrait.png"), face_pixels)
    assert np.array_equal(pictures.read(out / "skin-0.png"), pictures.lined_skin(0))
    assert "Exported 2 photos. 1 with no face delivered unchanged." in user.notices


def test_a_changed_picture_waits_until_its_regions_are_confirmed(
    retouched, launch, photos, out, quick_batches
):
    pictures.write(photos[0], pictures.lined_skin()[40:, 40:].copy())
    user = launch(photos[1], photos[0])
    user.choose(begin(user, out, "Ctrl+Shift+E").unedited, "Export as")
    finish(user)
    assert "picture has changed" in user.window.notice_board.cards["batch"].notice.details[0]
    assert not (out / "skin-0.png").exists()
    user.keys("Ctrl+Right")
    user.wait()
    user.push_named("They fit")
    user.wait()
    assert not load_sidecar(photos[0], read_photo(photos[0])).photo_changed


def test_a_photo_that_is_saved_anew_while_open_exports_its_new_pixels(user, photos, out):
    begin(user, out)
    pictures.write(photos[0], pictures.lined_skin(7))
    finish(user)
    assert np.array_equal(pictures.read(out / "skin-0.png"), pictures.lined_skin(7))


def test_the_selection_goes_out_in_two_presets_and_then_only_what_changed(
    launch, photos, out, quick_batches
):
    user = launch(*photos)
    user.pick_photo(2, Qt.KeyboardModifier.ControlModifier)
    user.wait()
    dialog = begin(user, out)
    user.choose(dialog.unedited, "Export as")
    for name in ("Web", "Print"):
        dialog.presets.boxes[name].click()
    assert not dialog.format.isVisible()
    finish(user)
    files = sorted(path.relative_to(out).as_posix() for path in out.glob("*/*"))
    assert files == ["Print/skin-0.tif", "Print/skin-2.tif", "Web/skin-0.jpg", "Web/skin-2.jpg"]
    assert [d.delivery for d in user.editor.session.documents] == ["exported", None, "exported"]

    user.draw(LINED)
    user.wait()
    dialog = begin(user, out)
    user.choose(dialog.unedited, "Export as")
    dialog.only_changed.click()
    finish(user)
    assert "Exported 1 photo with 2 presets. 1 up to date." in user.notices


def test_rejected_photos_are_left_out_and_named(launch, photos, out, quick_batches):
    user = launch(*photos)
    user.keys("X")
    user.choose(begin(user, out, "Ctrl+Shift+E").unedited, "Export as")
    finish(user)
    assert sorted(path.name for path in out.iterdir()) == ["skin-1.png", "skin-2.png"]
    notice = user.window.notice_board.cards["batch"].notice
    assert notice.text == "Exported 2 photos. Left out 1 rejected photo."
    assert "skin-0.png was left out as rejected" in notice.details[0]

    dialog = begin(user, out, "Ctrl+Shift+E")
    user.choose(dialog.unedited, "Leave out")
    finish(user)
    counts = "1 rejected photo and 2 unretouched photos"
    assert dialog.problem.text() == f"Every photo is left out: {counts}."


def test_a_typed_folder_is_tidied_and_a_chosen_one_is_taken_as_it_is(application, tmp_path):
    field = PathField(None, lambda over, start, then: then(tmp_path / "Smith "))
    for typed, meant in (" ~ ", Path.home()), ("~/out", Path.home() / "out"):
        field.line.clear()
        QTest.keyClicks(field.line, typed)
        assert field.path == meant
    field.findChild(QPushButton).click()
    assert field.path == tmp_path / "Smith "
    field.deleteLater()
    pump()


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the library path inherited")
def test_the_frozen_app_keeps_its_libraries_from_the_file_manager(
    application, tmp_path, monkeypatch
):
    opener, told = tmp_path / "xdg-open", tmp_path / "told"
    opener.write_text('#!/bin/sh\necho "$LD_LIBRARY_PATH,$QT_PLUGIN_PATH" >"$1/told"\n')
    opener.chmod(0o755)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("LD_LIBRARY_PATH_ORIG", "/theirs")
    for variable in "LD_LIBRARY_PATH", "QT_PLUGIN_PATH":
        monkeypatch.setenv(variable, "/ours")
    show_folder(tmp_path).run()
    wait_until(lambda: told.exists() and told.read_text(), seconds=10)
    assert told.read_text() == "/theirs,\n"


@pytest.mark.parametrize(("label", "suffix"), [("AVIF", "avif"), ("JPEG XL", "jxl")])
def test_a_saved_preset_brings_back_its_format_and_watermark(user, out, label, suffix):
    dialog = begin(user, out)
    user.choose(dialog.format, label)
    user.choose(dialog.watermark, "Text")
    user.type("<b>Proof & co", dialog.watermark_text)
    dialog.presets.save.click()
    user.type("R&D", user.dialog.focusWidget())
    user.confirm()
    dialog.presets.boxes["R&D"].click()
    user.choose(dialog.watermark, "None")
    dialog.presets.boxes["R&D"].click()
    finish(user)
    photo = read_photo(out / f"skin-0.{suffix}")
    difference = np.abs(photo.pixels.astype(int) - pictures.lined_skin())
    assert photo.format == suffix
    assert difference[400:, 480:].max() > 30 > difference[:200].max()

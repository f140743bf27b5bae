"""Progress, Cancel, and results that come late."""

import time

import numpy as np

from engine.core.errors import RetouchError
from engine.recipe import UNTOUCHED
from engine.render import Renderer
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINED
from tests.gui.user import occupy, wait_until


def test_progress_shows_and_cancel_takes_the_edit_back(drawn, gate):
    activity = drawn.window.status.rendering
    drawn.keys("Ctrl+R")
    wait_until(lambda: activity.isVisible() and activity.bar.value() == 40)
    drawn.wheel((300, 200), 2)
    assert not drawn.editor.viewport.fitted  # the window works meanwhile
    drawn.push(activity.cancel)
    drawn.wait()
    assert drawn.history == ["Draw region"]
    assert drawn.editor.preview.exact
    assert not activity.isVisible()
    gate.opened.set()
    drawn.retouch()
    assert drawn.editor.preview.frame.patches


def test_closing_mid_job_ends_the_threads_and_keeps_the_edit(drawn, gate, launch, photos):
    drawn.keys("Ctrl+R")
    gate.wait_for_job()
    drawn.keys("Ctrl+Q")
    assert not any(worker.isRunning() for worker in drawn.editor.workers.all)
    gate.opened.set()
    assert launch(photos[0]).recipe.healing.enabled


def test_the_newest_request_wins(drawn, gate):
    gate.deaf = True
    drawn.keys("Ctrl+R")
    gate.wait_for_job()
    drawn.keys("Ctrl+Shift+H", "End")
    shown = []
    drawn.editor.preview.changed.connect(lambda: shown.append(drawn.editor.preview.frame.recipe))
    gate.opened.set()
    drawn.wait()
    assert {recipe.healing.amount for recipe in shown} == {1.0}


def test_a_late_result_never_lands_on_another_photo(launch, photos, gate):
    gate.deaf = True
    user = launch(*photos)
    user.draw(LINED)
    user.keys("Ctrl+R")
    gate.wait_for_job()
    user.keys("Ctrl+Right")
    gate.opened.set()
    user.wait()
    user.keys("Ctrl+1")
    assert user.recipe == UNTOUCHED
    assert np.array_equal(user.seen(FRAME), pictures.lined_skin(1))


def test_a_drag_ends_with_its_photo(launch, photos):
    user = launch(*photos)
    user.draw(LINED)
    slider = user.adjust.healing.sliders["lines"]
    user.press(user.knob(slider, 20))
    user.keys("Ctrl+Right")
    user.wait()
    user.move(user.knob(slider, 90))
    user.release(user.knob(slider, 90))
    assert user.recipe == UNTOUCHED
    assert user.editor.session.documents[0].recipe.healing.lines < 0.3


def test_a_failed_render_is_explained_and_can_be_tried_again(drawn, monkeypatch):
    def fail(*_):
        raise RetouchError("The twin is gone.")

    with monkeypatch.context() as patch:
        patch.setattr(Renderer, "render", fail)
        drawn.retouch()
    assert drawn.notices == "The twin is gone."
    drawn.push_named("Try again")
    drawn.wait()
    assert drawn.editor.preview.exact
    assert not drawn.notices


def test_a_slow_render_does_not_hold_up_the_next_photo(launch, photos, gate):
    user = launch(*photos)
    user.draw(LINED)
    user.keys("Ctrl+R")
    gate.wait_for_job()
    user.pick_photo(2)
    wait_until(lambda: user.open_path == photos[2])
    assert not gate.opened.is_set()


def test_a_groups_largest_face_shows_while_the_rest_is_worked_on(
    launch, gate, face_pixels, tmp_path
):
    small = np.ascontiguousarray(face_pixels[::2, ::2])
    user = launch()
    user.editor.session.add([pictures.write(tmp_path / "group.png", np.hstack([small] * 3))])
    wait_until(lambda: user.editor.ready)
    preview = user.editor.preview
    user.keys("Ctrl+R")
    wait_until(lambda: preview.frame.patches)
    (first,) = preview.frame.patches
    assert first.grid.box.width < small.shape[1]
    assert not preview.exact
    gate.opened.set()
    wait_until(lambda: preview.exact)
    assert sum(patch.grid.box.width for patch in preview.frame.patches) > 2 * first.grid.box.width


def test_the_exact_picture_waits_for_a_held_sliders_first_drafts(retouched):
    user, worker = retouched, retouched.editor.workers.render
    slider, end = user.adjust.colour.sliders["melanin"], occupy(worker, "slow", [])
    user.press(user.knob(slider))
    user.move(user.knob(slider, -60))
    rested = time.monotonic() + 0.6  # twice the pause
    wait_until(lambda: time.monotonic() > rested)
    is_begun = worker.has("settle")
    end.set()
    wait_until(lambda: user.editor.preview.exact)
    user.release(user.knob(slider))
    assert not is_begun

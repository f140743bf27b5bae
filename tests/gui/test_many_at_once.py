"""Paste, Sync Settings and Retouch All, and taking them back."""

import multiprocessing
import threading

import pytest

from engine.recipe import UNTOUCHED
from engine.shoot.sidecar import load_sidecar
from engine.tools.looks import NATURAL
from retouch_gui.document.background import retouch_all
from retouch_gui.document.pixels.thumbnail_jobs import known_face_count
from tests.gui import pictures
from tests.gui.pictures import LINED
from tests.gui.user import wait_until


def amounts(paths):
    recipes = (load_sidecar(path).recipe for path in paths)
    return [recipe and recipe.healing.amount for recipe in recipes]


@pytest.fixture
def pasted(launch, photos):
    user = launch(*photos)
    user.draw(LINED)
    user.keys("Ctrl+Shift+H", "End", "Ctrl+C", "Ctrl+A", "Ctrl+V")
    user.wait()
    return user


def test_one_command_takes_a_paste_back_on_every_photo(pasted, photos):
    assert amounts(photos) == [1, 1, 1]
    pasted.keys("Ctrl+Alt+Z")
    pasted.wait()
    assert amounts(photos) == [1, None, None]
    assert [document.edited for document in pasted.session.documents] == [True, False, False]
    pasted.push_named("Redo All")
    pasted.wait()
    assert amounts(photos) == [1, 1, 1]


def test_an_undo_in_the_middle_of_a_long_paste_misses_no_photo(pasted, photos, monkeypatch):
    monkeypatch.setattr("retouch_gui.slices._SLICE_S", -1)  # one photo in each slice
    commands = pasted.window.commands
    pasted.keys("Ctrl+Alt+Z")
    commands.presets.paste.trigger()
    assert not pasted.session.documents[2].edited
    pasted.editor.many.undo_latest()
    pasted.wait()
    assert amounts(photos) == [1, None, None]
    pasted.push_named("Redo All")
    pasted.window.close()
    assert amounts(photos) == [1, 1, 1]


def test_undo_on_the_others_spares_later_edits(pasted, photos):
    pasted.keys("Right")
    pasted.wait()
    assert "No face" in pasted.editor.preview.status
    assert not pasted.notices
    pasted.draw(LINED)
    pasted.keys("Right")
    pasted.wait()
    pasted.keys("Ctrl+Z")
    pasted.wait()
    assert amounts(photos) == [1, 1, None]
    pasted.push_named("Undo on 1 Other")
    pasted.wait()
    assert amounts(photos) == [1, 1, None]
    assert "Not on 1" in pasted.notices


def test_sync_carries_the_chosen_groups_and_named_regions(launch, portrait, photos):
    user = launch(portrait, photos[0])
    user.retouch()
    editor = user.editor
    nose = [region.id for region in editor.regions if region.name == "Nose"]
    editor.commit(editor.with_regions_changed(nose, enabled=False), "Nose off")
    editor.commit(editor.with_look(melanin=-0.5), "Melanin")
    user.keys("Ctrl+A", "Ctrl+Shift+S")
    user.dialog.boxes["colour"].click()
    user.confirm()
    user.wait()
    synced = load_sidecar(photos[0]).recipe
    assert synced.healing == user.recipe.healing
    assert synced.look.melanin == 0
    assert [r.name for r in synced.zoned(editor.analysis.proposed) if not r.enabled] == ["Nose"]
    user.keys("Ctrl+Shift+S")
    assert not user.dialog.boxes["colour"].isChecked()


@pytest.mark.parametrize("worth_a_process", [1, 100])
def test_retouch_all_retouches_faces_and_names_the_rest(
    launch, photos, portrait, monkeypatch, worth_a_process
):
    monkeypatch.setattr(retouch_all, "WORTH_A_PROCESS", worth_a_process)
    photos[1].write_bytes(b"")
    folder = photos[0].parent
    portrait = portrait.rename(folder / "z.png")
    user = launch(folder)
    user.push(user.workspace.shoot_bar.retouch_all)
    user.wait()
    assert "Retouched 1 photo. Passed over 2 with no face. 1 failed." in user.notices
    assert [load_sidecar(path).recipe for path in (*photos, portrait)] == [*[None] * 3, NATURAL]
    assert "no face" in user.workspace.filmstrip.photos.index(2).data()
    assert known_face_count(portrait, user.session.documents[3].state) == 1
    assert not multiprocessing.active_children()
    user.push_named("Undo All")
    user.wait()
    assert load_sidecar(portrait).recipe is None


@pytest.fixture
def turnstile(monkeypatch):
    """Let Retouch All through one photo for each release, as if each had a face."""
    turnstile = threading.Semaphore(0)

    def held(path, profile, recipe, progress):
        while not turnstile.acquire(timeout=0.01):
            progress(0.5, "")
        return None, 1

    monkeypatch.setattr(retouch_all, "open_and_render", held)
    return turnstile


def test_the_user_goes_on_during_retouch_all_and_can_cancel_it(launch, photos, turnstile):
    photos += [
        pictures.write(photos[0].with_name(f"{n}.png"), pictures.lined_skin()) for n in "abc"
    ]
    user = launch(*photos)
    documents, activity = user.session.documents, user.window.status.background
    user.editor.catalogue.rate([documents[2]], rejected=True)
    user.keys("Ctrl+Alt+R")  # the open one is known to have no face, and is done at once
    wait_until(lambda: activity.isVisible() and activity.step.text().endswith(" of 5"))
    user.editor.many.change([documents[1]], lambda _: UNTOUCHED, "Reset")  # the one that it is at
    user.draw(LINED)
    own = user.recipe
    turnstile.release(3)
    wait_until(lambda: documents[4].edited)
    user.push(activity.cancel)
    user.wait()
    assert [d.edits for d in documents] == [own, UNTOUCHED, None, NATURAL, NATURAL, None]
    assert "Stopped with 1 to go" in user.notices


def test_a_new_shoot_ends_retouch_all(launch, photos, turnstile):
    user = launch(*photos[:2])
    user.keys("Ctrl+Alt+R")
    user.session.start_shoot(photos[2:])
    user.wait()
    assert not user.editor.retouch_all.running
    assert amounts(photos) == [None] * 3

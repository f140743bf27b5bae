"""The People view, and settings for the photo, a person and a face."""

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt

from engine.recipe import Settings
from engine.render import Renderer
from engine.shoot.people_file import NAME
from engine.tools.looks import CHILD_LIMITS, NATURAL, look_name
from tests import sitters
from tests import synthetic as syn
from tests.engine.shoot.shoots import in_this_process
from tests.gui.user import PLAIN, RIGHT, wait_until

CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def shoot(tmp_path):
    return sitters.write_shoot(tmp_path / "shoot")


@pytest.fixture
def user(launch, shoot):
    user = launch(shoot[0].parent)
    user.keys("Ctrl+Shift+P")
    user.wait()
    return user


def pick(user, rows, number, held=PLAIN):
    middle = rows.visualItemRect(rows.item(number)).center()
    user.click(user.on(rows.viewport(), middle), held=held)
    user.wait()


def listed(user):
    user.wait()
    rows = user.workspace.people.people
    return [rows.item(number).text().replace("\n", ": ") for number in range(rows.count())]


def name(user, text):
    user.push(user.workspace.people.name)
    user.type(text)
    user.keys("Return")


def test_names_splits_merges_and_moves_can_be_undone_and_last(user, launch, shoot):
    view, folder = user.workspace.people, shoot[0].parent
    assert listed(user) == ["Person 1: 3 photos", "Person 2: 1 photo"]
    assert sorted(folder.iterdir()) == shoot
    name(user, "<b>Ann & 2")
    pick(user, view.faces, 2)
    user.push(view.split)
    assert listed(user) == ["<b>Ann & 2: 2 photos", "Person 2: 1 photo", "Person 3: 1 photo"]
    pick(user, view.people, 2, CTRL)
    user.push(view.merge)
    assert listed(user) == ["<b>Ann & 2: 3 photos", "Person 2: 1 photo"]
    user.keys("Ctrl+Z")
    assert len(listed(user)) == 3
    pick(user, view.people, 0)
    pick(user, view.lookalikes, 0)
    user.push(view.same)
    assert listed(user) == ["<b>Ann & 2: 3 photos", "Person 2: 1 photo"]
    pick(user, view.faces, 0)
    view.move_to.menu().aboutToShow.emit()
    view.move_to.menu().actions()[0].trigger()
    assert listed(user) == ["Person 1: 2 photos", "<b>Ann & 2: 2 photos"]
    user.keys("Ctrl+Z")
    assert not any(document.rating or document.edited for document in user.session.documents)

    sitters.write(folder / "4.png", sitters.ann(0.8))
    user = launch(folder)
    user.keys("Ctrl+Shift+P")
    assert listed(user) == ["<b>Ann & 2: 4 photos", "Person 2: 1 photo"]
    pick(user, user.workspace.people.people, 1)
    user.push(user.workspace.people.show_photos)
    assert [document.path.name for document in user.session.shown] == ["2.png"]


def test_a_persons_slider_reaches_all_their_photos_and_a_face_can_differ(user, shoot):
    view, level, teeth = user.workspace.people, user.adjust.faces, user.adjust.eyes.sliders["teeth"]
    name(user, "Ann")
    user.push(view.adjust)
    user.wait()
    assert (level.choice.currentText(), level.reach.currentText()) == ("Ann", "All 3 photos")
    user.slide(teeth, 100)
    documents = user.session.documents
    assert [each.recipe.looks[1].teeth for each in documents] == [1, 1, 1]
    assert teeth.dot.is_own and not any(each.edited for each in documents)

    user.choose(level.reach, "This photo")
    assert (teeth.value, teeth.dot.is_own) == (100, False)
    user.slide(teeth, 0)
    assert sorted(each.recipe.looks[1].teeth for each in documents) == [0, 1, 1]
    user.choose(level.choice, "All faces")
    assert "Ann" in teeth.dot.toolTip() and teeth.dot.isVisible()
    user.choose(level.choice, "Ann")
    user.choose(level.reach, "This photo")
    user.push(teeth.dot)
    assert (teeth.value, user.recipe.faces) == (100, ())
    user.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert not any(each.recipe.people for each in documents)
    user.keys("Ctrl+Z")
    user.wait()
    assert not (shoot[0].parent / NAME).exists()


def test_the_export_honours_people_and_repeats_nothing_of_retouch_all(
    user, shoot, tmp_path, monkeypatch
):
    view = user.workspace.people
    user.push(view.untouched)
    pick(user, view.people, 1)
    user.choose(view.look, "Subtle")
    assert listed(user) == ["Person 1: 3 photos · untouched", "Person 2: 1 photo · Subtle"]
    user.keys("Esc", "Ctrl+Alt+R")
    user.wait()
    assert look_name(user.session.documents[1].recipe.variants[1]) == "subtle"

    def analysed(*arguments, **options):
        raise AssertionError("it was analysed again")

    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)
    with monkeypatch.context() as patch:
        patch.setattr(Renderer, "pixels", analysed)
        user.keys("Ctrl+Shift+E")
        user.wait()
        user.dialog.folder.line.setText(str(tmp_path / "out"))
        user.confirm()
        user.wait()
    assert "Exported 3 photos." in user.notices
    changed = [sitters.read(tmp_path / "out" / each.name) != sitters.read(each) for each in shoot]
    assert [each.any() for each in changed] == [False, True, False]
    assert not changed[1][:, sitters.WIDTH + 20 :].any()
    assert [each.delivery for each in user.session.documents] == ["exported"] * 3


def test_a_jump_shows_the_kept_retouch_before_anything_is_rendered(launch, shoot, request):
    user = launch(shoot[0].parent)
    user.keys("Ctrl+Alt+R")
    user.wait()
    user.session.prepared.clear()
    before = user.screen()
    request.getfixturevalue("gate")
    user.session.show(user.session.documents[2])
    assert user.session.loading and np.abs(user.screen().astype(int) - before).mean() > 1
    frames = []
    user.editor.preview.changed.connect(lambda: frames.append(user.editor.preview.frame))
    wait_until(lambda: frames)
    assert frames[0].patches and frames[0].recipe == NATURAL


def test_someone_who_seems_a_child_is_retouched_gently(user, shoot):
    people = user.editor.people
    found = people.search.found[shoot[1]]
    child = replace(found.faces[0], seems_child=True)
    people.search.found[shoot[1]] = replace(found, faces=(child, found.faces[1]))
    user.keys("Esc", "Right")
    user.wait()
    assert not user.recipe.people
    user.retouch()
    assert [user.editor.look_of(face).even_skin for face in (0, 1)] == [
        CHILD_LIMITS["even_skin"],
        NATURAL.look.even_skin,
    ]


def test_a_faces_own_settings_outlast_all_faces_sync_and_paste(launch, shoot):
    user = launch(shoot[1], shoot[0])
    adjust, even = user.adjust, user.adjust.skin.sliders["even_skin"]
    user.choose(adjust.faces.choice, "Face 2")
    user.push(adjust.retouch.looks["polished"])
    user.push(adjust.eyes.switch)
    user.slide(even, 0)
    user.choose(adjust.healing.freckled, "Yes")
    assert not (user.recipe.healing.enabled or user.recipe.off or user.recipe.look.eyes)
    user.choose(adjust.faces.choice, "Face 1")
    user.push(adjust.faces.untouched)
    own = user.recipe.faces
    assert own[0].settings == Settings(leave_untouched=True)
    assert own[1].settings.only(["even_skin", "eyes_on", "freckled"]) == {
        "even_skin": 0,
        "eyes_on": False,
        "freckled": True,
    }
    user.choose(adjust.faces.choice, "All")
    user.slide(even, 100)
    user.keys("Right")
    user.wait()
    user.keys("Ctrl+R", "Ctrl+C", "Ctrl+A", "Ctrl+V", "Ctrl+Shift+S")
    user.confirm()
    user.wait()
    first = user.session.documents[0].recipe
    assert (first.faces, first.look) == (own, NATURAL.look)


def test_a_click_on_a_mole_removes_it_in_all_the_persons_photos(launch, tmp_path):
    photo = syn.sample()
    place = Renderer(photo).heads()[0].mesh.to_photo((-0.55, 0.7))
    density = photo.space.density(photo.pixels)
    pixels = syn.as_type(syn.marked(density, syn.spot(density.shape, place), syn.MELANIN, 1.3))
    sitters.write(tmp_path / "moles" / "1.png", pixels)
    sitters.write(tmp_path / "moles" / "2.png", pixels[40:, 40:])
    user = launch(tmp_path / "moles")
    user.keys("Ctrl+Shift+P", "Esc", "M")
    user.wait()
    user.click(tuple(place.tolist()))
    user.keys("Right")
    user.wait()
    there = tuple((place - 40).tolist())

    def is_removed():
        site = user.editor.analysis.sites[0]
        mole = site.findings.mark_at(there, 3)
        assert mole.kind == "mole"
        return site.findings.strengths(user.editor.recipe_for(site))[mole.label] == 1

    assert is_removed() and not any(each.edited for each in user.session.documents)
    user.click(there, RIGHT)
    assert not is_removed() and not user.session.documents[0].recipe.people


def test_a_face_that_is_added_renumbers_nobody(launch, shoot):
    user = launch(shoot[1])
    user.editor.analysis.add_face(((2, 2), (60, 70)))
    user.wait()
    assert [user.editor.face_name(face) for face in range(3)] == ["Face 3", "Face 1", "Face 2"]

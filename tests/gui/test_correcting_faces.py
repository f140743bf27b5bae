import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPoint

from engine.core.geometry import Box
from engine.core.raster import shrink
from tests.gui import pictures


def faces(user):
    return user.editor.analysis.detected.faces


def dismiss(user, face):
    box = faces(user)[face].box & user.editor.viewport.frame
    user.click(user.place(box.corners[1]) + QPoint(0, 2))
    user.wait()


def test_a_face_is_dismissed_and_added_again_with_its_regions(launch, face_pixels, tmp_path):
    small = shrink(face_pixels, 3)  # each step analyses both faces anew
    user = launch(pictures.write(tmp_path / "couple.png", np.hstack([small, small[:, ::-1]])))
    user.editor.commit(replace(user.recipe, regions=tuple(user.editor.regions)), "Regions")
    user.wait()
    left, right = faces(user)
    user.editor.select_face(1)
    user.editor.commit(user.editor.with_look(melanin=1), "Melanin")
    user.keys("A")
    dismiss(user, 0)
    assert faces(user) == [right]
    assert {region.face for region in user.recipe.regions} == {0}
    assert user.editor.look_of(0).melanin == 1

    user.drag(*Box.around(left.mesh.points).corners[::2])
    user.wait()
    assert [user.editor.look_of(face).melanin for face in (0, 1)] == [0, 1]
    for region in user.recipe.regions:
        assert faces(user)[region.face].box.grown(133).overlaps(region.box)
    assert {region.face for region in user.recipe.regions} == {0, 1}
    assert user.history[-2:] == ["Dismiss Face 1", "Add face"]

    user.keys("Ctrl+Z", "Ctrl+Z")
    user.wait()
    assert faces(user) == [left, right]


def test_a_box_round_a_known_face_changes_nothing(launch, portrait):
    user = launch(portrait)
    user.keys("A")
    user.drag(*Box.around(faces(user)[0].mesh.points).corners[::2])
    user.wait()
    assert not user.history and "found already" in user.notices


def test_the_skin_brushes_show_the_mask_and_change_it(launch, portrait):
    user = launch(portrait)
    cheek = tuple(faces(user)[0].mesh.points[50].tolist())

    def blueness():
        user.look_away()
        return np.diff(user.seen(Box.around(cheek).grown(4)).mean((0, 1))[::2]).item()

    plain = blueness()
    user.keys("Shift+S")
    assert blueness() > plain + 30
    user.click(cheek)
    user.wait()
    assert blueness() == plain
    user.keys("S")
    user.click(cheek)
    user.wait()
    assert blueness() > plain + 30


def test_a_first_polygon_joins_the_faces_regions_until_the_user_says_otherwise(launch, portrait):
    user = launch(portrait)
    proposed = len(user.editor.regions)
    user.draw(Box.around(faces(user)[0].mesh.points[50]).grown(40).corners)
    user.wait()
    assert len(user.editor.regions) == proposed + 1
    user.push_named("Retouch only mine")
    assert [region.name for region in user.editor.regions] == ["Region 1"]

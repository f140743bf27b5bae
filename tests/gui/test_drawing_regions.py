import numpy as np
import pytest

from engine.recipe import UNTOUCHED
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINE_BOX, LINED


def outline(user):
    (region,) = user.recipe.regions
    return np.array(region.points)


@pytest.mark.parametrize("close", ["enter", "double-click", "first point"])
def test_closing_a_polygon(user, close):
    user.keys("P")
    for point in LINED[:-1]:
        user.click(point)
    if close == "double-click":
        user.double_click(LINED[-1])
    else:
        user.click(LINED[-1])
        user.keys("Return") if close == "enter" else user.click(LINED[0])
    assert outline(user) == pytest.approx(np.array(LINED), abs=1)
    assert user.history == ["Draw region"]


def test_backspace_removes_a_point_and_escape_cancels(user):
    user.keys("P")
    for point in LINED:
        user.click(point)
    user.keys("Escape", "Return")
    assert user.recipe == UNTOUCHED
    for point in LINED:
        user.click(point)
    user.keys("Backspace", "Return")
    assert outline(user) == pytest.approx(np.array(LINED[:3]), abs=1)


def test_undo_removes_a_point_and_retouch_closes_the_polygon(user):
    user.keys("P")
    for point in [*LINED, (50, 400)]:
        user.click(point)
    user.keys("Ctrl+Z")
    user.retouch()
    assert outline(user) == pytest.approx(np.array(LINED), abs=1)
    assert user.history == ["Draw region", "Retouch"]


def test_a_rubber_band_follows_the_pointer(user):
    user.keys("P")
    user.click((100, 160))
    before = user.seen(LINE_BOX)
    user.move((600, 160))
    assert not np.array_equal(user.seen(LINE_BOX), before)


@pytest.mark.parametrize(
    "points",
    [[(99, 99)] * 4, [(100, 100), (200, 100), (400, 100)], [(100, 100), (300, 300)]],
    ids=["repeated", "collinear", "two"],
)
def test_points_that_enclose_nothing_are_explained(user, points):
    user.draw(points)
    assert "three points" in user.notices
    assert user.recipe == UNTOUCHED


@pytest.mark.parametrize(
    "points",
    [
        [(100, 100), (500, 300), (500, 100), (100, 300)],
        [(319, 239), (322, 239), (322, 242)],
        [(300, 159), (340, 159), (340, 162), (300, 162)],
    ],
    ids=["bow-tie", "three pixels", "all flaw"],
)
def test_odd_regions_can_be_retouched(user, points):
    if np.ptp(points, axis=0).max() < 100:
        user.wheel(points[0], 9)
    user.draw(points)
    user.retouch()
    assert len(outline(user)) == len(points)
    assert user.editor.preview.exact
    assert not user.notices


def test_a_flat_grey_region_is_left_as_it_is(launch, tmp_path):
    user = launch(pictures.write(tmp_path / "grey.png", np.full((480, 640, 3), 128, np.uint8)))
    user.draw(LINED)
    user.retouch()
    assert user.adjust.retouch.summary.text() == "No marks found."
    assert (user.seen(LINE_BOX) == 128).all()


def test_a_point_beyond_the_photo_lands_on_its_edge(user):
    user.draw([(-8, 100), (300, 100), (300, 300)])
    assert outline(user)[0, 0] == FRAME.left


def test_a_protected_region_keeps_its_pixels(retouched):
    retouched.draw([(200, 130), (440, 130), (440, 190), (200, 190)], tool="Shift+P")
    retouched.wait()
    retouched.keys("Escape", "Ctrl+1")  # selected, it has a handle in its middle
    retouched.wait()
    assert [region.mode for region in retouched.recipe.regions] == ["include", "protect"]
    assert np.array_equal(retouched.seen(LINE_BOX), pictures.lined_skin()[LINE_BOX.slices])


def test_drawing_on_a_face_adds_to_a_retouch(launch, portrait):
    user, patch = launch(portrait), [(300, 200), (500, 200), (400, 300)]
    user.retouch()
    user.draw(patch)
    assert len(user.recipe.regions) == len(user.editor.analysis.proposed) + 1

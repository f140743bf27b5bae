import numpy as np
import pytest
from PySide6.QtCore import QPoint

from retouch_gui.canvas.hit_testing import middle_of
from tests.gui.pictures import FRAME, LINED
from tests.gui.user import RIGHT


@pytest.fixture
def selecting(drawn):
    drawn.keys("V")
    return drawn


def points(user):
    return np.array(user.recipe.regions[0].points)


def test_dragging_a_point_is_one_step(selecting):
    selecting.drag(LINED[0], (100, 90), (80, 70), (60, 50))
    assert points(selecting)[0] == pytest.approx((60, 50), abs=1)
    assert selecting.history == ["Draw region", "Move point"]
    selecting.keys("Ctrl+Z")
    assert points(selecting)[0] == pytest.approx(LINED[0], abs=1)
    selecting.keys("Ctrl+Shift+Z")
    assert points(selecting)[0] == pytest.approx((60, 50), abs=1)


def test_the_polygon_tool_drags_points_too(drawn):
    drawn.drag(LINED[2], (560, 340))
    assert points(drawn)[2] == pytest.approx((560, 340), abs=1)


def test_a_point_dragged_past_the_edge_stays_on_the_photo(selecting):
    selecting.drag(LINED[0], (-150, -40))
    assert points(selecting)[0].tolist() == [0, 0]


def test_a_region_moves_whole_and_stops_at_the_edge(selecting):
    before = points(selecting)
    x, y = middle_of(tuple(LINED))
    selecting.drag((x, y), (x + 330, y + 30))
    moved = points(selecting) - before
    assert np.ptp(moved, axis=0) == pytest.approx(0, abs=0.02)
    assert moved[0, 1] == pytest.approx(30, abs=1)
    assert points(selecting)[:, 0].max() == FRAME.right - 1


@pytest.mark.parametrize("selected", [False, True])
def test_panning_never_edits(selecting, selected):
    if not selected:
        selecting.keys("Escape")
    selecting.editor.viewport.zoom_to(4.0)
    for _ in range(2):
        seen = selecting.editor.viewport.visible
        start = selecting.on(selecting.canvas) + QPoint(90, 60)
        selecting.drag(start, start + QPoint(-20, 0), start + QPoint(-40, 0))
        assert selecting.editor.viewport.visible.left == pytest.approx(seen.left + 10, abs=1)
    assert selecting.history == ["Draw region"]
    assert bool(selecting.editor.selected_ids) == selected


def test_adding_and_deleting_points(selecting):
    selecting.drag((320, 100), (320, 60))
    assert points(selecting)[1] == pytest.approx((320, 60), abs=1)
    selecting.click((320, 60), RIGHT)
    assert len(points(selecting)) == 4
    selecting.click(LINED[3])
    selecting.keys("Del")
    assert points(selecting) == pytest.approx(np.array(LINED[:3]), abs=1)
    selecting.click(LINED[0], RIGHT)
    assert len(points(selecting)) == 3
    assert "three points" in selecting.notices


def test_click_selects_and_delete_removes(selecting):
    selecting.click((30, 400))
    selecting.keys("Del")
    assert len(selecting.recipe.regions) == 1
    selecting.click((300, 200))
    selecting.keys("Del")
    assert selecting.recipe.regions == ()


@pytest.mark.parametrize("key, steps", [("Escape", ["Draw region"]), ("Ctrl+Z", [])])
def test_a_drag_that_is_interrupted_changes_nothing(selecting, key, steps):
    selecting.press(LINED[0])
    selecting.move((50, 50))
    selecting.keys(key)
    selecting.release((50, 50))
    assert selecting.history == steps

import numpy as np
import pytest

from engine.core.errors import RetouchError
from engine.recipe import Healing
from engine.render import Renderer
from tests.gui.pictures import LINE_BOX
from tests.gui.user import RIGHT, occupy, wait_until


@pytest.fixture
def lines(retouched):
    return retouched.adjust.healing.sliders["lines"]


def test_a_drag_shows_at_once_and_is_one_step(retouched, lines):
    before = retouched.seen(LINE_BOX)
    retouched.press(retouched.knob(lines))
    preview, exact = retouched.editor.preview, []
    preview.changed.connect(lambda: exact.append(preview.exact))
    for value in (50, 30, 0):
        retouched.move(retouched.knob(lines, value))
    retouched.wait()
    assert not np.array_equal(retouched.seen(LINE_BOX), before)
    assert not exact[0]  # a draft came first
    retouched.release(retouched.knob(lines))
    retouched.wait()
    assert retouched.editor.preview.exact
    assert retouched.history == ["Draw region", "Retouch", "Lines 0"]
    retouched.keys("Ctrl+Z")
    assert lines.value == 70


def test_between_its_stops_a_held_slider_shows_at_once_what_a_draft_would(retouched, lines):
    editor = retouched.editor
    retouched.press(retouched.knob(lines))
    retouched.wait()
    end = occupy(editor.workers.render, "busy", [])
    shown = {}
    try:
        for value in 94, 31:
            retouched.move(retouched.knob(lines, value))
            assert editor.preview.frame.recipe == retouched.recipe
            shown[value] = retouched.seen(LINE_BOX).astype(int)
    finally:
        end.set()
    retouched.release(retouched.knob(lines))
    retouched.wait()
    exact = retouched.seen(LINE_BOX)
    assert np.abs(shown[31] - exact).mean() < 0.2 * np.abs(shown[94] - exact).mean()


def test_a_fault_at_a_stop_is_told_only_once_the_slider_gets_there(retouched, lines, monkeypatch):
    draft = Renderer.draft

    def failing(renderer, recipe, *rest):
        if recipe.healing.lines < 0.2:
            raise RetouchError("Too few lines.")
        return draft(renderer, recipe, *rest)

    monkeypatch.setattr(Renderer, "draft", failing)
    retouched.press(retouched.knob(lines))
    retouched.wait()
    retouched.move(retouched.knob(lines, 40))
    wait_until(lambda: retouched.editor.preview.frame.recipe == retouched.recipe)
    assert not retouched.notices
    told = []
    monkeypatch.setattr(retouched.editor.notices, "post", lambda text, *_, **__: told.append(text))
    retouched.move(retouched.knob(lines, 10))
    retouched.release(retouched.knob(lines))
    retouched.wait()
    assert told == ["Too few lines."]


def test_a_double_click_with_the_right_button_resets_nothing(retouched, lines):
    retouched.slide(lines, 0)
    retouched.double_click(retouched.knob(lines, 40), RIGHT)
    assert lines.value == 0


def test_a_slider_held_still_turns_exact_and_can_be_cancelled_after(retouched, lines, gate):
    gate.opened.set()
    retouched.press(retouched.knob(lines))
    retouched.move(retouched.knob(lines, 20))
    wait_until(lambda: retouched.editor.preview.exact)
    assert retouched.history[-1] == "Retouch"
    gate.opened.clear()
    retouched.move(retouched.knob(lines, 0))
    retouched.release(retouched.knob(lines))
    retouched.keys("Esc")
    retouched.wait()
    assert (lines.value, retouched.notices) == (70, "")
    assert retouched.editor.preview.exact


def test_double_click_resets_in_one_step(retouched, lines):
    retouched.slide(lines, 0)
    retouched.double_click(retouched.knob(lines, 40))
    assert retouched.recipe.healing == Healing()
    retouched.keys("Ctrl+Z")
    assert lines.value == 0


def test_keys_move_a_slider_and_a_run_of_them_is_one_step(retouched):
    retouched.keys("Ctrl+Shift+H", "PgUp", "Right", "Right")
    assert retouched.recipe.healing.amount == 0.82
    assert retouched.history[2:] == ["Amount 82"]


def test_a_number_can_be_typed(retouched, lines):
    retouched.push(lines.number)
    retouched.type(12)
    retouched.keys("Return")
    assert retouched.recipe.healing.lines == 0.12


def test_the_wheel_over_a_slider_changes_nothing(retouched, lines):
    retouched.wheel(retouched.knob(lines), 3)
    assert retouched.recipe.healing == Healing()


def test_a_healing_slider_switches_healing_on(drawn):
    drawn.slide(drawn.adjust.healing.sliders["blemishes"], 50)
    assert drawn.recipe.healing.enabled
    drawn.push(drawn.adjust.healing.switch)
    assert not drawn.recipe.healing.enabled


def test_method_and_scale(retouched):
    retouched.choose(retouched.adjust.healing.method, "Rebuild")
    retouched.push(retouched.adjust.healing.scale.number)
    retouched.type(350)
    retouched.keys("Return")
    retouched.wait()
    assert retouched.recipe.healing.method == "energy"
    assert retouched.editor.site.findings.site.eye_distance == 350
    retouched.double_click(retouched.knob(retouched.adjust.healing.scale))
    assert retouched.recipe.eye_distance is None


def test_the_history_list_goes_back_to_any_step(retouched):
    view = retouched.sidebar.history
    retouched.click(
        retouched.on(view.viewport(), view.visualRect(view.model().index(1, 0)).center())
    )
    assert retouched.history == ["Draw region"]
    assert not retouched.recipe.healing.enabled

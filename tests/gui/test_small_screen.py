"""What a new user sees on a laptop's screen of 1366 × 768."""

import pytest

from tests import sitters
from tests.gui.user import pump

WINDOW = 1366, 696  # less a title bar and a task bar


def hidden(user):
    adjust = user.adjust
    wanted = {
        "Retouch": adjust.retouch.button,
        **adjust.retouch.looks,
        "Melanin": adjust.colour.sliders["melanin"].track,
        "Age": adjust.age.slider.track,
    }
    pump()
    assert user.window.size().toTuple() == WINDOW
    assert adjust.verticalScrollBar().value() == 0
    return [name for name, w in wanted.items() if w.visibleRegion().boundingRect() != w.rect()]


@pytest.mark.parametrize("is_shoot", [False, True], ids=["one photo", "a person in a shoot"])
def test_retouch_the_looks_melanin_and_age_need_no_scrolling(launch, portrait, tmp_path, is_shoot):
    user = launch(sitters.write_shoot(tmp_path / "shoot")[0].parent if is_shoot else portrait)
    user.window.resize(*WINDOW)
    if is_shoot:  # which adds the rows that say whom the sliders are for
        user.keys("Ctrl+Shift+P")
        user.wait()
        user.keys("Ctrl+Shift+P")
        user.choose(user.adjust.faces.choice, user.editor.face_name(0))
        assert user.adjust.faces.reach.isVisible()
    assert not hidden(user)
    user.retouch()
    assert not hidden(user)


def test_every_tool_is_on_the_rail(launch, portrait):
    user = launch(portrait)
    user.window.resize(*WINDOW)
    user.keys("B")  # whose settings take room too
    rail = user.workspace.tools
    assert user.window.size().toTuple() == WINDOW
    assert not [
        each.text() for each in rail.actions() if not rail.widgetForAction(each).isVisible()
    ]

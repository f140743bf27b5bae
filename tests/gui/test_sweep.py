import pytest

from engine.core.geometry import Box
from engine.recipe import UNTOUCHED
from retouch_gui.document.current.sweep import Sweep

VIEW = Box(0, 0, 100, 100)


class Knob:
    def __init__(self, value, *, costly):
        self.value, self.recipe = value, UNTOUCHED
        self.sweep = Sweep((-30, 40), lambda: self.value, self.recipe_at, costly=costly)

    def recipe_at(self, value):
        return self.recipe.with_looks(age=value)

    def drafts_at(self, value, view=VIEW):
        """Return the stops that are drafted, in order, while the knob rests there."""
        self.value, drafted = value, []
        self.sweep.follow(view)
        while stop := self.sweep.next_stop():
            drafted.append(stop.value)
            self.sweep.keep(stop, ())
        assert self.sweep.is_ready
        return drafted


def test_every_stop_is_drafted_once_and_the_nearest_first():
    knob = Knob(0, costly=False)
    drafted = knob.drafts_at(12)
    assert drafted[:4] == [10, 20, 0, 30]
    assert sorted(drafted) == list(range(-30, 41, 10))
    assert knob.drafts_at(-27) == []


def test_a_costly_slider_drafts_only_where_it_has_been():
    knob = Knob(0, costly=True)
    assert knob.drafts_at(0) == [0]
    assert knob.drafts_at(18) == [15, 20, 10, 5]


@pytest.mark.parametrize("changed", ["view", "recipe"])
def test_drafts_do_not_outlive_what_they_were_made_for(changed):
    knob = Knob(0, costly=True)
    knob.drafts_at(3)
    if changed == "recipe":
        knob.recipe = knob.recipe.with_looks(melanin=0.5)
    assert knob.drafts_at(3, VIEW.grown(1) if changed == "view" else VIEW) == [0, 5]

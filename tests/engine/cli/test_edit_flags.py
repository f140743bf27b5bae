import argparse
from pathlib import Path

import pytest

from engine.cli.edit_flags import Overrides, add_edit_flags
from engine.recipe import Develop, FaceSettings, Healing, Look, Recipe, Region, Settings, Shine
from engine.tools import TOOLS, is_idle, tools_used
from engine.tools.looks import NATURAL, with_look

TRIANGLE = ((0, 0), (10, 0), (-5, 9.5))
SIDECAR = Recipe(
    regions=(Region(4, TRIANGLE, melanin=1, redness=1), Region(7, TRIANGLE, mode="protect")),
    healing=Healing(enabled=False, lines=0.2),
    faces=(FaceSettings(Settings(age=9, redness=0.5), (5, 5)),),
    shine=Shine("twin.tif"),
)


def adjusted(recipe, *flags, preset=None):
    add_edit_flags(parser := argparse.ArgumentParser())
    return Overrides.of(parser.parse_args(flags), preset)(recipe)


@pytest.mark.parametrize("recipe", [Recipe(), Recipe(regions=()), SIDECAR])
def test_no_flags_change_nothing(recipe):
    assert adjusted(recipe) == recipe


def test_heal_sets_the_amount_and_zero_turns_it_off():
    healing = adjusted(SIDECAR, "--heal", "40", "--method", "energy").healing
    assert healing == Healing(amount=0.4, lines=0.2, method="energy")
    assert not adjusted(Recipe(), "--heal", "0").healing.enabled


def test_sliders_reach_every_face_and_region_and_leave_the_others():
    recipe = adjusted(SIDECAR, "--melanin", "-50", "--age", "-20", "--current-age", "60")
    assert recipe.look == Look(melanin=-0.5, age=-20, current_age=60)
    assert recipe.looks[1] == Look(melanin=-0.5, redness=0.5, age=-20, current_age=60)
    assert (recipe.regions[0].melanin, recipe.regions[0].redness) == (None, 1)


def test_drawn_regions_take_the_pigment_and_protection_stays():
    recipe = adjusted(SIDECAR, "--region", "0,0  10, 0 -5,9.5", "--redness", "25")
    assert recipe.regions == (
        Region(0, TRIANGLE, redness=0.25),
        Region(1, TRIANGLE, mode="protect"),
    )
    assert recipe.look == Look()


def test_flags_beat_a_preset_which_keeps_the_photos_regions():
    recipe = adjusted(SIDECAR, "--age", "1", preset=Recipe(look=Look(age=30, melanin=1)))
    assert (recipe.look, recipe.regions) == (Look(age=1, melanin=1), SIDECAR.regions)


def test_shine_works_with_or_without_a_twin():
    assert adjusted(Recipe(), "--shine", "10") == Recipe(look=Look(shine=0.1))
    recipe = adjusted(Recipe(), "--shine", "-100", "--crossed", "b.tif")
    assert (recipe.shine, recipe.look.shine) == (Shine(str(Path("b.tif").absolute())), -1)


def test_heal_0_alone_only_converts():
    assert is_idle(adjusted(NATURAL, "--heal", "0"))
    assert is_idle(adjusted(NATURAL, "--heal", "0", "--look", "polished", "--sensitivity", "80"))


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.package)
def test_with_heal_0_a_sliders_flag_runs_that_tool_alone(tool):
    slider = tool.sliders[0]
    recipe = adjusted(NATURAL, "--heal", "0", slider.flag, "20")
    assert slider.value(recipe) == 20 / slider.steps
    assert {each.package for each in tools_used(recipe)} == {tool.package}


def test_with_heal_0_one_kind_of_mark_goes_alone():
    healing = adjusted(NATURAL, "--heal", "0", "--moles", "100").healing
    assert (healing.enabled, healing.moles, healing.lines, healing.blemishes) == (True, 1, 0, 0)


def test_a_flag_works_in_a_group_that_is_off_and_wakes_no_other_slider():
    recipe = Recipe(look=Look(melanin=1, redness=1), off=("colour",))
    assert adjusted(recipe, "--redness", "-20") == Recipe(look=Look(redness=-0.2))


def test_a_look_comes_before_the_sliders():
    polished = with_look(Recipe(), "polished")
    assert adjusted(NATURAL, "--look", "polished") == polished
    recipe = adjusted(NATURAL, "--lines", "10", "--look", "polished")
    assert (recipe.healing.lines, recipe.healing.folds) == (0.1, polished.healing.folds)


def test_raw_development_is_in_stops():
    flags = "--exposure", "-1.5", "--warmth", "20", "--tint", "-5"
    assert adjusted(Recipe(), *flags).develop == Develop(-1.5, 0.2, -0.05)

import argparse
from pathlib import Path

import pytest

from engine.cli.edit_flags import Overrides, add_edit_flags
from engine.core.errors import RetouchError
from engine.recipe import FaceLook, Healing, Look, Recipe, Region, Shine

TRIANGLE = ((0, 0), (10, 0), (-5, 9.5))
SIDECAR = Recipe(
    regions=(Region(4, TRIANGLE, melanin=1, redness=1), Region(7, TRIANGLE, mode="protect")),
    healing=Healing(enabled=False, lines=0.2),
    face_looks=(FaceLook(Look(age=9, redness=0.5), (5, 5)),),
    shine=Shine("twin.tif", -0.5),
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
    assert recipe.face_looks[0].look == Look(melanin=-0.5, redness=0.5, age=-20, current_age=60)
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


def test_shine_needs_a_twin_from_somewhere():
    assert adjusted(SIDECAR, "--shine", "100").shine == Shine("twin.tif", 1)
    shine = adjusted(Recipe(), "--shine", "-100", "--crossed", "b.tif").shine
    assert shine == Shine(str(Path("b.tif").absolute()), -1)
    with pytest.raises(RetouchError, match="--crossed"):
        adjusted(Recipe(), "--shine", "10")

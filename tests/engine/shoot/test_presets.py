from pathlib import Path

import pytest
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.recipe import (
    UNTOUCHED,
    Develop,
    FaceSettings,
    Healing,
    Look,
    Recipe,
    Region,
    Settings,
    Zone,
)
from engine.shoot import presets
from engine.shoot.recipe_file import read_recipe_file
from engine.tools import sliders_of
from engine.tools.looks import NATURAL

FIXTURES = Path(__file__).parent / "fixtures"
EDITED = read_recipe_file(FIXTURES / "sidecar-1.json").recipe


def test_settings_hold_nothing_of_one_photo():
    expected = Recipe(
        healing=EDITED.healing,
        look=Look(redness=-0.25),
        library=EDITED.library,
        reach="face",
        retouched=True,
    )
    assert presets.settings_of(EDITED) == expected


def test_what_was_set_for_one_face_is_not_carried_to_everyone():
    recipe = Recipe(faces=(FaceSettings(Settings(melanin=-1, current_age=30), (5, 5)),))
    assert presets.settings_of(recipe) == Recipe()


def test_pasting_keeps_the_photos_own_work():
    pasted = presets.with_settings(EDITED, Recipe(healing=Healing(amount=1), look=Look(age=5)))
    assert pasted.healing == Healing(amount=1)
    assert pasted.looks == [Look(age=5, shine=-0.5), EDITED.looks[1]]
    for field in ("regions", "choices", "strokes", "pigments", "shine"):
        assert getattr(pasted, field) == getattr(EDITED, field)


@pytest.mark.parametrize(
    "name", ["Bridal", "../up", "50%2F: <soft>?", ".hidden", "nul", "自然 1.0"]
)
def test_a_preset_may_have_any_name(user_data, name):
    presets.save_preset(name, EDITED)
    assert [path.parent for path in user_data.rglob("*.json")] == [user_data / "presets"]
    assert presets.preset_names() == [name]
    assert presets.load_preset(name) == presets.settings_of(EDITED)
    presets.delete_preset(name)
    assert presets.preset_names() == []


def test_a_preset_needs_a_name():
    with pytest.raises(RetouchError, match="name"):
        presets.save_preset(" ", EDITED)


@pytest.mark.parametrize("name", ["preset-1.json", "sidecar-1.json"])
def test_version_1_opens_with_the_new_tools_off(name):
    recipe = read_recipe_file(FIXTURES / name).recipe
    for each in recipe, presets.with_settings(NATURAL, recipe):
        moved = {slider.field for slider in sliders_of("skin", "eyes") if slider.is_moved(each)}
        assert moved == ({"shine"} if each.shine else set())  # with its twin, as it was
        assert (each.healing.freckles, each.healing.hairs) == (0, 0)


def test_version_2_opens_whole():
    sidecar = read_recipe_file(FIXTURES / "sidecar-2.json").recipe
    look = Look(
        even_skin=0.6, texture=-0.2, shine=-0.4, match_body=0.3,
        dark_circles=0.5, eyes=0.4, teeth=0.7
    )  # fmt: skip
    assert sidecar.looks == [look, Look(teeth=1, age=12, grey=0.5)]
    assert (sidecar.off, sidecar.develop) == (("colour",), Develop(0.5, -0.1, 0.05))
    assert (sidecar.healing.freckles, sidecar.regions[1].lines) == (0.2, False)
    assert len(sidecar.corrections.skin) == len(sidecar.corrections.added) == 1
    zones = (Zone("Nose", enabled=False), Zone("Under eye, left", strength=0.5))
    assert read_recipe_file(FIXTURES / "preset-2.json").recipe == Recipe(
        healing=Healing(amount=0.6, hairs=0.5),
        look=look,
        zones=zones,
        off=("eyes",),
        retouched=True,
    )


def test_only_the_chosen_groups_are_carried():
    source = replace(NATURAL.with_looks(melanin=-1.0, age=5.0), develop=Develop(1), off=("eyes",))
    assert presets.with_settings(UNTOUCHED, source, []) == UNTOUCHED
    assert presets.with_settings(UNTOUCHED, source, presets.GROUPS) == source
    carried = presets.with_settings(UNTOUCHED, source, ["colour", "light"])
    assert carried == replace(UNTOUCHED, look=Look(melanin=-1), develop=Develop(1))


def test_named_regions_are_carried_whether_or_not_they_are_proposed_yet():
    def region(name, face=0, **settings):
        return Region(len(name), ((0, 0), (9, 0), (9, 9)), name, face=face, **settings)

    tuned = region("Nose", enabled=False), region("Under eye, left", strength=0.5)
    source = Recipe(regions=(*tuned, region("Region 1", face=None, strength=0.1)))
    proposed = region("Nose"), region("Under eye, left")
    assert presets.with_settings(Recipe(), source).zoned(proposed) == tuned
    own = region("Region 1", face=None)
    target = Recipe(regions=(*proposed, region("Forehead", strength=0.2), own))
    assert presets.with_settings(target, source).regions == (*tuned, region("Forehead"), own)
    assert presets.with_settings(target, Recipe()).regions == target.regions

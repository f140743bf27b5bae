from pathlib import Path

import pytest

from engine.core.errors import RetouchError
from engine.recipe import FaceLook, Healing, Look, Recipe
from engine.shoot import presets
from engine.shoot.recipe_file import read_recipe_file

EDITED = read_recipe_file(Path(__file__).parent / "fixtures" / "sidecar-1.json").recipe


def test_settings_hold_nothing_of_one_photo():
    expected = Recipe(
        healing=EDITED.healing, look=Look(redness=-0.25), library=EDITED.library, reach="face"
    )
    assert presets.settings_of(EDITED) == expected


def test_the_look_of_a_single_adjusted_face_is_copied_without_its_age():
    recipe = Recipe(face_looks=(FaceLook(Look(melanin=-1, current_age=30), (5, 5)),))
    assert presets.settings_of(recipe) == Recipe(look=Look(melanin=-1))


def test_pasting_keeps_the_photos_own_work():
    pasted = presets.with_settings(EDITED, Recipe(healing=Healing(amount=1), look=Look(age=5)))
    assert pasted.healing == Healing(amount=1)
    assert pasted.looks == [Look(age=5, shine=-0.5), Look(age=5, shine=-0.5, current_age=44)]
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

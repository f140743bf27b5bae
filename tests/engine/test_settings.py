"""The levels of settings: how they resolve, render, merge and are stored."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.photo.photo import Photo
from engine.recipe import (
    UNTOUCHED,
    Appearance,
    Develop,
    FacePlace,
    Healing,
    Look,
    Recipe,
    Region,
    Settings,
    Stroke,
)
from engine.render import Renderer
from engine.shoot import presets
from engine.shoot.merging import merged
from engine.shoot.recipe_file import digest_of, read_recipe_file, write_recipe_file
from engine.tools import is_idle, tools_used
from engine.tools.looks import NATURAL, look_settings, with_look
from tests import synthetic as syn

FIXTURES = Path(__file__).parent / "shoot" / "fixtures"
HER, HIM = FacePlace((22, 18), 10), FacePlace((50, 18), 10)
NAMES = "even_skin", "teeth", "amount", "moles"
SETTINGS = st.dictionaries(st.sampled_from(NAMES), st.floats(0, 1)).map(lambda d: Settings(**d))


@given(SETTINGS, SETTINGS, SETTINGS)
def test_each_level_inherits_what_was_not_set_there(photo, person, face):
    recipe = replace(NATURAL, people=(Appearance("a", HER, person),)).with_face_settings(HER, face)
    recipe = recipe.with_settings(photo)
    for name in NAMES:
        for_all = photo.get(name, NATURAL.setting(name))
        assert recipe.for_face(HIM).setting(name) == for_all
        assert recipe.for_face(HER).setting(name) == face.get(name, person.get(name, for_all))
    assert hash(pickle.loads(pickle.dumps(recipe))) == hash(recipe)


def test_limits_hold_down_only_what_is_inherited():
    child = Appearance("a", HER, Settings(teeth=1), limits=Settings(shine=-0.1, teeth=0.1, eyes=1))
    look = replace(NATURAL, people=(child,)).look_of(HER)
    assert (look.shine, look.teeth, look.eyes) == (-0.1, 1, NATURAL.look.eyes)


def test_looks_and_presets_leave_a_faces_own_values():
    own = Settings(even_skin=0.1, leave_untouched=True)
    recipe = NATURAL.with_face_settings(HER, own)
    for changed in with_look(recipe, "polished"), presets.with_settings(recipe, Recipe()):
        assert changed.settings_at(HER) == own


def test_a_face_whose_regions_are_all_off_neither_gives_nor_takes_their_settings():
    nose = Region(0, ((0, 0), (9, 0), (9, 9)), "Nose", face=0, enabled=False)
    unticked = Recipe(regions=(nose,))
    assert presets.settings_of(unticked).zones == ()
    assert presets.with_settings(unticked, Recipe(), presets.GROUPS).regions == (nose,)


def test_leaving_a_photo_untouched_beats_every_level():
    recipe = replace(
        NATURAL.with_face_settings(HER, look_settings("polished")),
        strokes=(Stroke("heal", ((1, 1),), 3),),
        people=(Appearance("a", HIM, Settings(age=9)),),
    )
    assert is_idle(replace(recipe, leave_untouched=True))


def test_each_face_is_rendered_by_its_own_settings():
    face = syn.sample().pixels
    renderer = Renderer(Photo(np.hstack([face, face[:, ::-1]])))
    (left, right), half = (head.place for head in renderer.heads()), face.shape[1]
    marks_only = Settings(marks_on=True, amount=1)
    one = renderer.pixels(UNTOUCHED.with_face_settings(left, marks_only))
    other = renderer.pixels(
        UNTOUCHED.with_settings(marks_only).with_face_settings(
            right, Settings(leave_untouched=True)
        )
    )
    np.testing.assert_array_equal(one, other)
    np.testing.assert_array_equal(one[:, half:], renderer.photo.pixels[:, half:])
    assert (one[:, :half] != face).any()


def test_two_windows_changes_to_one_face_are_both_kept():
    base = NATURAL.with_face_settings(HER, Settings(teeth=1, eyes=1))
    mine = base.with_face_settings(HER, Settings(teeth=1, age=5))
    theirs = base.with_face_settings(HER, Settings(teeth=0, eyes=1))
    assert merged(base, mine, theirs).settings_at(HER) == Settings(teeth=0, age=5)
    assert merged(NATURAL, mine, theirs).settings_at(HER) == Settings(teeth=1, age=5, eyes=1)


def test_version_3_opens_whole_and_stores_no_people(tmp_path):
    recipe = read_recipe_file(FIXTURES / "sidecar-3.json").recipe
    assert recipe.strokes[0] == Stroke(
        "clone", ((20, 20), (24, 21)), 3, 0.5, 0.8, (0.4, 1), (12, -5)
    )
    hers = recipe.for_face(HER)
    assert (hers.healing, hers.off) == (Healing(amount=0.9, moles=1), ("skin",))
    assert hers.look == Look(even_skin=0.6, freckled=True)
    assert not tools_used(recipe.for_face(HIM)) and recipe.retouched
    write_recipe_file(tmp_path / "a.json", replace(recipe, people=(Appearance("a", HER),)))
    assert "people" not in (tmp_path / "a.json").read_text()
    assert read_recipe_file(tmp_path / "a.json").recipe == recipe
    assert read_recipe_file(FIXTURES / "preset-3.json").recipe == Recipe(
        healing=Healing(amount=0.6), look=recipe.look, off=("eyes",), retouched=True
    )


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ('"moles": 7', r"<= 1.0 - at `\$.moles`"),
        ('"mole": 1', "unknown field `mole`"),
        ('"eyes_on": 3', "bool"),
    ],
)
def test_a_mistake_in_a_faces_settings_is_named(tmp_path, wrong, cause):
    text = (FIXTURES / "sidecar-3.json").read_text().replace('"moles": 1', wrong)
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(RetouchError, match=cause):
        read_recipe_file(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("stored", "is_retouched"),
    [
        ({}, True),
        ({"healing": {"enabled": False}}, True),  # it was reset, to be left so
        ({"healing": {"enabled": False}, "look": {"even_skin": 0.5}}, True),
        ({"healing": {"enabled": False}, "develop": {"exposure": 1}}, False),
    ],
)
def test_version_2_tells_whether_it_was_retouched(tmp_path, stored, is_retouched):
    (tmp_path / "a.json").write_text(json.dumps({"version": 2, "recipe": stored}))
    assert read_recipe_file(tmp_path / "a.json").recipe.retouched == is_retouched


@pytest.mark.parametrize(
    ("name", "recorded"),
    [
        ("sidecar-1", "c09eabc9405e488d"),
        ("sidecar-2", "0f90e0ecfd94c414"),
        ("preset-2", "15881907c874c75f"),
    ],
)
def test_old_edits_keep_the_digest_that_their_exports_recorded(name, recorded):
    recipe = replace(read_recipe_file(FIXTURES / f"{name}.json").recipe, library=None, shine=None)
    assert digest_of(recipe) == recorded
    others = [
        recipe.with_looks(freckled=True),
        recipe.with_face_settings(HIM, Settings(moles=1)),
        replace(recipe, develop=Develop(3)),
        replace(recipe, leave_untouched=True),
        replace(recipe, people=(Appearance("a", HIM, Settings(age=9)),)),
    ]
    assert len({recorded, *map(digest_of, others)}) == len(others) + 1

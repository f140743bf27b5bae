"""The list of tools, the looks, and what the renderer makes of them."""

import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace
from psd_tools import PSDImage

import engine
from engine.core.geometry import Box
from engine.core.raster import shrink
from engine.photo.colour import SRGB
from engine.photo.export import export
from engine.photo.samples import at_depth
from engine.recipe import UNTOUCHED, FaceSettings, Healing, Look, Recipe, Region, Settings, Zone
from engine.render import Renderer
from engine.tools import AMOUNT, GROUPS, is_idle, sliders_of
from engine.tools.looks import LOOKS, NATURAL, look_name, retouched, with_look
from tests import synthetic as syn

FINISH = replace(UNTOUCHED, look=Look(even_skin=1, texture=-0.5, shine=-1, dark_circles=1, eyes=1))


@pytest.fixture(scope="module")
def renderer():
    return Renderer(syn.sample())


def size_of(pixels):
    return np.abs(SRGB.density(pixels) - SRGB.density(syn.sample().pixels)).mean()


def test_sliders_and_looks_load_without_opencv():
    code = "import sys, engine.tools.looks, engine.cli.edit_flags; print('cv2' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"False"


def test_each_slider_is_declared_once_and_a_recipe_without_it_is_idle():
    sliders = sliders_of()
    assert len({each.flag for each in sliders}) == len({each.field for each in sliders})
    assert len({each.field for each in sliders}) == len(sliders)
    assert is_idle(UNTOUCHED)
    for slider in (each for each in sliders if each.home == "look"):
        assert not is_idle(slider.set(UNTOUCHED, 0.5))
        own = FaceSettings(Settings(**{slider.field: 0.5}), (0, 0))
        assert not is_idle(replace(UNTOUCHED, faces=(own,)))


def test_a_look_is_known_by_its_sliders_and_keeps_all_else():
    own = Recipe(healing=Healing(moles=1), look=Look(age=5), off=("age", "skin"))
    for name in LOOKS:
        recipe = with_look(own, name)
        assert (recipe.healing.moles, recipe.look.age, recipe.off) == (1, 5, ("age",))
        assert look_name(AMOUNT.set(recipe, 0.2)) == name
        assert look_name(recipe.with_looks(teeth=0.01)) is None
    assert look_name(UNTOUCHED) is None


def test_the_button_applies_natural_and_respects_what_the_user_set():
    assert retouched(UNTOUCHED) == retouched(Recipe()) == NATURAL
    assert retouched(UNTOUCHED.with_looks(teeth=0.9)) == NATURAL.with_looks(teeth=0.9)
    tuned = NATURAL.with_looks(even_skin=0.0)
    assert retouched(tuned) == retouched(tuned.switched("eyes", on=False)) == tuned


def test_the_looks_grow_stronger(renderer):
    sizes = [size_of(renderer.pixels(with_look(Recipe(), name))) for name in LOOKS]
    assert 0 < sizes[0] < sizes[1] < sizes[2]


def test_retouch_is_the_button_and_heal_is_marks_only(renderer):
    pixels = syn.sample().pixels
    assert np.array_equal(engine.retouch(pixels), renderer.pixels(NATURAL))
    marks_only = NATURAL.switched("skin", on=False).switched("eyes", on=False)
    assert np.array_equal(
        renderer.pixels(marks_only), renderer.pixels(Recipe(healing=NATURAL.healing))
    )
    with pytest.raises(ValueError, match="subtle, natural, polished"):
        engine.retouch(pixels, look="glam")


def test_groups_that_are_off_ask_for_no_work():
    region = Region(0, ((0, 0), (9, 0), (9, 9)), melanin=1)
    recipe = replace(NATURAL.with_looks(age=9.0, redness=1.0, flyaways=1.0), regions=(region,))
    for group in GROUPS:
        assert not is_idle(recipe)
        recipe = recipe.switched(group, on=False)
    assert is_idle(recipe)


def test_protection_beats_every_tool(renderer):
    box = Box.around(renderer.heads()[0].mesh.to_photo([[-1.6, -0.9], [0, 1.6]]))
    regions = (*renderer.proposed_regions(), Region(99, box.corners, mode="protect"))
    recipe = replace(FINISH.with_looks(teeth=1.0, match_body=1.0), regions=regions)
    changed = (renderer.pixels(recipe) != syn.sample().pixels).any(2)
    assert changed.any()
    assert not changed[box.slices].any()


def test_named_regions_count_before_any_region_is_stored(renderer):
    nose = next(region for region in renderer.proposed_regions() if region.name == "Nose")
    x, y = np.mean(nose.points, axis=0).astype(int)
    middle = np.s_[y - 8 : y + 8, x - 8 : x + 8]
    without = renderer.pixels(replace(FINISH, zones=(Zone("Nose", enabled=False),)))
    assert np.array_equal(without[middle], syn.sample().pixels[middle])
    assert not np.array_equal(without[middle], renderer.pixels(FINISH)[middle])


def test_a_draft_follows_the_sliders(renderer):
    for recipe in FINISH, FINISH.with_looks(even_skin=0.3, dark_circles=0.0):
        patch = renderer.draft(recipe, Box.of(syn.sample().pixels))[0]
        full, original = (
            shrink(pixels[patch.grid.box.slices], patch.grid.step).astype(float)
            for pixels in (renderer.pixels(recipe), syn.sample().pixels)
        )
        assert np.abs(patch.pixels - full).mean() < 0.5 * np.abs(original - full).mean()


def test_a_psd_has_a_masked_layer_for_each_group_and_they_add_up(renderer, tmp_path):
    recipe = NATURAL.with_looks(melanin=-0.5, dark_circles=1.0)
    edited = renderer.pixels(recipe)
    export(renderer.photo, edited, tmp_path / "a.psd", steps=renderer.steps(recipe))
    original, *layers = PSDImage.open(tmp_path / "a.psd")
    assert [layer.name for layer in layers] == list(GROUPS.values())[:4]
    flat = at_depth(original.numpy("color"), np.uint8)
    for layer in layers:
        colours, mask = at_depth(layer.numpy("color"), np.uint8), layer.numpy("mask") > 0
        np.copyto(flat[Box(*layer.bbox).slices], colours, where=mask)
    assert np.array_equal(flat, edited)

"""The cache of finished retouches."""

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.progress import silent
from engine.photo.photo import Photo
from engine.recipe import Light, Recipe, Region
from engine.render import Renderer
from engine.shoot import finished
from tests import synthetic as syn

RECIPE = Recipe(regions=(Region(0, Box(20, 20, 280, 240).corners),), eye_distance=250)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RETOUCH_CACHE_DIR", str(tmp_path))
    return tmp_path / "finished"


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_it_gives_back_the_same_bits_for_the_same_photo_and_retouch_only(cache, dtype):
    skin = syn.skin()
    photo = Photo(
        syn.as_type(syn.marked(skin, syn.spot(skin.shape, (150, 130)), syn.BLOOD, 0.5), dtype)
    )
    renderer = Renderer(photo)
    finished.keep(photo, RECIPE, finished.Finished.of(renderer, RECIPE, silent))
    pixels = finished.recall(photo, replace(RECIPE, light=Light(1))).pixels(photo)
    np.testing.assert_array_equal(pixels, renderer.pixels(RECIPE))
    assert (pixels != photo.pixels).any()
    assert finished.recall(photo, RECIPE.with_settings({"lines": 0.1})) is None
    assert finished.recall(Photo(pixels), RECIPE) is None

    (path,) = cache.iterdir()
    path.write_bytes(path.read_bytes()[:-40])
    assert finished.recall(photo, RECIPE) is None

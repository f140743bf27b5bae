"""Open, draw, retouch, compare, export."""

import numpy as np
import pytest

from engine.photo.display import Display
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED
from tests.gui import pictures
from tests.gui.pictures import FRAME, LINED, line_depth


@pytest.mark.usefixtures("own_renderers")
def test_from_an_empty_window_to_an_exported_file(launch, photos):
    original = pictures.read(photos[0])
    user = launch()
    user.push(user.window.welcome.open)
    user.pick_file(photos[0])
    assert user.recipe == UNTOUCHED

    user.push(user.workspace.tools.widgetForAction(user.window.commands.viewing.tools["polygon"]))
    for point in LINED[:-1]:
        user.click(point)
    user.double_click(LINED[-1])
    user.retouch()
    user.push(user.workspace.export)
    user.confirm()
    user.wait()

    exported = pictures.read(photos[0].parent / "Retouched" / photos[0].name)
    assert line_depth(exported) < 0.6 * line_depth(original)
    assert exported[180:210, 220:420].std() > 0.8 * original[180:210, 220:420].std()
    assert np.array_equal(exported[305:], original[305:])
    assert np.array_equal(pictures.read(photos[0]), original)
    assert "Exported skin-0.png" in user.notices


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_at_100_percent_the_settled_preview_is_the_export(launch, tmp_path, depth):
    pixels = pictures.lined_skin().astype(depth) * (np.iinfo(depth).max // 255)
    user = launch(pictures.write(tmp_path / "skin.png", pixels))
    user.draw(LINED)
    user.retouch()
    user.slide(user.adjust.healing.sliders["lines"], 80, 95)
    user.slide(user.adjust.colour.sliders["melanin"], -30, -60)
    user.keys("Ctrl+1")
    user.look_away()
    user.wait()
    on_screen = user.seen(FRAME)

    user.keys("Ctrl+E")
    user.confirm()
    user.wait()
    exported = read_photo(tmp_path / "Retouched" / "skin.png")
    assert not np.array_equal(exported.pixels, pixels)
    assert np.array_equal(on_screen, Display().convert(exported.pixels, exported.space))


def test_one_click_retouches_a_face_in_its_own_regions(launch, portrait, face_pixels):
    user = launch(portrait)
    assert "Forehead" in [region.name for region in user.editor.regions]
    user.retouch()
    assert user.recipe.regions == user.editor.analysis.proposed
    assert user.history == ["Retouch"]
    assert user.editor.preview.exact
    assert user.editor.preview.frame.patches


def test_retouch_before_the_faces_are_found_waits_for_them(launch, portrait):
    user = launch()
    user.editor.session.loading_changed.connect(
        lambda: user.editor.ready and user.window.commands.retouching.retouch.trigger()
    )
    user.open(portrait)
    assert user.history == ["Retouch"]
    assert user.recipe.regions


def test_with_no_face_retouch_asks_for_a_region(user):
    user.retouch()
    assert "No face was found" in user.notices
    assert user.recipe == UNTOUCHED
    user.push_named("Draw a region")
    assert user.editor.view.options.tool == "polygon"
    assert not user.notices

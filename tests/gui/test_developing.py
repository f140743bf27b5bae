"""A raw file's exposure and white balance."""

import numpy as np
import pytest

from engine.photo.display import Display
from engine.photo.reading import read_photo
from engine.recipe import Develop
from tests.engine.photo.pictures import dng
from tests.gui import pictures
from tests.gui.pictures import FRAME
from tests.gui.user import wait_until

pytestmark = pytest.mark.usefixtures("own_renderers")  # a raw's checksum ignores its exposure


@pytest.fixture
def raw(tmp_path):
    return dng(
        tmp_path / "skin.dng", ((pictures.lined_skin() / 255) ** 2.2 * 9000).astype(np.uint16)
    )


def as_developed(path, develop):
    photo = read_photo(path, develop)
    return Display().convert(photo.pixels, photo.space)


def test_exposure_is_drafted_then_exact_and_comes_back(launch, raw, photos):
    user = launch(raw, photos[0])
    slider = user.adjust.develop.sliders["exposure"]
    user.keys("Ctrl+1")
    user.press(user.knob(slider, 150))
    wait_until(lambda: user.editor.preview.frame.recipe == user.recipe)
    develop, draft = user.recipe.develop, user.seen(FRAME)
    assert develop.exposure == pytest.approx(1.5, abs=0.1)
    wanted = as_developed(raw, develop)
    assert np.abs(draft.astype(int) - wanted).mean() < 2

    user.release(user.knob(slider))
    user.wait()
    assert user.editor.preview.exact
    assert np.array_equal(user.seen(FRAME), wanted)
    user.keys("Ctrl+Z")
    user.wait()
    assert np.array_equal(user.seen(FRAME), as_developed(raw, Develop()))
    user.keys("Ctrl+Shift+Z", "Right")
    user.wait()
    assert user.adjust.develop.isHidden()
    assert launch(raw).session.opened.photo.develop == develop

"""The section for hair, glasses and backdrop."""

import shutil
from pathlib import Path

import numpy as np

from tests import synthetic as syn
from tests.gui.pictures import write
from tests.studio import darkened, studio


def test_backdrop_takes_dust_off_the_preview_and_undo_brings_it_back(launch, tmp_path):
    path, dust = tmp_path / "dusty.png", syn.spot(studio().shape[:2], (1050, 120), 5)
    write(path, darkened(studio(), np.float32(0.5 * dust)))
    user = launch(path)
    user.wait()
    user.slide(user.adjust.cleanup.sliders["backdrop"], 100)
    user.wait()
    assert user.history[-1].startswith("Backdrop")
    assert user.editor.preview.frame.patches
    assert not user.adjust.cleanup.notices.text()
    user.keys("Ctrl+Z")
    user.wait()
    assert user.editor.preview.frame.is_empty


def test_it_says_when_there_is_no_backdrop(launch, data, tmp_path):
    user = launch(Path(shutil.copy(data / "wild" / "family-candlelight.jpg", tmp_path)))
    user.wait()
    user.slide(user.adjust.cleanup.sliders["backdrop"], 100)
    user.wait()
    assert "real scene" in user.adjust.cleanup.notices.text()

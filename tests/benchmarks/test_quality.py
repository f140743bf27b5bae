"""The quality measures run on any folder that is laid out as docs/dataset.md says."""

import json

import numpy as np
import pytest
from PIL import Image

from engine.render import Renderer
from tests import synthetic as syn
from tests.benchmarks.quality.__main__ import main


@pytest.fixture
def folder(tmp_path):
    """One face, and a pimple on its cheek."""
    photo, wild = syn.sample(), tmp_path / "wild"
    face = Renderer(photo).heads()[0].mesh
    x, y = face.to_photo([[0.55, 0.55]])[0].round().astype(int)
    pimple = syn.spot(photo.pixels.shape[:2], (x, y), face.eye_distance / 63)
    wild.mkdir()
    marked = photo.pixels * np.exp(-pimple[..., None] * [0.07, 0.3, 0.26])
    Image.fromarray(marked.astype(np.uint8)).save(wild / "a.png", compress_level=0)
    (wild / "photos.csv").write_text(f"name,eye_distance\na,{face.eye_distance:.0f}\n")
    (wild / "labels.csv").write_text(f"name,kind,points\na,blemishes,{x} {y}\n")
    return tmp_path


def test_a_labelled_pimple_counts_as_gone(folder, capsys):
    main(["acne", "--data", str(folder), "--pictures", str(folder / "out")])
    figures = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert figures["gone"] > 0.6
    assert figures["left"] == 0
    assert (folder / "out" / "blemishes-a.png").exists()


@pytest.mark.parametrize(
    ("measure", "cause"), [("moles", "no moles"), ("pro", ".skin.png"), ("heal", "cases.csv")]
)
def test_what_a_folder_lacks_is_named(folder, capsys, measure, cause):
    with pytest.raises(SystemExit):
        main([measure, "--data", str(folder)])
    assert cause in capsys.readouterr().err

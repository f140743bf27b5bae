import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.cli import main
from engine.core.errors import RetouchError
from engine.core.raster import blur
from engine.photo.reading import read_photo
from engine.scene.finder import find_faces
from engine.tools.aging.blending import blend
from engine.tools.aging.prototype import make_prototype
from engine.tools.aging.wavelet import decompose, reconstruct
from tests import synthetic as syn

SHAPE = (96, 96)
PEOPLE = [syn.skin(SHAPE, seed=seed) for seed in range(16)]
EVERYWHERE = [np.ones(SHAPE, np.float32)] * 16


def texture(density):
    return (density - blur(density, 2)).std()


@given(st.integers(17, 70), st.integers(17, 70), st.integers(1, 4))
def test_the_wavelet_pyramid_reconstructs_exactly(height, width, levels):
    image = np.random.default_rng(height).random((height, width, 3), np.float32)
    np.testing.assert_allclose(reconstruct(decompose(image, levels)), image, atol=2e-6)


def test_an_average_loses_texture_and_the_other_methods_keep_it():
    kept = {
        method: texture(blend(PEOPLE, EVERYWHERE, method=method).density) / texture(PEOPLE[0])
        for method in ("average", "magnitude", "mrf")
    }
    assert kept["average"] < 0.3
    assert kept["magnitude"] == pytest.approx(1, abs=0.1)
    assert kept["mrf"] > 0.6


def test_one_soft_photo_does_not_take_over_the_prototype():
    blended = blend([blur(PEOPLE[0], 2), *PEOPLE[1:]], EVERYWHERE)
    assert blended.shares.sum() == pytest.approx(1)
    assert blended.shares.max() < 0.2


def test_what_has_no_weight_leaves_no_trace():
    hair = syn.line(SHAPE, (10, 48), (86, 48))
    hairy = [syn.marked(person, hair, syn.SHADOW, 2) for person in PEOPLE[:8]]
    weights = [np.float32(blur(hair, 6) < 1e-3)] * 8
    blended = blend(hairy + PEOPLE[8:], weights + EVERYWHERE[8:]).density
    assert abs((blended - np.mean(PEOPLE, axis=0))[hair > 0.5].mean()) < 0.03


def test_the_command_blends_faces_and_names_what_it_skips(data, tmp_path, capsys):
    (tmp_path / "notes.jpg").write_text("not a photo")
    faces = [str(data / "faces" / f"london-{n}a.jpg") for n in (341, 342, 346)]
    call = ["prototype", *faces, str(tmp_path / "notes.jpg"), "-o", str(tmp_path / "out.png")]
    assert main([*call, "--method", "average"]) == 0
    assert "notes.jpg" in capsys.readouterr().err
    assert len(find_faces(read_photo(tmp_path / "out.png"))) == 1
    assert main(call) == 1  # the output exists


def test_one_face_is_no_prototype(tmp_path):
    with pytest.raises(RetouchError, match=r"at least two.*gone\.jpg"):
        make_prototype([syn.sample().path, tmp_path / "gone.jpg"])

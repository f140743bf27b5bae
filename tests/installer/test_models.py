import hashlib
from dataclasses import replace

import pytest

from resources.building.models import ModelError, Source, provide_models


def offline(target):
    raise OSError("the network is unreachable")


SOURCE = Source(
    title="The model",
    file="weights.bin",
    sha256=hashlib.sha256(b"weights").hexdigest(),
    origin="its publisher",
    download=offline,
    convert=lambda path: {"model": path.read_bytes().upper()},
    models=("model",),
)


def test_a_failed_download_names_the_model_and_the_way_round(tmp_path):
    with pytest.raises(ModelError, match=r"The model: .*unreachable.*weights\.bin.*RETOUCH_MODELS"):
        provide_models(tmp_path, (SOURCE,))


def test_a_model_can_be_supplied_from_a_folder(tmp_path, monkeypatch):
    (tmp_path / "weights.bin").write_bytes(b"weights")
    monkeypatch.setenv("RETOUCH_MODELS", str(tmp_path))
    provide_models(tmp_path, (SOURCE,))
    (tmp_path / "weights.bin").unlink()
    provide_models(tmp_path, (SOURCE,))
    assert (tmp_path / "model.onnx").read_bytes() == b"WEIGHTS"


def test_a_file_that_is_not_the_publishers_is_refused(tmp_path):
    source = replace(SOURCE, download=lambda target: target.write_bytes(b"other"))
    with pytest.raises(ModelError, match="SHA-256"):
        provide_models(tmp_path, (source,))
    assert not list(tmp_path.iterdir())

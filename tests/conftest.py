"""Fixtures for every test."""

import os
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests.dataset import DATASET, SETTING
from tests.needs import lacking

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the launcher does
os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # other tests are running on those cores

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],  # shrinking a failure can take minutes
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of real faces and files, which is not part of the repository."""
    if not DATASET.is_dir():
        lacking(f"the real photos: set {SETTING} to their folder")
    return DATASET


@pytest.fixture(autouse=True)
def user_data(tmp_path_factory, monkeypatch):
    """Keep presets and fallback sidecars out of the developer's own folders."""
    folder = tmp_path_factory.mktemp("user-data")
    monkeypatch.setenv("RETOUCH_DATA_DIR", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory):
    """Let the networks look at each test picture once, and keep the developer's cache clean."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:  # whose folders lie side by side
        folder = folder.parent
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RETOUCH_CACHE_DIR", str(folder / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def symbolic_links(tmp_path_factory):
    """Skip a test as it makes one, where none can be made."""

    def skip(target, link, *arguments, **options):
        if not str(link).endswith("current"):  # pytest's own, to its latest folder
            lacking("symbolic links, which Wine lacks, and Windows allows only in Developer Mode")

    probe = tmp_path_factory.mktemp("links") / "link"
    with suppress(OSError):
        probe.symlink_to("anything")
    with pytest.MonkeyPatch.context() as patch:
        if not probe.is_symlink():
            patch.setattr(os, "symlink", skip)
        yield

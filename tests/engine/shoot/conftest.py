import pytest

from tests.engine.shoot.shoots import in_this_process


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder, and run batches without worker processes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)
    return tmp_path

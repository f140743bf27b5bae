import errno
import os

import pytest

from engine.core.errors import RetouchError
from engine.storage.atomic import OutputExistsError, atomic_file


@pytest.fixture(autouse=True, params=["this disk", "a memory card"])
def disk(request, monkeypatch):
    def no_links(*args, **options):
        raise OSError(errno.EPERM, "")

    if request.param == "a memory card":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
        monkeypatch.setattr(os, "link", no_links)


def test_the_target_appears_only_when_whole_and_with_ordinary_permissions(tmp_path):
    target = tmp_path / "new folder" / ("a" * 250)
    with atomic_file(target) as file:
        file.write(b"photo")
        assert not target.exists()
    assert list(target.parent.iterdir()) == [target]
    assert target.read_bytes() == b"photo"
    (tmp_path / "plain").touch()
    assert target.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_full_disk_is_named_and_the_old_file_stays(tmp_path):
    (target := tmp_path / "a.jpg").write_bytes(b"old")
    with (
        pytest.raises(RetouchError, match=r"a\.jpg: the disk is full"),
        atomic_file(target, overwrite=True) as file,
    ):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"old"


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    with pytest.raises(OutputExistsError), atomic_file(target := tmp_path / "a.jpg"):
        target.write_bytes(b"theirs")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"theirs"


@pytest.mark.parametrize("name", ["folder", "file/a.jpg"])
def test_an_impossible_target_is_explained(tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(RetouchError, match="folder"), atomic_file(tmp_path / name, overwrite=True):
        pass

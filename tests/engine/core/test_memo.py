import os

import numpy as np
import pytest

from engine.core import memo


@pytest.fixture
def doubled(tmp_path, monkeypatch):
    monkeypatch.setenv("RETOUCH_CACHE_DIR", str(tmp_path / "cache"))

    def doubled(values, method="double"):
        def compute():
            doubled.calls += 1
            return [values * 2, values]

        twice, same = memo.remembered(method, [values], compute)
        assert (twice == values * 2).all() and same.dtype == values.dtype

    doubled.calls = 0
    return doubled


def test_work_is_done_once_for_each_input_and_method(doubled):
    values = np.arange(6, dtype=np.uint8)
    for each in (values, values.copy(), values.reshape(2, 3), values + 1):
        doubled(each)
    doubled(values, "another")
    assert doubled.calls == 4


@pytest.mark.parametrize("kept", [0, 40, -30])
def test_a_damaged_entry_is_made_again(doubled, kept):
    doubled(np.arange(900))
    (path,) = memo.cache_folder("found").iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    doubled(np.arange(900))
    doubled(np.arange(900))
    assert doubled.calls == 2


def test_without_a_usable_folder_nothing_is_kept(doubled, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file in the way")
    doubled(np.arange(3))
    monkeypatch.delenv("RETOUCH_CACHE_DIR")
    doubled(np.arange(3))
    assert doubled.calls == 2 and [*tmp_path.iterdir()] == [tmp_path / "cache"]


def test_the_longest_unused_go_first(tmp_path):
    for age, name in enumerate("abcd"):
        (tmp_path / name).write_bytes(bytes(10))
        os.utime(tmp_path / name, (100 - age, 100 - age))
    memo.trim(tmp_path, 25)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]

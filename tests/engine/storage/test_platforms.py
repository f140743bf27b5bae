"""What Windows and macOS need of a safe write. Their calls are stood in for."""

import ctypes
import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from engine.core.errors import RetouchError
from engine.storage import held
from engine.storage.atomic import atomic_file, atomic_path
from engine.storage.attributes import take_attributes


@pytest.fixture
def scanner(monkeypatch):
    """Refuses the next `refusals` replacements, as Windows does while it has the file open."""
    scanner, replace = SimpleNamespace(refusals=0, waited=[]), Path.replace

    def refusing(source, target):
        if len(scanner.waited) < scanner.refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(held, "FILES_GET_HELD", True)
    monkeypatch.setattr(held, "time", SimpleNamespace(sleep=scanner.waited.append))
    monkeypatch.setattr(Path, "replace", refusing)
    return scanner


@pytest.fixture
def target(tmp_path):
    (tmp_path / "a.jpg").write_bytes(b"old")
    return tmp_path / "a.jpg"


def test_a_file_that_is_held_for_a_moment_is_replaced_after_all(scanner, target):
    scanner.refusals = 6
    with atomic_file(target, overwrite=True) as file:
        file.write(b"new")
    assert (target.read_bytes(), len(scanner.waited)) == (b"new", 6)


def test_a_file_that_stays_held_is_named_and_stays(scanner, target):
    scanner.refusals = 1000
    with (
        pytest.raises(RetouchError, match=r"a\.jpg: another program has it open"),
        atomic_file(target, overwrite=True) as file,
    ):
        file.write(b"new")
    assert (list(target.parent.iterdir()), target.read_bytes()) == ([target], b"old")


def test_what_the_holder_writes_meanwhile_is_not_replaced(scanner, target):
    def refuse_once_it_has_written():
        if scanner.waited:
            raise RetouchError("changed")

    scanner.refusals = 1
    with (
        pytest.raises(RetouchError, match="changed"),
        atomic_path(target, overwrite=True, last_check=refuse_once_it_has_written) as temporary,
    ):
        temporary.write_bytes(b"new")
    assert target.read_bytes() == b"old"


def test_a_file_that_is_really_open_is_replaced_once_it_is_closed(target, monkeypatch):
    with target.open("rb") as reader:
        monkeypatch.setattr(held, "time", SimpleNamespace(sleep=lambda _: reader.close()))
        with atomic_file(target, overwrite=True) as file:
            file.write(b"new")
        assert reader.closed == (sys.platform == "win32")
    assert target.read_bytes() == b"new"


@pytest.mark.parametrize("is_share", [False, True])
def test_on_macos_the_drives_cache_is_flushed_where_it_can_be(target, monkeypatch, is_share):
    calls = []

    def control(descriptor, command):
        calls.append(command)
        if is_share:
            raise OSError(errno.EINVAL, "")

    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=control, F_FULLFSYNC="full"))
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("plain"))
    monkeypatch.setattr(sys, "platform", "darwin")
    with atomic_path(target, overwrite=True) as temporary:
        temporary.write_bytes(b"new")
    assert calls == ["full", "plain"][: 1 + is_share]


def test_on_macos_finder_tags_are_copied_but_not_the_data_or_the_date(target, monkeypatch):
    calls = []
    (new := target.with_name("new")).write_bytes(b"new")
    os.utime(target, (10**9, 10**9))
    system = SimpleNamespace(copyfile=lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(ctypes, "CDLL", lambda _: system)
    monkeypatch.setattr(sys, "platform", "darwin")
    take_attributes(new, target)
    assert calls == [(bytes(target), bytes(new), None, 0b101)]
    assert new.stat().st_mtime > 10**9

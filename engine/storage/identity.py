"""Telling files apart by their content, and noticing when one has changed."""

import hashlib
import io
import os
from pathlib import Path

from msgspec import Struct

from engine.storage.reading import UNREADABLE, open_file

_HEAD, _BLOCK, _BLOCKS = 2**16, 2**12, 16

FileState = tuple[int, int, int]


def file_state(path: Path) -> FileState | None:
    """Return what changes whenever the file is written or replaced; None if it is gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def real_path(path: Path) -> Path:
    """Follow links. Unlike `Path.resolve`, this never raises."""
    return Path(os.path.realpath(path))


def in_real_folder(path: Path) -> Path:
    """Follow links to folders only: a link to a photo may have edits of its own."""
    return real_path(path.parent) / path.name


def fingerprint(path: Path) -> str:
    """Return the file's size and a hash of samples of it: quick, and enough to find a photo by.

    A small change to an uncompressed picture may fall between the samples. `FileStamp` is exact.
    """
    with open_file(path) as file:
        sampled = hashlib.sha1(file.read(_HEAD), usedforsecurity=False)
        size = file.seek(0, io.SEEK_END)
        for block in range(1, _BLOCKS + 1) if size > _HEAD else ():
            file.seek(max(_HEAD + (size - _HEAD) * block // _BLOCKS - _BLOCK, 0))
            sampled.update(file.read(_BLOCK))
    return f"{size}-{sampled.hexdigest()[:20]}"


def fingerprint_if_any(path: Path) -> str | None:
    try:
        return fingerprint(path)
    except UNREADABLE:
        return None


def short_hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class FileStamp(Struct, frozen=True):
    """A file's exact content at one time."""

    fingerprint: str
    digest: str
    written: int

    @classmethod
    def of(cls, path: Path) -> "FileStamp":
        written = path.stat().st_mtime_ns  # first, so that a change meanwhile is noticed later
        return cls(fingerprint(path), _digest(path), written)

    def fits(self, path: Path) -> bool:
        """Whether the file has this content. It is read whole only if its date has changed."""
        try:
            return fingerprint(path) == self.fingerprint and (
                path.stat().st_mtime_ns == self.written or _digest(path) == self.digest
            )
        except UNREADABLE:
            return False


def _digest(path: Path) -> str:
    digest = hashlib.sha1(usedforsecurity=False)
    with open_file(path) as file:
        while block := file.read(2**20):
            digest.update(block)
    return digest.hexdigest()

"""Writing a file so that it appears whole or not at all."""

import os
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.core.errors import RetouchError
from engine.storage.held import FileHeldError, with_retries
from engine.storage.reading import cause_of

_OPEN_FILES = Path("/proc/self/fd")


class OutputExistsError(RetouchError):
    """The target is there already, and the caller did not ask to replace it."""

    def __init__(self, target: Path) -> None:
        super().__init__(f"{target} already exists.")


def check_target(target: Path, *, overwrite: bool) -> None:
    """Refuse a target now, before the work of making its content."""
    if os.path.lexists(target):
        if not (os.path.isfile(target) or os.path.islink(target)):  # noqa: PTH113, PTH114
            raise RetouchError(f"Cannot write {target}: it is a folder or a device.")
        if not overwrite:
            raise OutputExistsError(target)


@contextmanager
def atomic_path(
    target: Path, *, overwrite: bool = False, last_check: Callable[[], None] = lambda: None
) -> Iterator[Path]:
    """Yield a hidden path with the target's suffix; what is written there becomes the target.

    `last_check` is called just before each try at that, and may raise.
    """

    def publish() -> None:
        last_check()
        _publish(temporary, target, overwrite)

    check_target(target, overwrite=overwrite)
    temporary = target.parent / f".retouch-{secrets.token_hex(6)}{target.suffix[:16]}"
    try:
        if not os.path.lexists(target.parent):
            target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with with_retries(lambda: temporary.open("r+b")) as file:
            _sync(file.fileno())
        with_retries(publish)
    except (OSError, FileHeldError) as error:
        raise RetouchError(f"Cannot write {target}: {cause_of(error)}") from error
    finally:
        with suppress(OSError, FileHeldError):
            with_retries(temporary.unlink)


@contextmanager
def atomic_file(target: Path, *, overwrite: bool = False) -> Iterator[BinaryIO]:
    """Yield a file that becomes the target. On Linux even a kill leaves no part of it."""
    with atomic_path(target, overwrite=overwrite) as temporary:
        nameless = _nameless_file(temporary.parent)
        with nameless or temporary.open("xb") as file:
            yield file
            if nameless:
                file.flush()
                _sync(file.fileno())
                _give_name(file, temporary)


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut. Syncing a file does not sync its name."""
    with suppress(OSError):  # Windows opens no folder, and not every file system syncs one
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):  # a network share may refuse
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _nameless_file(folder: Path) -> BinaryIO | None:
    if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
        with suppress(OSError):  # not every file system has them
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


def _give_name(file: BinaryIO, path: Path) -> None:
    folder = os.open(_OPEN_FILES, os.O_RDONLY)
    try:
        os.link(str(file.fileno()), path, src_dir_fd=folder, follow_symlinks=True)
    finally:
        os.close(folder)


def _publish(temporary: Path, target: Path, overwrite: bool) -> None:
    if not overwrite and sys.platform == "win32":
        try:
            temporary.rename(target)  # which there replaces nothing
        except FileExistsError:
            raise OutputExistsError(target) from None
        return None
    if not overwrite:
        try:
            # Unlike a rename, a link fails if another program has made the target meanwhile.
            return os.link(temporary, target)
        except OSError:  # or memory cards have no links
            check_target(target, overwrite=False)
    temporary.replace(target)
    return None

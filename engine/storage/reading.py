"""Reading files, with errors that say in plain words what is wrong."""

import errno
import stat
from pathlib import Path
from typing import BinaryIO

from engine.core.errors import RetouchError

UNREADABLE = (OSError, RetouchError)
"""What `open_file` raises."""

_CAUSES = {
    errno.ENOENT: "there is no such file or folder.",
    errno.EACCES: "permission is denied.",
    errno.EPERM: "permission is denied.",
    errno.EROFS: "the disk is read-only.",
    errno.ENOSPC: "the disk is full.",
    errno.EDQUOT: "the disk quota is used up.",
    errno.EFBIG: "the file is too large for the disk.",
    errno.EISDIR: "it is a folder.",
    errno.ENOTDIR: "a file stands where the path needs a folder.",
    errno.ENAMETOOLONG: "the name is too long.",
}


def cause_of(error: Exception) -> str:
    """Return the end of a sentence that starts "Cannot open photo.jpg: "."""
    if isinstance(error, OSError):
        return _CAUSES.get(error.errno or 0) or f"{error.strerror or error}."
    return "there is not enough memory." if isinstance(error, MemoryError) else str(error)


def open_file(path: Path) -> BinaryIO:
    """Open an ordinary file. A pipe or a device could keep us waiting for ever."""
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        raise RetouchError("it is a folder." if stat.S_ISDIR(mode) else "it is not a file.")
    return path.open("rb")


def read_bytes(path: Path, *, limit: int) -> bytes:
    """Return a file's content, or refuse it unread if it has more than `limit` bytes."""
    try:
        with open_file(path) as file:
            if path.stat().st_size > limit:
                raise RetouchError(f"it is larger than the limit of {limit / 2**20:.3g} MB.")
            return file.read()
    except (OSError, RetouchError) as error:
        raise RetouchError(f"Cannot read {path}: {cause_of(error)}") from error

"""Handing what the file system knows of a file to the one that replaces it."""

import ctypes
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

_COPYFILE_ACL, _COPYFILE_XATTR = 1, 4  # from macOS's copyfile.h


def take_attributes(new: Path, old: Path) -> None:
    """Keep permissions, owner and tags. The date must be new, or no catalogue looks again."""
    written, status = new.stat(), old.stat()
    with suppress(OSError):
        shutil.copystat(old, new)
    if sys.platform == "darwin":  # where Python copies no extended attributes, as Finder tags are
        what = _COPYFILE_ACL | _COPYFILE_XATTR
        ctypes.CDLL(None).copyfile(os.fsencode(old), os.fsencode(new), None, what)
    os.utime(new, ns=(written.st_atime_ns, written.st_mtime_ns))
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, status.st_uid, status.st_gid)

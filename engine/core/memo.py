"""What the networks found, kept on disk, so that a photo is only ever looked at once.

It is off until `remember_on_disk` is called or RETOUCH_CACHE_DIR is set: a function on arrays
should leave no trace. Any trouble with the disk only means that the work is done again.
"""

import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

Arrays = list[NDArray[Any]]

MOST_BYTES = 2**30
_FOLDER = "RETOUCH_CACHE_DIR"
_TRIM_EVERY = 16  # writes, on average


def remember_on_disk() -> None:
    """Switch the cache on, for this process and the workers that it starts."""
    os.environ.setdefault(_FOLDER, _usual_folder())


def cache_folder(name: str, *, only_reading: bool = False) -> Path | None:
    """Return where one kind of result is kept, or None while the cache is off.

    Reading leaves no trace, so a batch may use what the window has kept.
    """
    folder = os.environ.get(_FOLDER, _usual_folder() if only_reading else None)
    return Path(folder, name) if folder else None


def _usual_folder() -> str:
    return str(platformdirs.user_cache_path("retouch", appauthor=False))


def remembered(
    method: str, inputs: Sequence[NDArray[Any]], compute: Callable[[], Arrays]
) -> Arrays:
    """Return what `compute` makes of `inputs`. `method` must change whenever its results would."""
    if not (folder := cache_folder("found")):
        return compute()
    key = hashlib.blake2b(method.encode(), digest_size=16)
    for array in inputs:
        key.update(f"{array.dtype}{array.shape}".encode())
        key.update(np.ascontiguousarray(array).data)
    path = folder / f"{key.hexdigest()}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        with path.open("rb") as file, np.load(file) as stored:
            results = list(stored.values())
        os.utime(path)
        return results
    results = compute()
    with suppress(OSError):
        _store(path, results)
        if key.digest()[0] % _TRIM_EVERY == 0:
            trim(path.parent, MOST_BYTES)
    return results


def trim(folder: Path, most_bytes: int) -> None:
    """Delete the files that were used longest ago, until the rest fit."""
    files = []
    for entry in os.scandir(folder):
        with suppress(OSError):  # another window may be trimming too
            files.append((entry.stat().st_mtime_ns, entry.stat().st_size, Path(entry)))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > most_bytes:
            path.unlink(missing_ok=True)


def _store(path: Path, arrays: Arrays) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (
        tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for number, array in enumerate(arrays):
            # Floats barely shrink, and take long to try.
            archive.compression = (
                zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            )
            with archive.open(f"{number}.npy", "w") as member:
                np.save(member, array)
    Path(file.name).replace(path)

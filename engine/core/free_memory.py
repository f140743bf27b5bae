"""How much memory more work may take, and telling when it has run out.

psutil would slow each batch's start, and does not know a container's limit.
"""

import ctypes
import errno
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_EXHAUSTED = re.compile(
    r"(?i)insufficient memory|out of memory|bad[_ ]alloc|failed to allocate|can't start new thread"
)
"""How OpenCV, libvips, ONNX Runtime and Python say it, where they raise no `MemoryError`."""


def free_memory() -> int | None:
    """Return the bytes that can be had without swapping; None if the system does not say."""
    with suppress(OSError, ValueError, KeyError):
        if sys.platform == "win32":
            return _free_on_windows()
        return _free_on_macos() if sys.platform == "darwin" else free_on_linux(Path("/"))
    return None


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that caused the error, however it was reworded on its way up."""
    if error is None:
        return False
    if isinstance(error, OSError):  # its text holds a file's name, which may say anything
        return error.errno == errno.ENOMEM
    is_ours = type(error).__module__.startswith("engine.")  # and so may ours
    if isinstance(error, MemoryError) or (not is_ours and _EXHAUSTED.search(str(error))):
        return True
    return is_out_of_memory(error.__cause__)


def free_on_linux(root: Path) -> int:
    """Return the least of what the machine and each of this process's control groups has left."""
    machine = _figures(root / "proc/meminfo")["MemAvailable:"] * 1024
    return max(min([machine, *_left_in_groups(root)]), 0)


def _left_in_groups(root: Path) -> Iterator[int]:
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers:  # version 2
                top, files, cache = "", ("max", "current"), "inactive_file"
            elif controllers == "memory":
                top, cache = "memory", "total_inactive_file"
                files = "limit_in_bytes", "usage_in_bytes"
            else:
                continue
            own = Path(name.lstrip("/"))
            for group in (root / "sys/fs/cgroup" / top / each for each in (own, *own.parents)):
                with suppress(OSError, ValueError, KeyError):  # a group without a limit
                    limit, used = (int((group / f"memory.{file}").read_text()) for file in files)
                    yield limit - used + _figures(group / "memory.stat")[cache]


def _figures(path: Path) -> dict[str, int]:
    return {name: int(value) for name, value, *_ in map(str.split, path.read_text().splitlines())}


def _free_on_macos() -> int:
    def value(name: bytes) -> int:
        number, size = ctypes.c_uint64(), ctypes.c_size_t(8)
        ask = ctypes.CDLL(None).sysctlbyname
        if ask(name, ctypes.byref(number), ctypes.byref(size), None, ctypes.c_size_t(0)):
            raise KeyError(name)
        return number.value

    # The level is the percentage that `memory_pressure` prints as free.
    return value(b"hw.memsize") * value(b"kern.memorystatus_level") // 100


if sys.platform == "win32":

    class _MemoryStatus(ctypes.Structure):
        """MEMORYSTATUSEX"""

        _fields_ = (
            *((name, ctypes.c_uint32) for name in ("length", "load")),
            *((name, ctypes.c_uint64) for name in ("physical", "free", "commit", "free_commit")),
            ("virtual", ctypes.c_uint64 * 3),
        )

    def _free_on_windows() -> int:
        status = _MemoryStatus(ctypes.sizeof(_MemoryStatus))
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status)):
            raise ctypes.WinError()
        return min(status.free, status.free_commit)

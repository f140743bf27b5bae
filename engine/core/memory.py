"""Fitting the allocator and the collector to image work. For programs, not for a library call."""

import atexit
import ctypes
import gc
import platform
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # from glibc's malloc.h
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def tune_allocator() -> None:
    """Have glibc hand each freed array to the next, on whichever thread.

    Left alone, it returns them to the system, which must then clear every page again, and it
    keeps a heap for each thread, none of which can use what another has free.
    """
    if glibc := _glibc():
        glibc.mallopt(_ARENA_MAX, 1)
        glibc.mallopt(_MMAP_THRESHOLD, 16 * 2**20)  # whole photos still go straight back
        glibc.mallopt(_TRIM_THRESHOLD, 128 * 2**20)


def collect_seldom() -> None:
    """Most objects are those of the imports, and last.

    Searching them for cycles again and again, and once more at the exit, would take a tenth of a
    photo's time.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def release_memory() -> None:
    """Give the system what is free in the midst of the heap, as there is after long work."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None

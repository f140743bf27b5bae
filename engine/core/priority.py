"""Letting a worker process give way to the window."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_HUMBLEST = 19  # niceness
_IDLE_PRIORITY_CLASS, _THIS_PROCESS = 0x40, -1  # Windows' own numbers


def run_when_idle() -> None:
    """Take the cores only while no other process wants them."""
    if sys.platform == "win32":
        this = ctypes.c_void_p(_THIS_PROCESS)
        ctypes.windll.kernel32.SetPriorityClass(this, _IDLE_PRIORITY_CLASS)
    else:
        os.nice(_HUMBLEST)


def be_killed_first() -> None:
    """When memory runs out, Linux kills the largest process. That must not be the window."""
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")

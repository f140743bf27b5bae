"""Choosing a Python for which every library has a wheel, or saying what is needed."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from typing import NamedTuple

# ONNX Runtime bounds the versions and the processors, OpenCV macOS, and Qt glibc.
OLDEST, NEWEST = (3, 11), (3, 14)
OLDEST_MACOS = (15,)
OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}
WANTED = "Python {}.{} to {}.{}".format(*OLDEST, *NEWEST)

_DESCRIBE = """
import json, platform, sys, sysconfig
threading = "free-threaded " * bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
print(json.dumps([
    sys.executable, sys.version_info[:2], threading + platform.python_implementation(),
    sys.platform, platform.mac_ver()[0] or platform.libc_ver()[1],
    platform.machine().lower() if sys.maxsize > 2**32 else "32 bits",
]))
"""


class Interpreter(NamedTuple):
    path: str
    version: tuple[int, ...]
    kind: str
    system: str
    release: str  # of macOS, or of glibc
    machine: str

    def objection(self) -> str | None:
        release = tuple(int(part) for part in self.release.split(".") if part.isdigit())
        if not OLDEST <= self.version <= NEWEST:
            return "it is Python {}.{}".format(*self.version)
        if self.kind != "CPython":
            return f"it is {self.kind}"
        if self.system == "darwin" and self.machine != "arm64":
            return "it runs as an Intel program, and ONNX Runtime has no build for Intel Macs"
        if self.system == "darwin" and release < OLDEST_MACOS:
            return f"OpenCV needs macOS {OLDEST_MACOS[0]} or later, and this is {self.release}"
        if self.machine not in ("x86_64", "amd64", "aarch64", "arm64"):
            return f"it is for {self.machine}, and the libraries for x86-64 or 64-bit Arm"
        if self.system == "linux" and release < (glibc := OLDEST_GLIBC[self.machine]):
            return "Qt needs glibc {}.{} or later".format(*glibc)
        return None


def describe(command: list[str]) -> Interpreter | None:
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        answer = subprocess.check_output([*command, "-c", _DESCRIBE], stderr=subprocess.DEVNULL)
        path, version, *rest = json.loads(answer)
        return Interpreter(path, tuple(version), *rest)
    return None


def choose() -> Interpreter:
    """Return the first that will do, or exit with what is wrong with each."""
    objections = {}
    for command in _candidates():
        if found := describe(command):
            if not (objection := found.objection()):
                return found
            objections[found.path] = f"\n  {found.path} will not do: {objection}."
    reasons = "".join(objections.values())
    sys.exit(f"Retouch needs {WANTED}. Install it, or point PYTHON at it.{reasons}")


def _candidates() -> list[list[str]]:
    if chosen := os.environ.get("PYTHON"):
        return [[chosen]]
    versions = [f"3.{minor}" for minor in range(NEWEST[1], OLDEST[1] - 1, -1)]
    if sys.platform == "win32":
        commands = [["python"], *(["py", f"-{version}"] for version in versions)]
    else:
        commands = [["python3"], *([f"python{version}"] for version in versions), ["python"]]
    # By their paths, or Windows would first look beside the Python that is running.
    return [[path, *rest] for name, *rest in commands if (path := shutil.which(name))]

"""Installing Debian's packages where that is possible, and otherwise naming them."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

_FOR_TESTS = {
    "ffmpeg": "ffmpeg",
    "darktable-cli": "darktable",
    "Xvfb": "xvfb",
    "xprop": "x11-utils",
}
_APT = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
_APT += ["-o", "Acquire::Retries=3", "-o", "DPkg::Lock::Timeout=300"]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def install(packages: list[str]) -> bool:
    """Return whether they are there now."""
    if not packages:
        return True
    if shutil.which("apt-get") and (as_root := _as_root()):
        say(f"Installing system packages: {' '.join(packages)}")
        subprocess.call([*as_root, *_APT, "update"], stdout=sys.stderr)
        command = [*as_root, *_APT, "install", "-y", "--no-install-recommends", *packages]
        if subprocess.call(command, stdout=subprocess.DEVNULL) == 0:
            return True
    say(f"These packages are missing (by their Debian and Ubuntu names): {' '.join(packages)}")
    return False


def lacking(programs: dict[str, str]) -> list[str]:
    """Return the packages of the programs that are not on the path."""
    return [package for program, package in programs.items() if not shutil.which(program)]


def require(programs: dict[str, str]) -> None:
    if not install(lacking(programs)):
        sys.exit(1)


def for_tests() -> list[str]:
    if sys.platform != "linux":
        return []
    has_fonts = Path("/usr/share/fonts").is_dir()  # for watermarks
    return lacking(_FOR_TESTS) + ([] if has_fonts else ["fonts-dejavu-core"])


def _as_root() -> list[str] | None:
    if os.geteuid() == 0:
        return ["env"]
    asking = [] if sys.stdin and sys.stdin.isatty() else ["-n"]
    return ["sudo", *asking, "env"] if shutil.which("sudo") else None

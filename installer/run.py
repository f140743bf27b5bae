"""What `./run` does on every system: set up what is out of date, then start what was asked for.

Any Python from 3.8 can run it and the modules that it imports, so that it can find a better one.
It is in every command's way, so it imports the set-up only when that is needed.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))

from installer.environment import Environment  # noqa: E402

_PYTEST = ["-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]


def main(arguments: list[str]) -> None:
    if models := os.environ.get("RETOUCH_MODELS"):  # the set-up runs in another folder
        os.environ["RETOUCH_MODELS"] = str(Path(models).absolute())
    environment = Environment(ROOT, Path(os.environ.get("RETOUCH_VENV") or ROOT / ".venv"))
    if environment.outdated():
        from installer.set_up import set_up

        set_up(environment)
    _become([str(environment.python), *_prepared(arguments)])


def _prepared(arguments: list[str]) -> list[str]:
    """Return the arguments for the environment's Python."""
    if arguments[:1] not in (["test"], ["installer"]):
        return ["-P", "-m", "retouch_gui.launch", *arguments]
    from installer import system_packages

    os.chdir(ROOT)
    if arguments[:2] == ["test", "--wine"]:
        return ["-m", "installer.windows.suite", *arguments[2:]]
    if arguments[:2] == ["installer", "--windows"]:
        return ["-m", "installer.windows.packages", *arguments[2:]]
    if arguments[0] == "test":
        system_packages.install(system_packages.for_tests())  # without them, some tests skip
        return [*_PYTEST, *arguments[1:]]
    if sys.platform == "win32":
        sys.exit("The app for Windows is built on Linux, by ./run installer --windows.")
    if sys.platform == "linux":
        system_packages.require({"objdump": "binutils"})
    return ["-m", "installer.build", *arguments[1:]]


def _become(command: list[str]) -> None:
    if sys.platform != "win32":
        os.execv(command[0], command)
    import signal  # there `execv` returns to the prompt at once, and splits arguments at spaces
    import subprocess

    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the child's to handle
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main(sys.argv[1:])

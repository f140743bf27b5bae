"""Making the checkout's environment, on Linux, Windows and macOS."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from installer import interpreters, system_packages
from installer.environment import Environment
from installer.system_packages import say

_LIST_REQUIREMENTS = """
import tomllib
with open("pyproject.toml", "rb") as file:
    table = tomllib.load(file)
project = table["project"]
wanted = table["build-system"]["requires"] + project["dependencies"]
print(*wanted, *project["optional-dependencies"]["test"], sep="\\n")
"""
_HAS_HEADERS = """
import pathlib, sysconfig
pathlib.Path(sysconfig.get_path("include"), "Python.h").stat()
"""
_INSTALL = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
_INSTALL += ["--constraint", "constraints.txt"]
_NO_COMPILER = {
    "darwin": "Retouch needs a C compiler. Install Apple's: xcode-select --install",
    "win32": "Retouch needs a C compiler. Install Microsoft's C++ Build Tools, with the workload "
    '"Desktop development with C++". The setup program of Retouch needs none.',
}


def set_up(environment: Environment) -> None:
    """Run the steps that are out of date, or exit with what is missing."""
    steps = {
        "libraries": ("Installing the libraries", _install_libraries),
        "models": ("Fetching the models from their publishers, 120 MB", _fetch_models),
        "kernels": ("Compiling the kernels", _compile_kernels),
    }
    began = time.monotonic()
    try:
        _make(environment)
        for number, step in enumerate(outdated := environment.outdated(), 1):
            title, run = steps[step]
            say(f"[{number}/{len(outdated)}, {time.monotonic() - began:.0f} s] {title}")
            run(environment)
            environment.note_done(step)
    except subprocess.CalledProcessError as error:  # which has said why
        sys.exit(error.returncode)
    except KeyboardInterrupt:
        sys.exit("Cancelled. The next run goes on from this step.")


def _make(environment: Environment) -> None:
    own = interpreters.describe([str(environment.python)])
    is_sound = own and not own.objection() and _succeeds([own.path, "-m", "pip", "--version"])
    python = own if own and is_sound else interpreters.choose()
    if not is_sound or "kernels" in environment.outdated():
        _check_toolchain(python)
    say(f"Setting up Retouch in {environment.folder}. The first time takes a few minutes.")
    if not is_sound:
        environment.forget()
        # Links to another interpreter would stay as they are.
        for link in environment.python.parent.glob("python*"):
            if link.is_symlink() and (environment.folder / "pyvenv.cfg").exists():
                link.unlink()
        subprocess.run([python.path, "-m", "venv", str(environment.folder)], check=True)


def _check_toolchain(python: interpreters.Interpreter) -> None:
    if sys.platform in _NO_COMPILER:
        if not _has_compiler():
            sys.exit(_NO_COMPILER[sys.platform])
        return
    name, lacking = "python{}.{}".format(*python.version), []
    if not _succeeds([python.path, "-c", "import ensurepip"]):
        lacking.append(f"{name}-venv")
    if not _succeeds([python.path, "-c", _HAS_HEADERS]):
        lacking.append(f"{name}-dev")
    if not system_packages.install(lacking + ([] if _has_compiler() else ["gcc", "libc6-dev"])):
        sys.exit(1)


def _has_compiler() -> bool:
    if sys.platform != "win32":
        compiler = shlex.split(os.environ.get("CC") or "cc")
        return _succeeds([*compiler, "-E", "-"], b"#include <math.h>\n")
    folder = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Microsoft Visual Studio", "Installer")
    query = ["-products", "*", "-prerelease", "-find", r"VC\Auxiliary\Build\vcvarsall.bat"]
    with suppress(OSError, subprocess.CalledProcessError):  # setuptools asks the same program
        if subprocess.check_output([str(folder / "vswhere.exe"), *query]).strip():
            return True
    return "DISTUTILS_USE_SDK" in os.environ


def _succeeds(command: list[str], given: bytes = b"") -> bool:
    with suppress(OSError):
        return subprocess.run(command, input=given, capture_output=True).returncode == 0
    return False


def _python(environment: Environment, *arguments: str) -> None:
    command = [str(environment.python), *arguments]
    subprocess.run(command, cwd=environment.root, stdout=sys.stderr, check=True)


def _install_libraries(environment: Environment) -> None:
    """With the build's own: it runs here and not in isolation, so that the pins hold for it too."""
    python = str(environment.python)
    with tempfile.TemporaryDirectory() as scratch:
        listed = subprocess.check_output([python, "-c", _LIST_REQUIREMENTS], cwd=environment.root)
        (requirements := Path(scratch, "requirements.txt")).write_bytes(listed)
        _python(environment, *_INSTALL, "--requirement", str(requirements))
    if sys.platform == "linux":  # the command line works without them, and the editor asks again
        check = [python, "-m", "retouch_gui.system_check"]
        lacking = subprocess.check_output(check, cwd=environment.root, text=True)
        system_packages.install(lacking.split())


def _fetch_models(environment: Environment) -> None:
    _python(environment, "-m", "resources.building.models")


def _compile_kernels(environment: Environment) -> None:
    _python(environment, *_INSTALL, "--no-build-isolation", "--no-deps", "--editable", ".")
    _python(environment, "-m", "compileall", "-q", "engine", "retouch_gui")  # pip skips these

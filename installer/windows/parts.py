"""Fetching what the app for Windows is made of: Python from conda-forge, and wheels from PyPI.

Each part is kept in build/windows until what it is made from changes.
"""

import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from installer import system_packages
from installer.project import ROOT
from installer.windows import compiling

WORK = ROOT / "build" / "windows"
_WITHOUT_WHEEL = {"pyvips"}  # it is plain Python, and is copied from the builder's environment
_ONLY_ON_WINDOWS = ["colorama"]  # pip reads the conditions of a dependency for this system
_TRIES, _PATIENCE_S = 3, 600


def python() -> Path:
    """Return a folder with Python, its headers, and Microsoft's C runtime."""
    if not shutil.which("micromamba"):
        sys.exit("micromamba must be on the path. It fetches conda-forge's Python for Windows.")
    wanted = "python={}.{}".format(*sys.version_info[:2])
    command = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64"]
    command += ["--override-channels", "--channel", "conda-forge", wanted]
    return _kept("python", wanted, lambda folder: _fetch([*command, "--prefix"], folder))


def libraries(*, for_tests: bool = False) -> Path:
    """Return a folder with the app's libraries; or with those that only the tests need."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    stated = project["optional-dependencies"]["test"] if for_tests else project["dependencies"]
    wanted = [each for each in stated if Requirement(each).name not in _WITHOUT_WHEEL]
    pins = ROOT / "constraints.txt"
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--quiet", "--no-compile"]
    command += ["--disable-pip-version-check", "--no-warn-conflicts", "--constraint", str(pins)]
    command += ["--platform", "win_amd64", "--only-binary", ":all:", *wanted, *_ONLY_ON_WINDOWS]

    def make(folder: Path) -> None:
        _fetch([*command, "--target"], folder)
        shutil.rmtree(folder / "bin", ignore_errors=True)
        for name in () if for_tests else _WITHOUT_WHEEL:
            package = metadata.distribution(name)
            files = (f for f in package.files or () if f.suffix not in (".pyc", ".so"))
            copy_files(Path(str(package.locate_file(""))), map(Path, files), folder)

    name = "test-libraries" if for_tests else "libraries"
    return _kept(name, f"{command}\n{pins.read_text()}", make)


def copy_kernels(target: Path) -> None:
    """Put the compiled kernels at their places in the packages."""
    compiling.compile_kernels(python(), folder := WORK / f"kernels-{compiling.PYTHON}")
    copy_files(folder, (name for name in files_in(folder) if name.suffix == ".pyd"), target)


def copy_files(source: Path, names: Iterable[Path], target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source / name, target / name)


def files_in(folder: Path) -> list[Path]:
    """Return their names from `folder`, without Python's caches."""
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return sorted(path.relative_to(folder) for path in paths if path.is_file())


def _kept(name: str, recipe: str, make: Callable[[Path], None]) -> Path:
    folder, stamp = WORK / name, WORK / f"{name}.made"
    if not (folder.is_dir() and stamp.exists() and stamp.read_text() == recipe):
        system_packages.say(f"Fetching for Windows: {name}")
        WORK.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        make(folder)
        stamp.write_text(recipe)
    return folder


def _fetch(command: list[str], folder: Path) -> None:
    for _ in range(_TRIES):
        shutil.rmtree(folder, ignore_errors=True)
        try:
            subprocess.run([*command, folder], stdout=sys.stderr, timeout=_PATIENCE_S, check=True)
        except subprocess.SubprocessError as error:
            failure = error
        else:
            return
    sys.exit(str(failure))

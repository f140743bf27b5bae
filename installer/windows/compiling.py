"""Compiling for Windows with MinGW."""

import re
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

from engine.core.threads import usable_cores
from engine.storage.identity import short_hash
from installer import system_packages
from installer.project import ROOT, VERSION

RECIPES = Path(__file__).parent
GCC, _WINDRES = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-windres"
PACKAGES = {GCC: "gcc-mingw-w64-x86-64-win32"}
PYTHON = "python{}{}".format(*sys.version_info[:2])
"""The builder's own version, so that its choice of wheels and its byte code hold there too."""
_OPENMP = ("libgomp-1.dll", "libgcc_s_seh-1.dll", "libwinpthread-1.dll")


def compile_c(target: Path, *arguments: str | Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run([GCC, "-s", *arguments, "-static-libgcc", "-o", target], check=True)


def compile_kernels(python: Path, folder: Path) -> None:
    """Compile each kernel that has changed into `folder`, for the Python in the folder `python`."""
    system_packages.require(PACKAGES)
    with chdir(ROOT):
        build = runpy.run_path("setup.py")
        sources = {kernel.name: ROOT / kernel.sources[0] for kernel in build["kernels"]()}
    targets = {folder / f"{name.replace('.', '/')}.pyd": c for name, c in sources.items()}
    for gone in set(folder.rglob("*.pyd")) - targets.keys():
        gone.unlink()
    flags = [*build["GCC_FLAGS"], *build["NO_JAM"], "-fwrapv", "-DNDEBUG", "-fopenmp"]
    flags += ["-shared", "-DMS_WIN64", f"-I{python / 'include'}"]

    def compile_if_changed(target: Path) -> None:
        stamp = target.with_suffix(".made")
        recipe = short_hash(repr(flags).encode() + targets[target].read_bytes())
        if not (target.exists() and stamp.exists() and stamp.read_text() == recipe):
            compile_c(target, *flags, targets[target], python / f"{PYTHON}.dll")
            stamp.write_text(recipe)

    with ThreadPoolExecutor(usable_cores()) as compilers:
        list(compilers.map(compile_if_changed, targets))


def openmp_libraries() -> list[Path]:
    system_packages.require(PACKAGES)
    asked = ([GCC, f"-print-file-name={name}"] for name in _OPENMP)
    return [Path(subprocess.check_output(command, text=True).strip()) for command in asked]


def compile_launchers(app: Path, icons: Path) -> None:
    """A program of Windows either always has a console, or never, so there are two."""
    numbers = ",".join([*re.findall(r"\d+", VERSION), "0", "0", "0"][:4])
    defines = [f"-DNUMBERS={numbers}", f'-DVERSION=\\"{VERSION}\\"']
    resources = icons / "launcher.o"
    for name in "launcher.rc", "launcher.manifest":  # windres cannot take a path with a space
        shutil.copy(RECIPES / name, icons)
    subprocess.run([_WINDRES, *defines, "launcher.rc", resources.name], cwd=icons, check=True)
    flags = ["-O2", "-municode", f'-DPYTHON_DLL=L"{PYTHON}.dll"', "-Wl,--stack,4194304"]
    for name, kind in ("retouch.exe", "-mconsole"), ("retouch-editor.exe", "-mwindows"):
        compile_c(app / name, *flags, kind, RECIPES / "launcher.c", resources)

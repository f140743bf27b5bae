"""Gathering the licences of everything that is in the app."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from installer.project import NAME, ROOT

_LICENCE_FILE = re.compile(r"(?i)(^|/)(licen[cs]es/|(licen[cs]e|copying|notice|patents)[^/]*$)")
_CODE = (".py", ".pyc", ".pyi")


def write_notices(folder: Path, sources: Iterable[str]) -> None:
    """Fill `folder` for an app that is made of the files at `sources`."""
    copy_shared_texts(folder)
    used = {os.path.realpath(source) for source in sources}
    lines = [_python(folder / "python" / "Python")]
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = {os.path.realpath(file.locate()) for file in package.files or ()}
        if package.name != NAME and files & used:
            lines.append(package_notice(package, folder / "python"))
    if sys.platform == "linux":
        system = [path for path in used if re.match(r"(/usr)?/lib.*/lib[^/]*\.so[.\d]*$", path)]
        lines += _debian_packages(system, folder / "system")
    (folder / "CONTENTS.txt").write_text("\n".join(lines) + "\n", "utf-8")


def copy_shared_texts(folder: Path) -> None:
    shutil.copytree(ROOT / "installer" / "licences", folder)
    (folder / "models").mkdir()
    for text in (ROOT / "resources" / "models").glob("*.txt"):
        shutil.copy(text, folder / "models")


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    folder.mkdir(parents=True)
    shutil.copy(next(text for place in places for text in place.glob("LICENSE*")), folder)
    return f"Python {sys.version.split()[0]}: PSF-2.0, https://www.python.org/downloads/source/"


def package_notice(package: metadata.Distribution, parent: Path) -> str:
    """Copy its licence into a folder of `parent`, and return its line for the list."""
    name = re.sub(r"[-_.]+", "-", package.name).lower()
    (folder := parent / name).mkdir(parents=True)
    for file in package.files or ():
        if _LICENCE_FILE.search(file.as_posix()) and file.suffix not in _CODE:
            shutil.copy(file.locate(), folder / "-".join(file.parts[1:]).removeprefix("licenses-"))
    fields = package.metadata
    classifiers = [c.split(" :: ")[-1] for c in fields.get_all("Classifier", []) if "License" in c]
    stated = [
        *fields.get_all("License-Expression", []),
        *classifiers,
        *fields.get_all("License", []),
    ]
    line = f"{name} {package.version}: {(stated or ['see its folder'])[0].splitlines()[0]}"
    if not any(folder.iterdir()):  # Qt's wheels carry no text
        if "LGPL-3.0" not in line:
            raise RuntimeError(f"No licence text was found for {line}")
        shutil.copy(parent.parent / "LGPL-3.txt", folder)
    return f"{line}, https://pypi.org/project/{name}/{package.version}/"


def _debian_packages(libraries: list[str], folder: Path) -> list[str]:
    folder.mkdir()
    names = set()
    for library in libraries:
        # By a pattern, since /lib and /usr/lib are one folder but two names to dpkg.
        owners = _dpkg_query("--search", f"*/{Path(library).name}")
        names.add(owners.partition(": ")[0].split(", ")[0])
    lines = []
    for name in sorted(names):
        plain = name.partition(":")[0]
        shutil.copy(Path("/usr/share/doc", plain, "copyright"), folder / f"{plain}.txt")
        line = "${Package} ${Version}: see system/, source by `apt-get source ${source:Package}`"
        lines.append(_dpkg_query("--show", f"--showformat={line}", name))
    return lines


def _dpkg_query(*arguments: str) -> str:
    return subprocess.check_output(["dpkg-query", *arguments], text=True)

"""Build the app and the packages of Linux or macOS into dist/: python -m installer.build

It needs only the standard library, since the work is done in an environment of its own.
"""

import argparse
import shutil
import subprocess
import sys
import tomllib
import venv

from installer.project import ROOT, WORK


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    shutil.rmtree(WORK, ignore_errors=True)
    environment = WORK / "venv"
    venv.create(environment, with_pip=True, symlinks=True)
    python = environment / "bin/python"
    # Not editable, so that the app holds exactly what the wheel does.
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    install += ["--no-compile", "--constraint", "constraints.txt"]
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["build-system"]
    for command in (
        [*install, "--upgrade", "setuptools", "pyinstaller", *build["requires"]],
        [*install, "--no-build-isolation", "."],
        # The checkout comes last on the path: its engine/ may have no compiled kernels.
        [str(python), "-P", "-c", _PACKAGE, str(ROOT)],
    ):
        if status := subprocess.run(command, cwd=ROOT).returncode:
            sys.exit(status)


_PACKAGE = "import sys; sys.path.append(sys.argv[1]); import installer.package as p; p.main()"

if __name__ == "__main__":
    main()

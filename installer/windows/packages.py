"""Build the portable archive and the setup program for Windows into dist/."""

import argparse
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from engine.photo.formats import PHOTO_SUFFIXES
from installer import system_packages
from installer.project import DIST, NAME, VERSION
from installer.windows.app import ICONS, build_app, compile_byte_code
from installer.windows.compiling import RECIPES
from installer.windows.parts import WORK

ARCHIVE = DIST / f"{NAME}-{VERSION}-windows-x86_64.zip"
SETUP = DIST / f"{ARCHIVE.stem}-setup.exe"


def main() -> None:
    argparse.ArgumentParser("./run installer --windows", description=__doc__).parse_args()
    system_packages.require({"makensis": "nsis"})
    app = build_app()
    compile_byte_code(app)
    DIST.mkdir(exist_ok=True)
    with ThreadPoolExecutor(1) as other:
        setup = other.submit(_make_setup, app)
        shutil.make_archive(str(DIST / ARCHIVE.stem), "zip", app.parent, app.name)
        setup.result()
    for path in ARCHIVE, SETUP:
        print(f"{path} ({path.stat().st_size / 1e6:.0f} MB)")


def _make_setup(app: Path) -> None:
    lines = (f'    !insertmacro ${{DO}} "{suffix}"\n' for suffix in PHOTO_SUFFIXES)
    suffixes = WORK / "suffixes.nsh"
    suffixes.write_text(f"!macro ForEachSuffix DO\n{''.join(lines)}!macroend\n")
    values = {
        "VERSION": VERSION,
        "APP": app,
        "ICON": ICONS / "retouch.ico",
        "KILOBYTES": sum(path.stat().st_size for path in app.rglob("*")) // 1024,
        "SUFFIXES": suffixes,
        "TARGET": SETUP,
    }
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run(["makensis", "-V2", "-WX", *defines, RECIPES / "setup.nsi"], check=True)


if __name__ == "__main__":
    main()

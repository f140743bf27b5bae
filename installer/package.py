"""Freeze the installed project, and wrap it for this platform."""

import sys

import PyInstaller.__main__

from installer.icons import render_icons
from installer.platforms import package_linux, package_macos
from installer.project import DIST, ROOT, WORK


def main() -> None:
    render_icons(WORK / "icons")
    # Outside any package, or PyInstaller would look for engine/ in the checkout.
    (WORK / "entry.py").write_text("import sys, retouch_gui.launch as l; sys.exit(l.main())\n")
    frozen = WORK / "frozen"
    PyInstaller.__main__.run(
        [
            str(ROOT / "installer" / "retouch.spec"),
            *("--noconfirm", "--log-level", "WARN"),
            *("--distpath", str(frozen), "--workpath", str(WORK / "pyinstaller")),
        ]
    )
    DIST.mkdir(exist_ok=True)
    package = {"linux": package_linux, "darwin": package_macos}
    for path in package[sys.platform](frozen):
        print(f"{path} ({path.stat().st_size / 1e6:.0f} MB)")

"""Run the checkout's tests on Python for Windows, under Wine: ./run test --wine [ARG...]"""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from installer.project import ROOT
from installer.windows import parts
from installer.windows.app import copy_metadata, copy_python
from installer.windows.parts import WORK
from installer.windows.wine import new_wine, windows_path


def main(arguments: list[str]) -> int:
    python = _python_for_tests()
    with new_wine() as wine:
        settings = {
            "WINEQT_QPA_PLATFORM": "offscreen",  # Wine drops QT_*, but passes this on as that
            "WINEQT_QPA_FONTDIR": windows_path(Path("/usr/share/fonts/truetype/dejavu")),
            # Byte code names its source, so Linux's own would mislead.
            "PYTHONPYCACHEPREFIX": windows_path(WORK / "byte-code"),
        }
        if dataset := os.environ.get("RETOUCH_DATASET"):
            settings["RETOUCH_DATASET"] = windows_path(Path(dataset).resolve())
        wine = replace(wine, environment=wine.environment | settings)
        command: list[str | Path] = [python, "-m", "pytest", "-p", "no:cacheprovider", *arguments]
        with wine.started(*command, cwd=ROOT) as tests:
            return tests.wait()


def _python_for_tests() -> Path:
    """The kernels go beside their sources, as in any editable install."""
    folder = WORK / "for-tests"
    shutil.rmtree(folder, ignore_errors=True)
    copy_python(parts.python(), folder)
    (site := folder / "Lib" / "site-packages").mkdir()
    places = parts.libraries(), parts.libraries(for_tests=True), ROOT
    (site / "places.pth").write_text("".join(f"{windows_path(path)}\n" for path in places))
    (site / "retouch_resources").symlink_to(ROOT / "resources")
    copy_metadata(site)
    parts.copy_kernels(ROOT)
    return folder / "python.exe"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

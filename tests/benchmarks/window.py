"""How fast the real window is. Each scene runs in a process of its own, as the app.

    python -m tests.benchmarks.window "$RETOUCH_DATASET"

With no display it draws offscreen, which leaves out only the copy to the screen.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import chain, cycle
from pathlib import Path

import cv2
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SHOOT_SIZE = 2000

_START = """
import sys
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from retouch_gui.launch import main

def look():
    if any(window.isExposed() for window in app.topLevelWindows()):
        app.processEvents()
        print("shown", flush=True)
        app.quit()

QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv.pop())
app = QApplication([])
timer = QTimer(timeout=look)
timer.start(2)
main()
"""


def measure(data: Path) -> dict[str, float]:
    """Return the figures by name, which ends in the unit. Frames are 95th percentiles."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # The scenes import NumPy before the launcher could set its threads.
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        environment["RETOUCH_DATA_DIR"] = str(folder / "data")
        if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & environment.keys():
            environment["QT_QPA_PLATFORM"] = "offscreen"
        figures = {"start_s": float(np.median([_start(folder, environment) for _ in range(7)]))}
        for scene, photo in (
            ("portrait", _deep_portrait),
            ("dabs", _deep_portrait),
            ("hasty", _deep_portrait),
            ("group", _group),
            ("crowd", _crowd),
            ("shoot", _shoot),
        ):
            (own := folder / scene).mkdir()  # with no edits, and nothing found before
            environment["RETOUCH_CACHE_DIR"] = str(own / "cache")
            environment["RETOUCH_DATA_DIR"] = str(own / "data")
            command = [sys.executable, "-m", "tests.benchmarks.window_scenes", scene]
            output = subprocess.check_output(
                [*command, photo(data, own)], cwd=ROOT, env=environment
            )
            figures |= json.loads(output)
        return figures


def _start(folder, environment):
    began = time.perf_counter()
    command = [sys.executable, "-c", _START, folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as editor:
        assert editor.stdout.readline().strip() == b"shown"
        return time.perf_counter() - began


def _deep_portrait(data, folder):
    """24 MP at 16 bits."""
    pixels = cv2.imread(str(data / "portraits" / "24mp-adobe-rgb.jpg")).astype(np.uint16) * 257
    cv2.imwrite(str(folder / "portrait.tif"), pixels, [cv2.IMWRITE_TIFF_COMPRESSION, 1])
    return folder / "portrait.tif"


def _group(data, folder):
    return shutil.copy(data / "shoot" / "wedding-group-6.jpg", folder)


def _crowd(data, folder):
    """15 faces on 24 MP, which bring 150 regions."""
    cases = sorted((data / "cases").glob("lined-?.png"))
    faces = [cv2.resize(cv2.imread(str(path)), (1120, 1430)) for path in cases]
    rows = [np.hstack([faces[(row + n) % len(faces)] for n in range(5)]) for row in range(3)]
    cv2.imwrite(str(folder / "crowd.jpg"), np.vstack(rows))
    return folder / "crowd.jpg"


def _shoot(data, folder):
    """2,000 different files: the studio portraits at full size, and then small faces."""
    (shoot := folder / "photos").mkdir()
    large, faces = (sorted((data / kind).glob("*.jpg")) for kind in ("portraits", "faces"))
    small = [path.read_bytes() for path in faces[::5]]
    contents = chain((path.read_bytes() for path in large), cycle(small))
    for number, content in zip(range(SHOOT_SIZE), contents, strict=False):
        (shoot / f"{number:04}.jpg").write_bytes(content + b"%d" % number)  # past the JPEG's end
    return shoot


if __name__ == "__main__":
    for name, value in measure(Path(sys.argv[1])).items():
        print(f"{name:32}{value:10.2f}")

"""Install the app for Windows under Wine, use it as a user would, and uninstall it.

    python -m installer.windows.prove [--screenshot FILE]   after ./run installer --windows
    python -m installer.windows.prove --short               builds the app, and runs its commands

Every export is compared with the one that this checkout makes on Linux.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab

from engine.core.resources import resource_path
from engine.photo.display import Display
from engine.photo.export_options import FORMATS
from engine.photo.reading import read_photo
from installer import system_packages
from installer.proof_photos import make_photos
from installer.prove import edit_and_export, exports_in, is_edited, require, save_back
from installer.virtual_desktop import Desktop, virtual_desktop, wait_until
from installer.windows.app import build_app
from installer.windows.packages import ARCHIVE, SETUP
from installer.windows.wine import Wine, new_wine, windows_path
from retouch_gui.document.background.retouch_all import WORTH_A_PROCESS

_SHOOT = "shoot é 写真"
_SAMPLE = resource_path("samples", "sample.jpg")
_CLASSES = r"HKCU\Software\Classes"
_LISTING = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\skin-retouch"
_LONG_PATH = ";".join(f"C:\\Program Files\\Another program {number}" for number in range(40))
_MOMENT_S = 5
_MOST_MEAN_DIFFERENCE = 0.1  # of 255 levels; a retouch differs from its original by several


@dataclass(frozen=True)
class Trial:
    wine: Wine
    program: Path
    home: Path

    def run(self, *arguments: str) -> str:
        return self.wine.output_of(self.program, *arguments, cwd=self.home)

    def run_on_both(self, *arguments: str, into: str) -> None:
        """Export on both systems, and compare."""
        self.run(*arguments, "-o", f"windows/{into}/")
        given = [word for each in arguments for word in self._expanded(each)]
        own = {"RETOUCH_DATA_DIR": str(self.home / "data"), "RETOUCH_CACHE_DIR": ""}
        command = [sys.executable, "-m", "retouch_gui.launch", *given, "-o", f"linux/{into}/"]
        done = subprocess.run(
            command, cwd=self.home, env=os.environ | own, capture_output=True, timeout=300
        )
        if done.returncode:
            raise SystemExit(f"FAILED on Linux: {arguments}\n{done.stderr.decode()}")
        ours, theirs = (self.home / system / into for system in ("windows", "linux"))
        names = sorted(exports_in(theirs))
        require(names == sorted(exports_in(ours)) and bool(names), f"{into}: {len(names)} files")
        for name in names:
            _compare(ours / name, theirs / name)

    def _expanded(self, word: str) -> list[str]:
        return sorted(map(str, self.home.glob(word))) if "*" in word else [word]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--screenshot", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        os.environ["RETOUCH_DATA_DIR"] = str(home / "data")
        photos = make_photos(_SAMPLE, home / _SHOOT)
        if args.short:
            program = build_app() / "retouch.exe"
            with new_wine() as wine:
                _commands(Trial(wine, program, home), photos)
            return
        system_packages.require({"Xvfb": "xvfb", "openbox": "openbox", "xdotool": "xdotool"})
        with virtual_desktop() as desktop, new_wine(desktop.display) as wine:
            with _installed(wine) as folder:
                trial = Trial(wine, folder / "retouch.exe", home)
                _commands(trial, photos)
                _formats(trial, photos[0])
                _window(trial, desktop, folder / "retouch-editor.exe", photos, args.screenshot)
            shutil.unpack_archive(ARCHIVE, home / "portable é")
            trial = Trial(wine, home / "portable é/Retouch/retouch.exe", home)
            trial.run_on_both("apply", "handed.tif", into="portable")


@contextmanager
def _installed(wine: Wine) -> Iterator[Path]:
    def stated(key: str, *value: str) -> str:
        status, output = wine.run("reg", "query", key, *value)
        return "" if status else output

    wine.output_of(SETUP, "/S")
    require(wine.run("cmd", "/c", "retouch --version")[1].startswith("retouch "), "it is a command")
    wine.output_of("reg", "add", r"HKCU\Environment", "/v", "Path", "/d", _LONG_PATH, "/f")
    path = partial(stated, r"HKCU\Environment", "/v", "Path")
    before, folder = path(), wine.profile / "AppData/Local/Programs/Retouch"
    (stale := folder / "_internal/stale.dll").touch()
    wine.output_of(SETUP, "/S")
    require(not stale.exists(), "installing again leaves nothing of the version before")
    require(any(wine.profile.rglob("Retouch.lnk")), "it is in the Start menu")
    require("uninstall.exe" in stated(_LISTING), "it is among the installed apps")
    require(_LONG_PATH in path() and path().count("Retouch") == 1, "a long path gains the command")
    require(
        "Retouch.Photo" in stated(rf"{_CLASSES}\.nef\OpenWithProgids")
        and "retouch-editor.exe" in stated(rf"{_CLASSES}\Retouch.Photo", "/s"),
        'it is offered under "Open with"',
    )
    yield folder
    data = wine.profile / "AppData/Local/retouch"
    kept = sorted(data.rglob("*"))
    (folder / "mine.txt").touch()
    wine.output_of(folder / "uninstall.exe", "/S")  # which hands over to a copy of itself
    wait_until(lambda: list(folder.iterdir()) == [folder / "mine.txt"], "uninstalling")
    require(sorted(data.rglob("*")) == kept and any(data.glob("originals/*")), "the data stays")
    left = stated(_LISTING) + stated(_CLASSES, "/s") + path()
    require("Retouch" not in left and path() == before, "the registry and the path are as before")
    require(not any(wine.profile.rglob("Retouch.lnk")), "it has left the Start menu")


def _commands(trial: Trial, photos: list[Path]) -> None:
    trial.run_on_both("apply", f"{_SHOOT}/*.*", "--jobs", "2", "--format", "tiff", into="batch")
    before = read_photo(photos[0]).pixels
    changed = np.mean(read_photo(trial.home / "windows/batch/a.tif").pixels != before)
    require(0.01 < changed < 0.7, f"the retouch changes {changed:.0%} of the picture")

    trial.run("apply", f"{_SHOOT}/a.jpg", "-o", "handed.tif", "--depth", "16", "--heal", "0")
    untouched = (handed := trial.home / "handed.tif").read_bytes()
    trial.run("apply", "handed.tif", "--in-place")
    require(handed.read_bytes() != untouched, "--in-place writes into the file")
    trial.run("revert", "handed.tif")
    require(handed.read_bytes() == untouched, "revert restores the exact bytes")


def _formats(trial: Trial, photo: Path) -> None:
    trial.run_on_both("apply", "handed.tif", "--age", "20", "--melanin", "-50", into="age")
    for kind in FORMATS:
        # The two systems call JPEG XL's encoder with different efforts, so only lossless compares.
        flags = ["--depth", "8", "--quality", "100"] if kind == "jxl" else []
        trial.run_on_both("apply", "handed.tif", "--heal", "0", "--format", kind, *flags, into=kind)
        for export in (trial.home / "windows" / kind).iterdir():
            (trial.home / "formats").mkdir(exist_ok=True)
            shutil.copy(export, trial.home / "formats" / f"{kind}{export.suffix}")
    with Image.open(photo) as picture:
        for name in "bmp.bmp", "gif.gif":
            picture.save(trial.home / "formats" / name)
    trial.run_on_both("apply", "formats", "--heal", "0", "--format", "png", into="read")
    arguments = "apply", "handed.tif", "--heal", "0", "-o", "deep.jxl", "--depth", "16"
    status, output = trial.wine.run(trial.program, *arguments, cwd=trial.home)
    require(status == 1 and "8 bits" in output, "JPEG XL with 16 bits is refused")


def _window(
    trial: Trial, desktop: Desktop, editor: Path, photos: list[Path], screenshot: Path | None
) -> None:
    @contextmanager
    def opened(*paths: Path) -> Iterator[None]:
        with trial.wine.started(editor, *map(windows_path, paths)) as process:
            yield
            desktop.press("ctrl+q")
            require(process.wait(60) == 0, "the editor quits cleanly")

    exports = photos[0].parent / "Retouched"
    with opened(*photos):
        for photo in photos:
            edit_and_export(desktop, photo, most_skin=0.6)  # the sample is all face
            if screenshot and photo is photos[0]:
                desktop.press("y")
                time.sleep(_MOMENT_S)  # to draw
                ImageGrab.grab(xdisplay=desktop.display).save(screenshot)
            desktop.press("ctrl+Right")
        singles = exports.rename(trial.home / "singles")
        desktop.accept_dialog("ctrl+shift+e", "Export All")
        wait_until(lambda: exports_in(exports) == exports_in(singles), "a batch equals the singles")
        time.sleep(_MOMENT_S)  # to report
    trial.run_on_both("apply", _SHOOT, into="the window's edits")
    applied = exports_in(trial.home / "windows/the window's edits")
    require(applied == exports_in(singles), "the command line equals the window")

    (shoot := trial.home / "many").mkdir()
    many = [shoot / f"{number:02}.jpg" for number in range(WORTH_A_PROCESS + 1)]
    for number, photo in enumerate(many):
        photo.write_bytes(_SAMPLE.read_bytes() + b"%d" % number)
    with opened(shoot):
        desktop.await_window(f"{many[0].name} – Retouch")
        desktop.press("ctrl+alt+r")
        for photo in many:
            wait_until(partial(is_edited, photo), f"Retouch All: {photo.name}")

    handed = Path(shutil.copy(trial.home / "windows/tiff/handed.tif", trial.home / "again.tif"))
    untouched = handed.read_bytes()
    with opened(handed):
        save_back(desktop, handed)
    trial.run("revert", handed.name)
    require(handed.read_bytes() == untouched, "Revert restores the exact bytes")
    log = trial.wine.profile / "AppData/Local/retouch/retouch.log"
    text = log.read_text("utf-8") if log.exists() else ""
    errors = [line for line in text.splitlines() if " ERROR " in line]
    require(not errors, f"the log has {len(errors)} errors {errors or ''}".strip())


def _compare(ours: Path, theirs: Path) -> None:
    one, other = photos = read_photo(ours), read_photo(theirs)
    shown = [Display().convert(each.pixels, each.space).astype(int) for each in photos]
    difference = np.abs(shown[0] - shown[1])
    how = f"by {difference.mean():.4f} levels on average, and {difference.max()} at most"
    require(
        one.pixels.dtype == other.pixels.dtype and difference.mean() < _MOST_MEAN_DIFFERENCE,
        f"{ours.name} has Linux's pixels"
        if np.array_equal(one.pixels, other.pixels)
        else f"{ours.name} differs from Linux's {how}",
    )


if __name__ == "__main__":
    main()

"""Drive the frozen app as a user would, on a virtual screen and with no Python on its path.

    python -m installer.prove PORTRAIT.jpg PROGRAM

It opens a JPEG, a HEIC and a raw file made from the portrait, retouches each, moves the melanin
and age sliders, exports, and runs a batch from the window and from the command line. Then it
saves a TIFF back and reverts it, and runs each tool and each newer format by itself.
Needs Xvfb, openbox and xdotool.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from engine.photo.display import Display
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Recipe
from engine.shoot.sidecar import load_sidecar
from installer.proof_photos import make_photos
from installer.virtual_desktop import Desktop, started, virtual_desktop, wait_until
from retouch_gui.document.background.retouch_all import WORTH_A_PROCESS

_TOOLS = {
    "even-skin": 100, "texture": -100, "shine": -100, "match-body": 100, "dark-circles": 100,
    "eyes": 100, "teeth": 100,
}  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "portrait", type=Path, help="head and shoulders, with open eyes and a smile"
    )
    parser.add_argument("program", type=Path, help="the frozen retouch, installed or unpacked")
    args = parser.parse_args()
    program = args.program.resolve()
    with tempfile.TemporaryDirectory() as scratch, virtual_desktop() as desktop:
        home = Path(scratch)
        photos = make_photos(args.portrait, home / "shoot é")
        bare = {"HOME": scratch, "PATH": str(home / "nothing")}
        command = [str(program), *map(str, photos)]
        with started(command, cwd=home, env=bare | {"DISPLAY": desktop.display}) as editor:
            for photo in photos:
                edit_and_export(desktop, photo)
                desktop.press("ctrl+Right")
            _check_own_python(editor.pid, program)
            singles = (photos[0].parent / "Retouched").rename(home / "singles")
            desktop.accept_dialog("ctrl+shift+e", "Export All")
            batch = photos[0].parent / "Retouched"
            wait_until(lambda: len(exports_in(batch)) == len(photos), "the window's batch")
            desktop.press("ctrl+q")
            require(editor.wait(30) == 0, "the editor quits cleanly")
        command = [str(program), "apply", str(photos[0].parent), "-o", "applied", "--jobs", "2"]
        subprocess.run(command, cwd=home, env=bare, check=True)
        for folder in (batch, home / "applied"):
            require(
                exports_in(folder) == exports_in(singles),
                f"{folder.name}/ equals the single exports",
            )
        _retouch_all(desktop, program, args.portrait, home, bare)
        run = partial(subprocess.run, cwd=home, env=bare, check=True)
        handed = home / "handed over.tif"
        run([program, "apply", photos[0], "-o", handed, "--depth", "16", "--heal", "0"])
        untouched = handed.read_bytes()
        with started(
            [str(program), str(handed)], cwd=home, env=bare | {"DISPLAY": desktop.display}
        ):
            save_back(desktop, handed)
        run([program, "revert", handed])
        require(handed.read_bytes() == untouched, "Revert restores the exact bytes")

        for flag, amount in _TOOLS.items():
            run(
                [program, "apply", handed, "-o", f"{flag}.png", "--heal", "0", f"--{flag}={amount}"]
            )
            changed = read_photo(home / f"{flag}.png").pixels != read_photo(handed).pixels
            require(
                0 < changed.mean() < 0.5, f"--{flag} changes {changed.mean():.1%} of the picture"
            )
        for name in "new.avif", "new.jxl":
            run([program, "apply", photos[0], "-o", name, "--heal", "0"])
            run([program, "apply", name, "-o", f"{name}.png", "--heal", "0"])
            require((home / f"{name}.png").exists(), f"{name} is written and read")


def _retouch_all(
    desktop: Desktop, program: Path, portrait: Path, home: Path, bare: dict[str, str]
) -> None:
    (shoot := home / "many").mkdir()
    photos = [shoot / f"{number:02}{portrait.suffix}" for number in range(WORTH_A_PROCESS + 1)]
    for number, photo in enumerate(photos):
        photo.write_bytes(portrait.read_bytes() + b"%d" % number)
    with started([str(program), str(shoot)], cwd=home, env=bare | {"DISPLAY": desktop.display}):
        desktop.await_window(f"{photos[0].name} – Retouch")
        desktop.press("ctrl+alt+r")
        for photo in photos:
            wait_until(partial(is_edited, photo), f"Retouch All: {photo.name}")
    require(all(map(is_edited, photos)), "Retouch All works in a process of its own")


def is_edited(photo: Path) -> bool:
    return load_sidecar(photo).recipe is not None


def save_back(desktop: Desktop, photo: Path) -> None:
    untouched = photo.read_bytes()
    desktop.await_window(f"{photo.name} – Retouch")
    wait_until(
        lambda: (load_sidecar(photo).recipe or UNTOUCHED).look.even_skin > 0,
        "the Natural look",
        meanwhile=partial(desktop.press, "ctrl+r"),
    )
    desktop.press("ctrl+s")
    wait_until(lambda: photo.read_bytes() != untouched, "Save Back")
    require(read_photo(photo).pixels.dtype == np.uint16, "Save Back keeps 16 bits")


def edit_and_export(desktop: Desktop, photo: Path, most_skin: float = 0.3) -> None:
    """`most_skin` is the share of the picture that may change."""
    desktop.await_window(f"{photo.name} – Retouch")

    def press_until(keys: list[str], done: Callable[[Recipe], bool], what: str) -> None:
        """Controls stay disabled until the photo is analysed, so a first press may do nothing."""
        wait_until(
            lambda: done(load_sidecar(photo).recipe or UNTOUCHED),
            f"{photo.name}: {what}",
            meanwhile=partial(desktop.press, *keys),
        )

    press_until(["ctrl+r"], lambda recipe: recipe.healing.enabled, "Retouch")
    press_until(["ctrl+shift+m", "Home"], lambda recipe: recipe.look.melanin < 0, "melanin")
    press_until(["ctrl+shift+a", "End"], lambda recipe: recipe.look.age > 0, "age")
    desktop.accept_dialog("ctrl+e", "Export")
    exported = partial((photo.parent / "Retouched").glob, f"{photo.stem}.*")
    wait_until(lambda: any(exported()), f"{photo.name}: export")
    before, after = (
        Display().convert(each.pixels, each.space).astype(int)
        for each in map(read_photo, (photo, next(exported())))
    )
    changed = np.mean(np.abs(after - before).max(axis=2) > 12)  # more than JPEG would
    require(
        0.002 < changed < most_skin, f"{photo.name}: {changed:.1%} of the picture changed clearly"
    )


def exports_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def _check_own_python(process: int, program: Path) -> None:
    lines = Path(f"/proc/{process}/maps").read_text().splitlines()
    loaded = {Path(line[line.index("/") :]) for line in lines if "/" in line and "python" in line}
    own = all(path.is_relative_to(program.parent) for path in loaded)
    require(bool(loaded) and own, "it runs on its own Python")


def require(condition: bool, claim: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


if __name__ == "__main__":
    main()

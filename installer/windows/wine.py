"""A Wine of our own, in which the build for Windows can run."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from installer import system_packages
from installer.windows import compiling, parts

PACKAGES = {"wine": "wine", "/usr/lib/wine/wine64": "wine64"}
_STAND_INS = ("bcryptprimitives", "icuuc", "mscms")
# Microsoft's runtime before Wine's, whose OpenMP leaves raw photos black. And no .NET, browser,
# debugger, devices or menu entries.
_OVERRIDES = "mscms,ucrtbase,msvcp140,vcomp140,vcruntime140,vcruntime140_1=n,b;"
_OVERRIDES += "mscoree,mshtml,winedbg.exe,winemenubuilder.exe,winebus.sys,wineusb.sys=d"
_PATIENCE_S, _LAST_WORDS_S = 300, 1
_FONTS = r"HKCU\Software\Wine\Fonts\Replacements"


def windows_path(path: Path) -> str:
    return "Z:" + str(path.absolute()).replace("/", "\\")


def _echo(chunk: bytes) -> None:
    sys.stdout.buffer.write(chunk)
    sys.stdout.flush()


@dataclass(frozen=True)
class Wine:
    prefix: Path
    environment: dict[str, str]

    @property
    def profile(self) -> Path:
        """The user's own folder."""
        return next(p for p in (self.prefix / "drive_c/users").iterdir() if p.name != "Public")

    @contextmanager
    def started(
        self, *command: str | Path, cwd: Path | None = None, show: Callable[[bytes], object] = _echo
    ) -> Iterator[subprocess.Popen[bytes]]:
        """Its streams are pipes, as Python needs under Wine. Wine itself may keep them open."""
        process = subprocess.Popen(
            ["wine", *command],
            bufsize=0,
            cwd=cwd,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

        def pass_on() -> None:
            assert process.stdout is not None
            while chunk := process.stdout.read(2**16):
                show(chunk)

        reader = threading.Thread(target=pass_on, daemon=True)
        reader.start()
        try:
            yield process
        finally:
            process.kill()
            process.wait()
            reader.join(_LAST_WORDS_S)

    def run(self, *command: str | Path, cwd: Path | None = None) -> tuple[int, str]:
        """Return a program's status, and all that it printed."""
        chunks: list[bytes] = []
        with self.started(*command, cwd=cwd, show=chunks.append) as process:
            status = process.wait(_PATIENCE_S)
        return status, b"".join(chunks).decode(errors="replace").replace("\r\n", "\n")

    def output_of(self, *command: str | Path, cwd: Path | None = None) -> str:
        status, output = self.run(*command, cwd=cwd)
        if status:
            raise SystemExit(f"FAILED with status {status}: {command}\n{output}")
        return output


@contextmanager
def new_wine(display: str | None = None) -> Iterator[Wine]:
    """Yield an empty Windows 10. All that runs in it ends with it."""
    system_packages.require(PACKAGES | compiling.PACKAGES)
    with tempfile.TemporaryDirectory(prefix="retouch-wine-", ignore_cleanup_errors=True) as home:
        prefix = Path(home, "prefix")
        prefix.mkdir()
        environment = {
            "HOME": home,  # Wine links the user's folders into it
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": os.environ.get("WINEDEBUG", "-all"),
            "WINEDLLOVERRIDES": _OVERRIDES,
        }
        wine = Wine(prefix, environment | ({"DISPLAY": display} if display else {}))
        # Kept running, or each program would start it anew, and it would inherit that one's pipes.
        subprocess.run(["wineserver", "--persistent"], env=environment, check=True)
        try:
            _furnish(wine)
            yield wine
        finally:
            subprocess.run(["wineserver", "--kill"], env=environment, timeout=_PATIENCE_S)


def _furnish(wine: Wine) -> None:
    wine.output_of("wineboot", "--init")
    wine.output_of("winecfg", "-v", "win10")
    wine.output_of("reg", "add", _FONTS, "/v", "Tahoma", "/d", "DejaVu Sans Condensed", "/f")
    system = wine.prefix / "drive_c/windows/system32"
    (system / "ucrtbase.dll").unlink()  # a new file, since running programs have this one mapped
    shutil.copy(parts.python() / "ucrtbase.dll", system)
    for name in _STAND_INS:
        (library := system / f"{name}.dll").unlink(missing_ok=True)
        compiling.compile_c(library, "-shared", f"-D{name}", compiling.RECIPES / "stand_ins.c")

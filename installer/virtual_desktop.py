"""An X screen of our own, with a window manager and a keyboard."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_PATIENCE = 120  # seconds


@contextmanager
def started(
    command: list[str], *, env: dict[str, str] | None = None, cwd: Path | None = None
) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, env=env, cwd=cwd, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_until(
    done: Callable[[], bool], what: str, *, meanwhile: Callable[[], None] = lambda: None
) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not done():
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED: {what}")
        meanwhile()
        time.sleep(1)
    print(f"ok: {what}", flush=True)


@dataclass(frozen=True)
class Desktop:
    display: str

    def _xdotool(self, *arguments: str) -> str:
        environment = os.environ | {"DISPLAY": self.display}
        command = ["xdotool", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    def _active_title(self) -> str:
        return self._xdotool("getactivewindow", "getwindowname").strip()

    def press(self, *keys: str) -> None:
        self._xdotool("key", "--delay", "200", *keys)

    def await_window(self, title: str) -> None:
        wait_until(lambda: self._active_title() == title, f"the window is {title!r}")

    def accept_dialog(self, keys: str, title: str) -> None:
        self.press(keys)
        self.await_window(title)
        self.press("Return")


@contextmanager
def virtual_desktop() -> Iterator[Desktop]:
    # The server picks a free display, and prints its number when it is ready.
    options = ["-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-noreset"]
    with started(["Xvfb", *options]) as server:
        assert server.stdout is not None
        display = ":" + server.stdout.readline().strip()
        with started(["openbox"], env=os.environ | {"DISPLAY": display}):
            yield Desktop(display)

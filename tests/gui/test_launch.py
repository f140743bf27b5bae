import subprocess
import sys

import pytest
from PIL import Image

from retouch_gui import app, launch, system_check

WITHOUT_QT = """
import sys
sys.modules["PySide6"] = None  # importing it now fails
from retouch_gui.launch import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--help"], 0, "apply"),
        (["--version"], 0, "retouch "),
        (["apply", "--help"], 0, "--melanin"),
        (["apply", "a.png", "-o", "b.jpg", "--heal", "0"], 0, ""),
        (["aply", "a.png", "-o", "b.jpg"], 2, "invalid choice"),
    ],
)
def test_the_command_line_needs_no_qt(tmp_path, arguments, status, words):
    Image.new("RGB", (8, 8)).save(tmp_path / "a.png")
    command = [sys.executable, "-c", WITHOUT_QT, *arguments]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    assert words in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("arguments", "paths"),
    [([], []), (["a.jpg", "apply"], ["a.jpg", "apply"]), (["--", "-a.jpg"], ["-a.jpg"])],
)
def test_anything_else_opens_the_editor(monkeypatch, arguments, paths):
    monkeypatch.setattr(sys, "argv", ["retouch", *arguments])
    monkeypatch.setattr(app, "main", lambda given: given)
    assert launch.main() == paths


@pytest.fixture
def x11(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["retouch"])
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_a_missing_library_is_named_with_its_package(x11, monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(system_check, "_loads", lambda library: "xcb-cursor" not in library)
    assert launch.main() == 1
    assert capsys.readouterr().err == (
        "The window needs these system libraries: libxcb-cursor.so.0. "
        "On Debian or Ubuntu: sudo apt-get install libxcb-cursor0\n"
    )


def test_no_display_is_explained(x11, capsys):
    assert launch.main() == 1
    assert "needs a display" in capsys.readouterr().err

import ast
import shutil
import subprocess
import sys

import pytest

from installer import interpreters
from installer.environment import Environment
from installer.interpreters import Interpreter
from installer.project import ROOT

FINE = Interpreter("python3", (3, 12), "CPython", "linux", "2.36", "x86_64")
MAC = FINE._replace(system="darwin", release="15.1", machine="arm64")


@pytest.mark.parametrize(
    ("python", "words"),
    [
        (FINE, None),
        (MAC, None),
        (FINE._replace(system="win32", release="", machine="amd64"), None),
        (FINE._replace(version=(3, 10)), "Python 3.10"),
        (FINE._replace(version=(3, 15)), "Python 3.15"),
        (FINE._replace(kind="free-threaded CPython"), "free-threaded"),
        (FINE._replace(release="2.31"), "glibc 2.34"),
        (FINE._replace(release=""), "glibc 2.34"),
        (FINE._replace(machine="aarch64"), "glibc 2.39"),
        (FINE._replace(system="win32", machine="32 bits"), "32 bits"),
        (MAC._replace(machine="x86_64"), "Intel"),
        (MAC._replace(release="14.7.1"), "macOS 15"),
    ],
)
def test_a_python_without_wheels_is_refused_with_the_reason(python, words):
    assert words in python.objection() if words else python.objection() is None


def test_the_first_python_that_will_do_is_chosen(monkeypatch):
    found = {"a": FINE._replace(path="a", version=(3, 15)), "b": None, "c": FINE}
    monkeypatch.setattr(interpreters, "_candidates", lambda: [[name] for name in found])
    monkeypatch.setattr(interpreters, "describe", lambda command: found[command[0]])
    assert interpreters.choose() is FINE
    del found["c"]
    with pytest.raises(SystemExit, match=r"(?s)3\.11 to 3\.14.*a will not do: it is Python 3\.15"):
        interpreters.choose()


def test_this_python_will_do():
    assert interpreters.describe([sys.executable]).objection() is None
    assert interpreters.describe(["no such program"]) is None


@pytest.mark.parametrize(
    "name", ["run", "environment", "interpreters", "set_up", "system_packages"]
)
def test_an_old_python_can_read_the_set_up(name):
    source = (ROOT / "installer" / f"{name}.py").read_text("utf-8")
    assert ast.parse(source, feature_version=(3, 8)).body[1].module == "__future__"


@pytest.fixture
def environment(tmp_path):
    """A checkout that is set up."""
    environment = Environment(tmp_path, tmp_path / ".venv")
    compiled = "engine/_a.pyd" if sys.platform == "win32" else "engine/_a.so"
    files = "setup.py constraints.txt engine/_a.pyx engine/a.py resources/building/b.py"
    for name in (*files.split(), "resources/models/c.onnx", compiled, environment.python):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "pyproject.toml").write_text("[project]\n[tool.ruff]\n")
    for step in environment.outdated():
        environment.note_done(step)
    return environment


@pytest.mark.parametrize(
    ("name", "content", "steps"),
    [
        ("engine/a.py", "new", []),
        ("pyproject.toml", "[project]\n[tool.mypy]\n", []),
        ("pyproject.toml", "[project]\nnew\n[tool.ruff]\n", ["libraries", "kernels"]),
        ("constraints.txt", "numpy==9", ["libraries"]),
        ("constraints.txt", "Cython==9", ["libraries", "kernels"]),
        ("engine/_a.pyx", "new", ["kernels"]),
        ("engine/_a.[sp][oy]", None, ["kernels"]),
        ("resources/models/c.onnx", None, ["models"]),
        ("resources/building/b.py", "new", ["models"]),
        (".venv/*/python", None, ["libraries", "models", "kernels"]),
    ],
)
def test_only_what_has_changed_is_done_again(environment, name, content, steps):
    if content is None:
        (path,) = (p for p in environment.root.glob(f"{name}*") if p.suffix != ".pyx")
        path.unlink()
    else:
        (environment.root / name).write_text(content)
    assert environment.outdated() == steps


def test_a_checkout_that_has_moved_is_installed_again(environment, tmp_path_factory):
    moved = shutil.copytree(environment.root, tmp_path_factory.mktemp("elsewhere") / "copy")
    assert "kernels" in Environment(moved, moved / ".venv").outdated()


def test_a_python_that_is_not_there_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("RETOUCH_VENV", str(tmp_path / "venv"))
    monkeypatch.setenv("PYTHON", str(tmp_path / "none"))
    command = [sys.executable, "-I", "-S", ROOT / "installer" / "run.py", "--version"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "point PYTHON at it" in done.stderr

"""The checkout's own Python environment, and which steps of its set-up are out of date."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterable
from pathlib import Path


class Environment:
    def __init__(self, root: Path, folder: Path) -> None:
        self.root, self.folder = root, folder.absolute()
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._stamp = self.folder / "retouch-set-up"

    def outdated(self) -> list[str]:
        done = self._done() if self.python.exists() else {}
        return [step for step, now in self._fingerprints().items() if done.get(step) != now]

    def note_done(self, step: str) -> None:
        done = {**self._done(), step: self._fingerprints()[step]}
        self._stamp.write_text("".join(f"{name} {value}\n" for name, value in done.items()))

    def forget(self) -> None:
        self._stamp.unlink(missing_ok=True)

    def _done(self) -> dict[str, str]:
        lines = self._stamp.read_text().splitlines() if self._stamp.exists() else []
        return dict(line.partition(" ")[::2] for line in lines)

    def _fingerprints(self) -> dict[str, str]:
        """Each covers what its step reads, and the names of what it makes, which may be deleted."""
        root = self.root
        project = (root / "pyproject.toml").read_bytes().partition(b"\n[tool.")[0]
        pins = (root / "constraints.txt").read_bytes()
        engine = sorted(
            os.path.join(folder, name)  # noqa: PTH118
            for folder, _, names in os.walk(root / "engine")
            for name in names
            if name.endswith((".pyx", ".pxd", ".pyd" if os.name == "nt" else ".so"))
        )
        sources = [root / "setup.py", *(Path(p) for p in engine if p.endswith((".pyx", ".pxd")))]
        compilers = [line for line in pins.splitlines() if line.startswith(b"Cython")]
        settings = [os.environ.get("RETOUCH_OPENMP", ""), *engine]
        return {
            "libraries": _checksum([project, pins]),
            "models": _checksum(
                [
                    *map(Path.read_bytes, sorted(root.glob("resources/building/*.py"))),
                    *map(os.fsencode, sorted(root.glob("resources/models/*.onnx"))),
                ]
            ),
            "kernels": _checksum(
                [project, *compilers, *map(Path.read_bytes, sources), *map(os.fsencode, settings)]
            ),
        }


def _checksum(parts: Iterable[bytes]) -> str:
    return f"{zlib.crc32(bytes(1).join(parts)):08x}"

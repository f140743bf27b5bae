"""What the editor remembers between runs."""

from pathlib import Path
from typing import TypeVar

import msgspec
from PySide6.QtCore import QSettings

T = TypeVar("T")

_MOST_RECENT = 8


class Preferences:
    """Typed values in `QSettings`. One that is missing or damaged reads as its default."""

    def __init__(self) -> None:
        self._store = QSettings(
            QSettings.Format.IniFormat, QSettings.Scope.UserScope, "retouch", "editor"
        )

    def read(self, key: str, kind: type[T], default: T) -> T:
        try:
            return msgspec.json.decode(str(self._store.value(key, "")), type=kind)
        except msgspec.DecodeError:
            return default

    def write(self, key: str, value: object) -> None:
        try:
            self._store.setValue(key, msgspec.json.encode(value).decode())
        except UnicodeEncodeError:  # a file name in no known encoding is not worth an error
            return

    def flush(self) -> None:
        self._store.sync()

    def recent_photos(self) -> list[Path]:
        return [Path(path) for path in self.read("recent", list[str], [])]

    def remember_photo(self, path: Path) -> None:
        self._write_recent([path, *(other for other in self.recent_photos() if other != path)])

    def forget_photo(self, path: Path) -> None:
        self._write_recent([other for other in self.recent_photos() if other != path])

    def _write_recent(self, paths: list[Path]) -> None:
        self.write("recent", [str(path) for path in paths[:_MOST_RECENT]])

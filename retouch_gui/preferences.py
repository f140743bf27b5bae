"""What the editor remembers between runs."""

from typing import TypeVar

import msgspec
from PySide6.QtCore import QSettings

T = TypeVar("T")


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

"""Files in the data folder that go by any name the user likes."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from engine.core.errors import RetouchError
from engine.storage.folders import data_folder
from engine.storage.reading import cause_of

_SUFFIX = ".json"
_NOT_IN_FILE_NAMES = re.compile(
    r'(?i)[\x00-\x1f%/\\:*?"<>|]|^\.|^(?=(con|prn|aux|nul|com\d|lpt\d)$).'
)


@dataclass(frozen=True)
class NamedFiles:
    folder: str
    noun: str  # for messages

    def names(self) -> list[str]:
        paths = (data_folder() / self.folder).glob(f"[!.]*{_SUFFIX}")
        return sorted((unquote(path.stem) for path in paths), key=str.casefold)

    def path(self, name: str) -> Path:
        if not name.strip():
            raise RetouchError(f"The {self.noun} needs a name.")
        stem = _NOT_IN_FILE_NAMES.sub(lambda found: f"%{ord(found[0]):02X}", name)
        return data_folder() / self.folder / (stem + _SUFFIX)

    def delete(self, name: str) -> None:
        try:
            self.path(name).unlink(missing_ok=True)
        except OSError as error:
            raise RetouchError(
                f"Cannot delete the {self.noun} {name}: {cause_of(error)}"
            ) from error

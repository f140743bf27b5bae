"""Where the user's own data lives."""

import os
import unicodedata
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Return the folder for presets, and for sidecars that cannot lie beside their photos."""
    chosen = os.environ.get("RETOUCH_DATA_DIR")
    return Path(chosen) if chosen else platformdirs.user_data_path("retouch", appauthor=False)


def log_path() -> Path:
    return data_folder() / "retouch.log"


def names_in(folder: Path) -> list[str]:
    """Return the names in a folder, sorted; none if it cannot be listed."""
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208
    except OSError:
        return []


def name_key(name: str) -> str:
    """Names that differ only in case, or in how accents are coded, are one file on many disks."""
    return unicodedata.normalize("NFC", name).casefold()

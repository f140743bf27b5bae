"""Where the user's own data lives."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Return the folder for presets, and for sidecars that cannot lie beside their photos."""
    chosen = os.environ.get("RETOUCH_DATA_DIR")
    return Path(chosen) if chosen else platformdirs.user_data_path("retouch", appauthor=False)


def names_in(folder: Path) -> list[str]:
    """Return the names in a folder, sorted; none if it cannot be listed."""
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208
    except OSError:
        return []

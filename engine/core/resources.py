"""Where the shipped data lives."""

from importlib.resources import files
from pathlib import Path


def resource_path(*parts: str) -> Path:
    """Return the path of a file under the project's ``resources/`` folder."""
    return Path(str(files("retouch_resources")), *parts)

"""What every platform's package says of the app."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "installer"
DIST = ROOT / "dist"

_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NAME: str = _PROJECT["name"]
VERSION: str = _PROJECT["version"]
SUMMARY: str = _PROJECT["description"]

CODECS = (
    *("shared", "shared_cython", "imcd", "ccitt", "deflate", "zlib", "zstd", "lzma", "jpeg8"),
    *("ljpeg", "jpegsof3", "webp", "jpegxl", "avif", "brotli"),
)
"""imagecodecs loads each of its sixty by name. TIFF photos and the newer formats use these."""

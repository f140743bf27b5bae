"""The app's icon in the forms that each platform wants."""

import shutil
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from installer.project import ROOT

SIZES = (16, 32, 48, 64, 128, 256, 512, 1024)


def render_icons(folder: Path) -> None:
    """Write retouch.svg, .ico and .icns, and a PNG named after each of `SIZES`."""
    folder.mkdir(parents=True, exist_ok=True)
    drawing = QSvgRenderer(str(shutil.copy(ROOT / "resources/icons/retouch.svg", folder)))
    for size in SIZES:
        image = QImage(size, size, QImage.Format.Format_ARGB32)
        image.fill(0)
        with QPainter(image) as painter:
            drawing.render(painter)
        image.save(str(folder / f"{size}.png"))
    with Image.open(folder / f"{SIZES[-1]}.png") as largest:
        largest.save(folder / "retouch.ico")
        largest.save(folder / "retouch.icns")

"""HEIC and HEIF, through libheif."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import pillow_heif

from engine.core.errors import RetouchError
from engine.photo.formats.code_points import space_of_code_points
from engine.photo.formats.items import item_metadata, read_container
from engine.photo.metadata import Metadata
from engine.photo.stored import DAMAGED, Stored, check_size, thumbnail_step


def read(file: BinaryIO, path: Path, size: int | None) -> Stored:
    """libheif turns the picture upright; the orientation in its EXIF only repeats that."""
    container = read_container(file)
    metadata = item_metadata(container, file)
    with _opened(file) as picture:
        width, height = picture.size
        check_size(width, height)
        step = thumbnail_step(width, height, size)
        samples = np.array(np.atleast_3d(np.asarray(picture))[::step, ::step])
    info = picture.info
    if samples.dtype == np.uint16:  # 10 or 12 bits were shifted up, so white falls short
        samples |= samples >> info["bit_depth"]
    model: Literal["grey", "rgb"] = "grey" if samples.shape[2] < 3 else "rgb"
    icc, space = container.colour()
    if not (icc or space) and (stated := info.get("nclx_profile")):  # in the HEVC stream alone
        space = space_of_code_points(stated["color_primaries"], stated["transfer_characteristics"])
    return Stored(
        samples,
        model,
        icc,
        metadata,
        metadata.orientation,
        turned=True,
        premultiplied=picture.premultiplied_alpha,
        space=space,
    )


def read_metadata(file: BinaryIO) -> Metadata:
    return item_metadata(read_container(file), file)


def fits_jpeg(file: BinaryIO) -> bool:
    """Return whether the picture has only 8 bits, and no alpha."""
    with _opened(file) as picture:
        return picture.info["bit_depth"] == 8 and not picture.has_alpha


@contextmanager
def _opened(file: BinaryIO) -> Iterator[pillow_heif.HeifFile]:
    file.seek(0)
    try:
        yield pillow_heif.open_heif(file, convert_hdr_to_8bit=False)
    except (ValueError, EOFError, IndexError, RuntimeError, SyntaxError) as error:
        raise RetouchError(f"{DAMAGED} ({' '.join(str(error).split())}).") from error

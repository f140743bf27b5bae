"""Writing an edited photo, its mask, or a before/after sheet."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.progress import Progress, silent
from engine.photo.comparison import before_after_sheet, retouch_mask
from engine.photo.export_options import DEFAULT_QUALITY, FORMATS, ExportOptions, OutputFormat
from engine.photo.formats import codec
from engine.photo.formats.layered_psd import write_layers
from engine.photo.metadata import Metadata
from engine.photo.photo import Photo
from engine.photo.rendition import rendition
from engine.photo.resizing import shrunk_to
from engine.photo.samples import DTYPES, at_depth
from engine.photo.stored import Stored
from engine.storage.atomic import atomic_file, check_target
from engine.storage.originals import Originals

_DEFAULTS = ExportOptions()


def export(
    photo: Photo,
    edited: Pixels,
    target: Path,
    options: ExportOptions = _DEFAULTS,
    progress: Progress = silent,
) -> None:
    """Write `edited`, which is `photo.pixels` after retouching, whole or not at all."""
    if (edited.shape, edited.dtype) != (photo.pixels.shape, photo.pixels.dtype):
        raise ValueError("the edited pixels must have the photo's shape and type")
    options.check()
    kind = options.format_for(target)
    Originals([photo.path] if photo.path else []).protect(target)
    check_target(target, overwrite=options.overwrite)
    output = FORMATS[kind]
    lossless = kind == "webp" and (photo.lossless or options.content == "mask")
    quality = options.quality or (100 if lossless else DEFAULT_QUALITY)

    progress(0.0, "Converting")
    stored = _content(photo, edited, output, options)
    if max(stored.samples.shape[:2]) > output.longest_side:
        raise RetouchError(
            f"Cannot write {target}: {output.label} holds at most {output.longest_side} pixels "
            "on a side. Choose TIFF or a smaller size."
        )
    progress(0.3, "Writing")
    with atomic_file(target, overwrite=options.overwrite) as file:
        try:
            if kind == "psd":
                original = rendition(photo, photo.pixels, output, options)
                write_layers(file, original, stored, retouch_mask(original.colour, stored.colour))
            else:
                codec(kind).write(file, stored, quality)
        except RetouchError as error:
            raise RetouchError(f"Cannot write {target}: {error}") from error
        progress(1.0, "Writing")  # the last chance to cancel


def _content(photo: Photo, edited: Pixels, output: OutputFormat, options: ExportOptions) -> Stored:
    if options.content == "photo":
        return rendition(photo, edited, output, options)
    if options.content == "sheet":
        pixels = before_after_sheet(photo, edited, options.long_edge)
        sheet = replace(photo, pixels=pixels, alpha=None, native=None, metadata=Metadata())
        return rendition(sheet, pixels, output, options)
    mask = retouch_mask(photo.pixels, edited)[..., None]
    mask = at_depth(shrunk_to(mask, options.long_edge), DTYPES[options.depth or 8])
    return Stored(mask, "grey") if "grey" in output.models else Stored(np.repeat(mask, 3, 2), "rgb")

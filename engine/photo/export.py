"""Writing an edited photo, its mask, a before/after sheet or an Age strip."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from engine.core.arrays import Pixels
from engine.core.errors import RetouchError
from engine.core.progress import Progress, silent
from engine.photo.comparison import captioned_sheet, retouch_mask
from engine.photo.cropping import framed
from engine.photo.export_options import (
    DEFAULT_QUALITY,
    FORMATS,
    ExportOptions,
    Format,
    OutputFormat,
)
from engine.photo.formats import codec
from engine.photo.formats.jpeg import LARGEST_EXIF
from engine.photo.formats.layered_psd import write_layers
from engine.photo.frame import Framing, followed_by, undoing
from engine.photo.instructions import stated_frame
from engine.photo.light import light_for, lit
from engine.photo.metadata import Metadata, beside, panorama, xmp
from engine.photo.metadata.copying import marked
from engine.photo.metadata.extras import Extra
from engine.photo.photo import Photo
from engine.photo.rendition import rendition
from engine.photo.resizing import shrunk_to
from engine.photo.samples import DTYPES, at_depth, over_white, white
from engine.photo.stored import Stored
from engine.recipe import NO_LIGHT, WHOLE, Frame, Light
from engine.storage.atomic import atomic_file, check_target
from engine.storage.originals import Originals

_DEFAULTS = ExportOptions()
_CAN_BE_LOSSLESS = ("webp", "jxl")
_TURNED_BY_EXIF = ("jpeg", "png", "tiff", "webp")
_MASTER_QUALITY = 98  # for a file that stands in for the original

_PREPARING = 0.3  # share of the time


def export(
    photo: Photo,
    edited: Pixels,
    target: Path,
    options: ExportOptions = _DEFAULTS,
    progress: Progress = silent,
    *,
    mark: str | None = None,
    stars: int | None = None,
    steps: Iterable[tuple[str, Pixels]] = (),
    light: Light = NO_LIGHT,
    frame: Frame | None = None,
) -> tuple[str, ...]:
    """Write `edited`, which is `photo.pixels` after retouching, whole or not at all.

    Return notices of what the file lacks. `facts.read_mark` finds `mark` in it again. A PSD
    gets a layer for each of `steps`, the named stages on the way to `edited`; an Age strip gets a
    panel for each. `stars` replace the photo's own rating. `light` and then `frame` act on every
    layer; without a frame, the photo has the one that its file asks for.
    """
    _check_edited(photo, edited)
    options.check()
    kind = options.format_for(target)
    read_from = [Path(path) for path in (photo.path, options.watermark_picture) if path]
    Originals(read_from).protect(target)
    check_target(target, overwrite=options.overwrite)
    output = FORMATS[kind]
    lossless = kind in _CAN_BE_LOSSLESS and (photo.lossless or options.content == "mask")
    quality = options.quality or (100 if lossless else DEFAULT_QUALITY)

    progress(0.0, "Converting")
    notices: list[str] = []
    if photo.path and options.keeps_metadata:
        descriptions, notices = beside.descriptions_of(photo.path, stars)
        photo = replace(photo, metadata=beside.described(photo.metadata, descriptions))
    frame = frame or stated_frame(photo)
    stored = _content(photo, edited, output, options, light, frame, steps)
    if mark is not None:
        stored = replace(stored, metadata=marked(stored.metadata, mark))
    if max(stored.samples.shape[:2]) > output.longest_side:
        raise RetouchError(
            f"Cannot write {target}: {output.label} holds at most {output.longest_side} pixels "
            "on a side. Choose TIFF or a smaller size."
        )
    progress(_PREPARING, "Writing")
    with _writing(target, progress, overwrite=options.overwrite) as file:
        if kind == "psd":
            layer = partial(
                rendition, photo, output=output, options=options, light=light, frame=frame
            )
            stages = ((name, layer(step)) for name, step in steps)
            write_layers(file, layer(photo.pixels), stages, stored)
        else:
            codec(kind).write(file, stored, quality)
    return (*notices, *_left_out(photo, stored, kind, frame)) if options.content == "photo" else ()


def why_not_written_back(photo: Photo) -> str | None:
    if photo.format == "raw":
        return "A raw file is never changed. Export it instead."
    if photo.format not in FORMATS:
        return f"Retouch cannot write {str(photo.format).upper()} files. Export it instead."
    if photo.space.hdr:
        return "It would lose its high dynamic range. Export it instead."
    output, depth = FORMATS[photo.format], 8 * photo.pixels.itemsize
    if photo.native is None and depth not in output.depths:
        return f"Retouch cannot write this format with {depth} bits. Export it instead."
    if max(photo.pixels.shape) > output.longest_side:
        return "Retouch cannot write this format at such a size. Export it instead."
    return None


def write_back(
    photo: Photo,
    edited: Pixels,
    target: Path,
    progress: Progress = silent,
    *,
    light: Light = NO_LIGHT,
    frame: Frame | None = None,
) -> tuple[str, ...]:
    """Replace `target`, be it an original, by a flat file like the photo's own. Return notices.

    Without a `frame` it keeps its size.
    """
    _check_edited(photo, edited)
    if reason := why_not_written_back(photo):
        raise RetouchError(f"Cannot write {target}. {reason}")
    kind = cast(Format, photo.format)
    progress(0.0, "Converting")
    # A catalogue remembers the file's orientation, or has one in its XMP, and would turn an
    # upright copy once more.
    orientation = photo.orientation if kind in _TURNED_BY_EXIF else 1
    frame = followed_by(frame, undoing(stated_frame(photo))) if frame else WHOLE
    stored = rendition(
        photo, edited, FORMATS[kind], _DEFAULTS, light, frame, orientation=orientation
    )
    progress(_PREPARING, "Writing")
    with _writing(target, progress, overwrite=True) as file:
        codec(kind).write(file, stored, 100 if photo.lossless else _MASTER_QUALITY)
    return _left_out(photo, stored, kind, frame)


def _check_edited(photo: Photo, edited: Pixels) -> None:
    if (edited.shape, edited.dtype) != (photo.pixels.shape, photo.pixels.dtype):
        raise ValueError("the edited pixels must have the photo's shape and type")


@contextmanager
def _writing(target: Path, progress: Progress, *, overwrite: bool) -> Iterator[BinaryIO]:
    with atomic_file(target, overwrite=overwrite) as file:
        try:
            yield file
        except RetouchError as error:
            raise RetouchError(f"Cannot write {target}: {error}") from error
        progress(1.0, "Writing")  # the last chance to cancel


def _left_out(photo: Photo, stored: Stored, kind: Format, frame: Frame) -> tuple[str, ...]:
    old, new = photo.metadata, stored.metadata
    keeps_paths = FORMATS[kind].paths and new.resources
    lost = {
        Extra.TRANSPARENCY: photo.alpha is not None
        and stored.alpha is None
        and photo.alpha.min() < white(photo.alpha.dtype),
        Extra.CHANNELS: photo.native and photo.native.selections and not stored.selections,
        Extra.PATHS: any(resource.is_path for resource in old.resources) and not keeps_paths,
        Extra.PANORAMA: panorama.NAMESPACE.encode() in old.xmp and panorama.is_broken_by(frame),
        Extra.LARGE_EXIF: kind == "jpeg" and new.exif and len(new.exif.block()) > LARGEST_EXIF,
    }
    held = old.extras | xmp.extras_in(old.xmp)
    return tuple(extra.notice for extra in Extra if extra in held or lost.get(extra))


def _content(
    photo: Photo,
    edited: Pixels,
    output: OutputFormat,
    options: ExportOptions,
    light: Light,
    frame: Frame,
    steps: Iterable[tuple[str, Pixels]],
) -> Stored:
    if options.content == "photo":
        return rendition(photo, edited, output, options, light, frame)
    framing = Framing(frame, photo.size)
    if options.content != "mask":
        shown = light_for(photo, light)

        def panel(pixels: Pixels, light: Light = shown) -> Pixels:
            pixels = lit(framed(pixels, framing), photo.space, light)
            if photo.alpha is not None:
                pixels = over_white(np.dstack([pixels, framed(photo.alpha[..., None], framing)]))
            return shrunk_to(pixels, options.long_edge)

        if options.content == "sheet":
            panels = [("Before", panel(photo.pixels, NO_LIGHT)), ("After", panel(edited))]
        else:
            panels = [(caption, panel(pixels)) for caption, pixels in steps]
        pixels = captioned_sheet(panels or [("Today", panel(edited))])
        sheet = replace(photo, pixels=pixels, alpha=None, native=None, metadata=Metadata())
        return rendition(sheet, pixels, output, options, NO_LIGHT, WHOLE)
    mask = retouch_mask(framed(photo.pixels, framing), framed(edited, framing))[..., None]
    mask = at_depth(shrunk_to(mask, options.long_edge), DTYPES[options.depth or 8])
    return Stored(mask, "grey") if "grey" in output.models else Stored(np.repeat(mask, 3, 2), "rgb")

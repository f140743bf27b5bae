"""The flags that say how to write a photo."""

import argparse

from msgspec.structs import replace

from engine.cli.arguments import as_usage_error, whole_number
from engine.photo.export_options import (
    COLOUR_SPACES,
    DEFAULT_QUALITY,
    FORMATS,
    SHARPENING,
    WATERMARK_PLACES,
    ExportOptions,
)

_FORMAT_NAMES = {"jpg": "jpeg", "tif": "tiff", "jpeg-xl": "jxl"}
_DEFAULTS = ExportOptions()


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    """A flag that is not typed stays None, so that it leaves a preset's value alone."""
    group = parser.add_argument_group(
        "export", "By default: full size, and the photo's own depth, profile and metadata."
    )
    add = group.add_argument
    add(
        "--format",
        type=lambda text: _FORMAT_NAMES.get(text.lower(), text.lower()),
        choices=FORMATS,
        help="psd has the retouch as a masked layer (default: by OUT's suffix, or like the photo)",
    )
    add(
        "--content",
        choices=("photo", "mask", "sheet", "ages"),
        help="the photo, the mask of what changed, before and after side by side, or the Age strip",
    )
    add(
        "--quality",
        type=whole_number(1, 100),
        metavar="1-100",
        help=f"of lossy formats (default: {DEFAULT_QUALITY}); WebP and JPEG XL are lossless at 100",
    )
    add("--depth", type=int, choices=(8, 16, 32), help="bits for each channel; 32 is float")
    add(
        "--colour-space",
        type=str.lower,
        choices=COLOUR_SPACES,
        help="convert to this space",
    )
    add("--crop", metavar="W:H", help="crop to this ratio, such as 4:5, keeping the heads in")
    add(
        "--head",
        type=whole_number(1, 100),
        metavar="1-100",
        help="crop so that the head, from chin to crown, takes this percentage of the height",
    )
    add(
        "--eye-line",
        type=whole_number(1, 100),
        metavar="1-100",
        help="the eyes' distance from the top, in percent (default: 38 with --head 50)",
    )
    add("--long-edge", type=whole_number(1, 10**6), metavar="PIXELS", help="shrink to this size")
    add("--sharpen", choices=SHARPENING, help="at the exported size, for this use")
    add("--watermark-text", metavar="TEXT", help="write this on each photo")
    add("--watermark-picture", metavar="FILE", help="or lay this logo on each photo")
    add(
        "--watermark-place",
        choices=WATERMARK_PLACES,
        help=f"where it goes (default: {_DEFAULTS.watermark_place})",
    )
    add(
        "--watermark-size",
        type=whole_number(1, 100),
        metavar="1-100",
        help=f"in percent of the long edge (default: {_DEFAULTS.watermark_size})",
    )
    add(
        "--watermark-opacity",
        type=whole_number(1, 100),
        metavar="1-100",
        help=f"in percent (default: {_DEFAULTS.watermark_opacity})",
    )
    add(
        "--metadata",
        choices=("all", "no-location", "none"),
        help="what to keep of EXIF, IPTC and XMP",
    )
    add(
        "--name",
        metavar="PATTERN",
        help="of files in a folder, with {name}, {number} and {date} (default: {name})",
    )
    add(
        "--overwrite",
        action="store_true",
        default=None,
        help="replace existing exports, but never an original",
    )


def export_options(args: argparse.Namespace, base: ExportOptions = _DEFAULTS) -> ExportOptions:
    """Return `base` with the flags that were typed."""
    given = {name: getattr(args, name) for name in ExportOptions.__struct_fields__}
    typed = {name: value for name, value in given.items() if value is not None}
    if typed.keys() & {"watermark_text", "watermark_picture"}:  # either replaces the base's
        base = replace(base, watermark_text=None, watermark_picture=None)
    options = replace(base, **typed)
    with as_usage_error():
        options.check()
    return options

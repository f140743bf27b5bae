"""The flags that say how to write a photo."""

import argparse

from engine.cli.arguments import UsageError, whole_number
from engine.core.errors import RetouchError
from engine.photo.export_options import COLOUR_SPACES, DEFAULT_QUALITY, FORMATS, ExportOptions

_FORMAT_NAMES = {"jpg": "jpeg", "tif": "tiff"}


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    defaults = ExportOptions()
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
        choices=("photo", "mask", "sheet"),
        default=defaults.content,
        help="the photo, the mask of what changed, or before and after side by side",
    )
    add(
        "--quality",
        type=whole_number(1, 100),
        metavar="1-100",
        help=f"of JPEG and WebP (default: {DEFAULT_QUALITY}); WebP is lossless at 100",
    )
    add("--depth", type=int, choices=(8, 16, 32), help="bits for each channel; 32 is float")
    add(
        "--colour-space",
        type=str.lower,
        choices=COLOUR_SPACES,
        default=defaults.colour_space,
        help="convert to this space",
    )
    add("--long-edge", type=whole_number(1, 10**6), metavar="PIXELS", help="shrink to this size")
    add(
        "--metadata",
        choices=("all", "no-location", "none"),
        default=defaults.metadata,
        help="what to keep of EXIF, IPTC and XMP",
    )
    add(
        "--name",
        default=defaults.name,
        metavar="PATTERN",
        help="of files in a folder, with {name}, {number} and {date} (default: {name})",
    )
    add("--overwrite", action="store_true", help="replace existing exports, but never an original")


def export_options(args: argparse.Namespace) -> ExportOptions:
    options = ExportOptions(
        **{name: getattr(args, name) for name in ExportOptions.__struct_fields__}
    )
    try:
        options.check()
    except RetouchError as error:
        raise UsageError(str(error)) from error
    return options

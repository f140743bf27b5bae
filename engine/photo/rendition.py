"""A photo's pixels and metadata in the depth, colour space and size that an export asks for."""

from dataclasses import replace
from typing import Literal

import numpy as np

from engine.core.arrays import Pixels
from engine.photo.colour import CURVE_KNOTS, SRGB, ColourSpace
from engine.photo.conversion import convert
from engine.photo.cropping import framed
from engine.photo.export_options import FORMATS, ExportOptions, OutputFormat
from engine.photo.finishing import finished
from engine.photo.frame import Framing
from engine.photo.icc import profile_of
from engine.photo.light import light_for, lit
from engine.photo.metadata import Metadata
from engine.photo.metadata.copying import for_copy
from engine.photo.metadata.placement import ExportGeometry
from engine.photo.native import with_edits
from engine.photo.orientation import as_stored
from engine.photo.photo import Photo
from engine.photo.resizing import shrunk_to
from engine.photo.samples import DTYPES, at_depth, over_white
from engine.photo.spaces import STANDARD_SPACES
from engine.photo.stored import Stored
from engine.recipe import Frame, Light


def rendition(
    photo: Photo,
    pixels: Pixels,
    output: OutputFormat,
    options: ExportOptions,
    light: Light,
    frame: Frame,
    *,
    orientation: int = 1,
) -> Stored:
    """Return what to store for `pixels`, which are the photo's before or after retouching.

    They get the light, then the frame. They are stored in `orientation`, and the tags follow.
    """
    own_depth = 8 * (photo.native.samples if photo.native else pixels).itemsize
    depth = options.depth or min(own_depth, max(output.depths))
    native, light = photo.native, light_for(photo, light)
    if (
        native
        and options.colour_space == "source"
        and depth == own_depth
        and not photo.space.hdr
        and _holds(output, native)
    ):
        pixels = lit(pixels, photo.space, light)
        stored = replace(native, samples=with_edits(native, photo.space, photo.pixels, pixels))
        space = None
    else:
        space = _space(photo, depth == 8 or output is FORMATS["avif"], options)
        is_last = depth == 8 and space.looks_like(photo.space)  # so as to round to 8 bits only once
        deep = np.promote_types(pixels.dtype, np.uint8 if is_last else np.uint16)
        pixels = lit(pixels, photo.space, light, deep)
        stored = _plain(photo, pixels, space, depth, output, options)
    straight_alpha = stored.alpha is not None and not stored.premultiplied
    framing = Framing(frame, photo.size)
    samples = framed(stored.samples, framing, has_alpha=straight_alpha)
    samples = shrunk_to(samples, options.long_edge, has_alpha=straight_alpha)
    stored = finished(replace(stored, samples=samples), space or photo.space, options)
    same_colour = space is photo.space and photo.format != "raw" and not native
    placement = ExportGeometry(framing, samples.shape[1::-1], photo.orientation, orientation)
    stored = replace(stored, samples=as_stored(stored.samples, orientation))
    if options.metadata == "none":
        return replace(stored, metadata=Metadata(dpi=photo.metadata.dpi))
    metadata = for_copy(
        photo.metadata,
        placement,
        srgb=None if space is None or same_colour else space.looks_like(SRGB),
        location=options.metadata == "all",
        raw=photo.format == "raw",
        selections=stored.selections,
    )
    return replace(stored, metadata=metadata)


def _holds(output: OutputFormat, native: Stored) -> bool:
    if native.only_for_tiff:
        return output is FORMATS["tiff"]
    return native.model in output.models and (output.alpha or native.alpha is None)


def _space(photo: Photo, shallow: bool, options: ExportOptions) -> ColourSpace:
    """`shallow` says that the file will have 8 bits, or the 10 of AVIF."""
    if options.colour_space != "source":
        return STANDARD_SPACES[options.colour_space]
    space = photo.space
    if space.hdr:
        return SRGB
    # Raw and Lab have no RGB profile of their own, and ours would band.
    if shallow and (photo.format == "raw" or (photo.native and photo.native.model == "lab")):
        return SRGB
    linear = space.exact and np.allclose(space.curves, CURVE_KNOTS, atol=1e-3)
    if linear and shallow and photo.pixels.itemsize > 1:  # so would linear light
        return ColourSpace(SRGB.curves, space.to_srgb, f"{space.name}, with the sRGB curve")
    return space


def _plain(
    photo: Photo,
    pixels: Pixels,
    space: ColourSpace,
    depth: int,
    output: OutputFormat,
    options: ExportOptions,
) -> Stored:
    grey = photo.grey and options.colour_space == "source" and "grey" in output.models
    grey = grey and not options.watermark_picture
    model: Literal["grey", "rgb"] = "grey" if grey else "rgb"
    samples = convert(pixels, photo.space, space, DTYPES[depth])
    if grey:
        samples = samples[..., 1:2]
    if photo.alpha is not None:
        samples = np.dstack([samples, at_depth(photo.alpha, samples.dtype)])
        if not output.alpha:
            samples = over_white(samples)
    # Without a profile, readers would believe EXIF data that wrongly says Adobe RGB.
    untagged = (
        photo.space is SRGB and options.colour_space == "source" and not photo.metadata.adobe_rgb
    )
    return Stored(samples, model, None if untagged else profile_of(space, model))

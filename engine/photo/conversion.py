"""From one RGB space to another, by the relative colorimetric intent."""

from numpy.typing import DTypeLike

from engine.core.arrays import Pixels
from engine.photo.colour import ColourSpace
from engine.photo.samples import at_depth, by_bands
from engine.photo.table_profiles import light_to_table, table_to_light


def convert(pixels: Pixels, source: ColourSpace, target: ColourSpace, dtype: DTypeLike) -> Pixels:
    """Return the same colours in `target`; the array itself if nothing differs."""
    if source.looks_like(target):
        return at_depth(pixels, dtype)

    def convert_band(band: Pixels) -> Pixels:
        by_table = source.icc if not source.exact else None
        light = table_to_light(band, by_table) if by_table else source.light(band)
        if target.icc and not target.exact:
            return at_depth(light_to_table(light, target.icc), dtype)
        return target.encode(light, dtype)

    return by_bands(convert_band, pixels)
